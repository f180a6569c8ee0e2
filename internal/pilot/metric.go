package pilot

import (
	"cmp"
	"time"

	corev1 "k8s.io/api/core/v1"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/internal/demand"
	"github.com/foresail-dev/foresail/internal/forecast"
	"github.com/foresail-dev/foresail/internal/peak"
	"github.com/foresail-dev/foresail/internal/scaling"
	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/internal/spec"
	"github.com/foresail-dev/foresail/internal/units"
)

// metric is one kind of demand: its history, its models and its present state.
type metric struct {
	spec       spec.Metric
	keys       keys
	forecaster *forecast.Forecaster
	peaks      *peak.Tracker
	shadows    scaling.Shadows
	learned
	sensed

	reviewed time.Time // the record's end when the baseline was last estimated
	// smallestTarget is the target of the smallest pod.
	smallestTarget float64
}

// sensed is what the last readings leave behind.
type sensed struct {
	present float64
	// newestSample is that of Prometheus.
	newestSample time.Time
	// queryFull is when the query's windows no longer reach into an outage.
	queryFull time.Time
	sensing   Sensing
	plateau   scaling.Plateau
	// throttled is when pods were last seen at their CPU limit.
	throttled time.Time
}

// learned is what a metric knows apart from its models. Checkpoints store it.
type learned struct {
	Record demand.Record
	// Target is the usage to aim for in one pod, as last known, and Baseline the part of it that is not load.
	Target, Baseline float64
	Trial            scaling.Trial
}

func newMetric(settings *spec.Settings, s spec.Metric) *metric {
	return &metric{
		spec:       s,
		keys:       keysOf(settings, s),
		forecaster: forecast.New(settings.Forecast),
		peaks:      peak.New(settings.Forecast.Quantile, settings.Step),
		sensed:     sensed{present: series.Gap()},
	}
}

// Selection returns the part of a pod that a CPU or Memory metric measures.
func Selection(m spec.Metric) demand.Selection {
	if m.Type == v1alpha1.MetricMemory {
		return demand.Selection{Resource: corev1.ResourceMemory, Container: m.Container}
	}
	return demand.Selection{Resource: corev1.ResourceCPU, Container: m.Container}
}

// updateTarget keeps the last known target while there are no pods to read requests from.
func (m *metric) updateTarget(census demand.Census) error {
	if m.spec.PerPod > 0 {
		m.Target = m.spec.PerPod
		m.smallestTarget = m.spec.PerPod
		return nil
	}
	requests, err := Selection(m.spec).Requests(census)
	if requests.Typical > 0 || err != nil {
		m.Target = requests.Typical * m.spec.Utilization
		m.smallestTarget = requests.Smallest * m.spec.Utilization
	}
	return err
}

// take notes a reading.
func (m *metric) take(now time.Time, r demand.Reading) {
	m.present = r.Demand(m.Target, m.Baseline, m.present)
	if r.Settled == 0 || m.Target == 0 {
		return
	}
	m.plateau.Observe(r)
	if r.Throttled {
		m.throttled = now
	}
	if m.spec.Type == v1alpha1.MetricMemory {
		m.Trial.ObserveMemory(r, m.Target)
	} else {
		m.Trial.ObserveCPU(r, m.Target)
	}
}

// situation returns what the decision needs to know, after the reading has been taken.
func (m *metric) situation(now time.Time, r demand.Reading, current int32) scaling.Metric {
	s := scaling.Metric{
		Name:     m.spec.Name,
		PerPod:   m.Target - m.Baseline,
		Present:  m.present,
		Forecast: m.forecaster.Forecast(),
		Doubt:    cmp.Or(r.Missing, r.Settling),
		Raw:      scaling.Raw{Usage: r.Usage(m.smallestTarget), Target: m.smallestTarget, Capacity: r.Capacity, Growth: m.Trial.Growth},
		Format:   units.For(m.spec.Name),
	}
	if now.Sub(m.throttled) < scaling.ThrottlingMemory {
		s.ClearOfLimit = scaling.ClearOfLimit*r.Capacity - m.Baseline
	}
	s.Raw.Unproven = m.plateau.Reached() || m.spec.Type == v1alpha1.MetricMemory && m.Trial.Pods > 0
	if m.Target > 0 && s.PerPod <= 0 { // the spec's own baseline is above the target
		s.Raw.Growth = scaling.Growth{State: scaling.Futile, Replicas: max(1, current)}
	}
	return s
}
