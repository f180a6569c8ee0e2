package controllers

import (
	"time"

	"github.com/prometheus/client_golang/prometheus"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/internal/history"
	"github.com/foresail-dev/foresail/internal/pilot"
	"github.com/foresail-dev/foresail/internal/series"
)

// report is a workload's last pass. Its gauges are made from it at each scrape, so they go when the workload does.
type report struct {
	at      time.Time
	decided bool
	delay   time.Duration
	status  v1alpha1.WorkloadForecastStatus
	views   []pilot.View
	// sensings has an entry for each view.
	sensings []pilot.Sensing
}

func gauge(name, help string, more ...string) *prometheus.Desc {
	return prometheus.NewDesc("foresail_"+name, help, append([]string{"namespace", "name"}, more...), nil)
}

var (
	desiredGauge   = gauge("desired_replicas", "The replicas that Foresail has decided on.")
	currentGauge   = gauge("current_replicas", "The replicas that the target asks for.")
	delayGauge     = gauge("last_decision_delay_seconds", "The time from when the last decision was due until it had been carried out.")
	conditionGauge = gauge("condition", "1 if the condition is true, and 0 otherwise.", "type", "reason")
	demandGauge    = gauge("demand", "Present demand, less the pods' baseline. Absent if unknown.", "metric")
	sourceGauge    = gauge("demand_source", "1 for the source that present demand was last read from.", "metric", "source")
	perPodGauge    = gauge("per_pod", "The demand that one pod serves.", "metric")
	pointGauge     = gauge("forecast", "The forecast of demand for the present step.", "metric")
	upperGauge     = gauge("forecast_upper", "The upper bound of demand for the present step.", "metric")
	errorGauge     = gauge("forecast_relative_error", "Recent mean absolute error over that of the last value.", "metric")
	coverageGauge  = gauge("forecast_coverage", "Recent share of actual values under the upper bound.", "metric")
)

// operatorMetrics is a prometheus.Collector.
type operatorMetrics struct {
	workloads func() []*workload
	fixed     []prometheus.Collector

	queries, scaleWrites, checkpointFailures prometheus.Counter
	queryFailures, metricsAPIRequests        *prometheus.CounterVec
	trainingTime                             *prometheus.HistogramVec
	decisionDelay                            prometheus.Histogram
	watched                                  *prometheus.GaugeVec
}

func newOperatorMetrics(r *reconciler) *operatorMetrics {
	counter := func(name, help string) prometheus.CounterOpts {
		return prometheus.CounterOpts{Namespace: "foresail", Name: name, Help: help}
	}
	m := &operatorMetrics{
		workloads:          r.allWorkloads,
		queries:            prometheus.NewCounter(counter("queries_total", "Queries sent to Prometheus.")),
		queryFailures:      prometheus.NewCounterVec(counter("query_failures_total", "Queries that failed."), []string{"reason"}),
		metricsAPIRequests: prometheus.NewCounterVec(counter("metrics_api_requests_total", "Lists asked of the metrics API."), []string{"result"}),
		scaleWrites:        prometheus.NewCounter(counter("scale_writes_total", "Changes made to targets and HPAs.")),
		checkpointFailures: prometheus.NewCounter(counter("checkpoint_failures_total", "Checkpoints that could not be saved.")),
		watched: prometheus.NewGaugeVec(prometheus.GaugeOpts{
			Name: "foresail_namespace_watched", Help: "1 if the namespace is being watched. Without the label it stands for all.",
		}, []string{"namespace"}),
		trainingTime: prometheus.NewHistogramVec(prometheus.HistogramOpts{
			Name: "foresail_training_seconds", Help: "Time taken by training, by its kind.", Buckets: prometheus.ExponentialBuckets(0.05, 3, 10),
		}, []string{"work"}),
		decisionDelay: prometheus.NewHistogram(prometheus.HistogramOpts{
			Name: "foresail_decision_delay_seconds", Help: "Time from when a decision was due until it had been carried out.",
			Buckets: []float64{0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 0.75, 1, 1.5, 2, 3, 5, 10, 30},
		}),
	}
	m.queryFailures.WithLabelValues("PrometheusUnreachable") // so that the first failure shows as a rise
	depth := prometheus.NewGaugeFunc(prometheus.GaugeOpts{Name: "foresail_training_queue_depth", Help: "Training tasks that wait."},
		func() float64 { return float64(r.trainer.Depth()) })
	m.fixed = []prometheus.Collector{
		m.queries, m.queryFailures, m.metricsAPIRequests, m.scaleWrites, m.checkpointFailures, m.trainingTime, m.decisionDelay, m.watched, depth,
	}
	return m
}

func (m *operatorMetrics) countQuery(err error) {
	m.queries.Inc()
	if err != nil {
		reason, _ := history.Describe(err)
		m.queryFailures.WithLabelValues(reason).Inc()
	}
}

// Describe sends nothing, which tells the registry that the series come and go.
func (m *operatorMetrics) Describe(chan<- *prometheus.Desc) {}

func (m *operatorMetrics) Collect(out chan<- prometheus.Metric) {
	for _, collector := range m.fixed {
		collector.Collect(out)
	}
	for _, w := range m.workloads() {
		if last := w.report.Load(); last != nil {
			last.collect(func(desc *prometheus.Desc, value float64, labels ...string) {
				if !series.IsGap(value) {
					labels = append([]string{w.identity.Namespace, w.identity.Name}, labels...)
					out <- prometheus.MustNewConstMetric(desc, prometheus.GaugeValue, value, labels...)
				}
			})
		}
	}
}

func (r *report) collect(emit func(desc *prometheus.Desc, value float64, labels ...string)) {
	for _, c := range r.status.Conditions {
		emit(conditionGauge, map[metav1.ConditionStatus]float64{metav1.ConditionTrue: 1}[c.Status], c.Type, c.Reason)
	}
	if !r.decided {
		return
	}
	emit(delayGauge, r.delay.Seconds())
	emit(desiredGauge, float64(r.status.DesiredReplicas))
	emit(currentGauge, float64(r.status.CurrentReplicas))
	for i, sensing := range r.sensings {
		if sensing.Source != "" {
			emit(sourceGauge, 1, r.views[i].Name, string(sensing.Source))
		}
	}
	for _, v := range r.views {
		emit(demandGauge, v.Present, v.Name)
		if v.PerPod > 0 {
			emit(perPodGauge, v.PerPod, v.Name)
		}
		if v.Forecast == nil {
			continue
		}
		emit(errorGauge, v.Health.RelativeError, v.Name)
		emit(coverageGauge, v.Health.Coverage, v.Name)
		if i := max(0, v.Forecast.Index(r.at)); i < len(v.Forecast.Point) {
			emit(pointGauge, v.Forecast.Point[i], v.Name)
			emit(upperGauge, v.Forecast.Upper[i], v.Name)
		}
	}
}
