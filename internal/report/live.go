package report

import (
	"fmt"
	"slices"
	"strconv"
	"time"

	"gonum.org/v1/plot/plotter"
	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/internal/units"
)

// Timeline is one metric's status as series over the same steps: the recent ones, and then those ahead.
type Timeline struct {
	Demand, Point, Upper, Replicas series.Series
	// Past is the number of recent steps.
	Past int
}

// NewTimeline lays out a metric. It reports false if the status has too few steps to draw.
func NewTimeline(status v1alpha1.WorkloadForecastStatus, metric v1alpha1.MetricStatus) (Timeline, bool) {
	if len(metric.Recent) < 2 {
		return Timeline{}, false
	}
	start := metric.Recent[0].Time.Time
	empty := func() series.Series {
		return series.Empty(start, metric.Recent[1].Time.Sub(start), len(metric.Recent)+len(metric.Forecast))
	}
	t := Timeline{Demand: empty(), Point: empty(), Upper: empty(), Replicas: empty(), Past: len(metric.Recent)}
	for i, step := range metric.Recent {
		if t.Demand.Values[i] = units.Parse(step.Demand); step.Pods > 0 {
			t.Replicas.Values[i] = float64(step.Pods)
		}
	}
	for k, step := range metric.Forecast {
		i := t.Past + k
		t.Point.Values[i], t.Upper.Values[i], t.Replicas.Values[i] = units.Parse(step.Point), units.Parse(step.Upper), float64(status.DesiredReplicas)
		for _, change := range status.Upcoming {
			if !change.Time.After(step.Time.Time) {
				t.Replicas.Values[i] = float64(change.Replicas)
			}
		}
	}
	return t, t.Demand.Step > 0 && series.Observed(t.Demand.Values) > 0
}

// Heading says what a WorkloadForecast scales, and how.
func Heading(wf *v1alpha1.WorkloadForecast) string {
	return fmt.Sprintf("%s %s in %s mode, with %d to %d replicas.",
		wf.Spec.ScaleTargetRef.Kind, wf.Spec.ScaleTargetRef.Name, wf.Spec.Mode, wf.Spec.MinReplicas, wf.Spec.MaxReplicas)
}

// Explain says why the count is what it is, when it will next change, and what needs attention.
func Explain(wf *v1alpha1.WorkloadForecast, now time.Time) []string {
	s := wf.Status
	if len(s.Conditions) == 0 {
		return []string{"No operator has looked at this yet. Check that Foresail runs, and that it watches this namespace and these labels."}
	}
	lines := []string{s.Reason}
	if len(s.Metrics) > 0 {
		lines = []string{fmt.Sprintf("Replicas are %d, and Foresail wants %d. %s", s.CurrentReplicas, s.DesiredReplicas, s.Reason), nextChange(s, now)}
	}
	for _, c := range s.Conditions {
		healthy := metav1.ConditionTrue
		if c.Type == v1alpha1.ConditionReplicasContested || c.Type == v1alpha1.ConditionScalingLimited {
			healthy = metav1.ConditionFalse
		}
		if line := c.Reason + ": " + c.Message; c.Status != healthy && c.Status != metav1.ConditionUnknown && c.Message != s.Reason && !slices.Contains(lines, line) {
			lines = append(lines, line)
		}
	}
	if s.ObservedGeneration != wf.Generation {
		lines = append(lines, "This describes an earlier version of the spec.")
	}
	return lines
}

func nextChange(s v1alpha1.WorkloadForecastStatus, now time.Time) string {
	for _, change := range s.Upcoming {
		if change.Time.After(now) {
			return fmt.Sprintf("If the forecast holds, the next change is to %d at %s, in %s. Pods are ordered %s ahead.", change.Replicas,
				change.Time.UTC().Format("15:04:05 MST"), change.Time.Sub(now).Round(time.Second), s.StartupTime)
		}
	}
	steps := s.Metrics[0].Forecast
	switch {
	case len(steps) == 0:
		return "Without a forecast, the count changes only when present demand rises."
	case steps[len(steps)-1].Time.Add(time.Minute).Before(now):
		return "The forecast has run out. Check the conditions, and that the operator runs."
	default:
		return "If the forecast holds, no change is due before " + steps[len(steps)-1].Time.UTC().Format("15:04 MST") + "."
	}
}

// DescribeMetric says what a metric's numbers are, and how well it is forecast.
func DescribeMetric(m v1alpha1.MetricStatus) []string {
	amount := func(text string) string {
		if text == "" {
			return "unknown"
		}
		return units.For(m.Name)(units.Parse(text))
	}
	lines := []string{fmt.Sprintf("%s: demand is %s, and one pod serves %s.", m.Name, amount(m.Demand), amount(m.PerPod))}
	if m.BaselinePerPod != "" {
		lines[0] += fmt.Sprintf(" Both leave out each pod's baseline of %s.", amount(m.BaselinePerPod))
	}
	if m.Predictor != "" {
		lines = append(lines, fmt.Sprintf("Forecast from %s of history by %s.", m.History, m.Predictor),
			fmt.Sprintf("Its error is %s of the last value's, and demand stays under its bound %.1f%% of the time.", m.RelativeError, 100*units.Parse(m.Coverage)))
	}
	return lines
}

// StatusTable lists WorkloadForecasts.
func StatusTable(items []v1alpha1.WorkloadForecast, withNamespace bool, now time.Time) Table {
	table := Table{Header: []string{"NAMESPACE", "NAME", "TARGET", "MODE", "CURRENT", "DESIRED", "NEXT", "ERROR", "COVERAGE", "STATE"}}
	for _, wf := range items {
		s, next, relative, coverage, state := wf.Status, "-", "-", "-", "Unseen"
		if i := slices.IndexFunc(s.Upcoming, func(c v1alpha1.ReplicaChange) bool { return c.Time.After(now) }); i >= 0 {
			next = fmt.Sprintf("%d in %s", s.Upcoming[i].Replicas, s.Upcoming[i].Time.Sub(now).Round(time.Second))
		}
		if len(s.Metrics) > 0 && s.Metrics[0].Predictor != "" {
			relative, coverage = s.Metrics[0].RelativeError, s.Metrics[0].Coverage
		}
		if ready := meta.FindStatusCondition(s.Conditions, v1alpha1.ConditionReady); ready != nil {
			state = ready.Reason
		}
		if wf.Spec.Suspend {
			state += ", suspended"
		}
		table.Rows = append(table.Rows, []string{
			wf.Namespace, wf.Name, wf.Spec.ScaleTargetRef.Kind + "/" + wf.Spec.ScaleTargetRef.Name, string(wf.Spec.Mode),
			strconv.Itoa(int(s.CurrentReplicas)), strconv.Itoa(int(s.DesiredReplicas)), next, relative, coverage, state,
		})
	}
	if !withNamespace {
		table.Header = table.Header[1:]
		for i := range table.Rows {
			table.Rows[i] = table.Rows[i][1:]
		}
	}
	return table
}

// ExplainPage is the HTML version of an explanation.
func ExplainPage(wf *v1alpha1.WorkloadForecast, now time.Time) *Page {
	lines := Explain(wf, now)
	p := &Page{Title: wf.Namespace + "/" + wf.Name, Subtitle: Heading(wf), Lead: lines[0], Notes: lines[1:]}
	replicasDrawn := false
	for _, metric := range wf.Status.Metrics {
		p.Notes = append(p.Notes, DescribeMetric(metric)...)
		t, ok := NewTimeline(wf.Status, metric)
		if !ok {
			continue
		}
		p.add("Recent and forecast demand for "+metric.Name, forecastChart(t.Demand, t.Point, t.Upper))
		if !replicasDrawn {
			c := newTimeChart("Pods")
			c.series("Replicas, past and expected", t.Replicas, palette[0], plotter.PostStep)
			c.Y.Min, replicasDrawn = 0, true
			p.add("Replicas", c)
		}
	}
	conditions := Table{Title: "Conditions", Header: []string{"Type", "Status", "Reason"}}
	for _, c := range wf.Status.Conditions {
		conditions.Rows = append(conditions.Rows, []string{c.Type, string(c.Status), c.Reason})
	}
	p.Tables = []Table{conditions}
	return p
}
