package pilot

import (
	"cmp"
	"math"
	"time"

	corev1 "k8s.io/api/core/v1"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/internal/demand"
	"github.com/foresail-dev/foresail/internal/scaling"
	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/internal/spec"
	"github.com/foresail-dev/foresail/internal/units"
)

// Selection returns the part of a pod that a CPU or Memory metric measures.
func Selection(m spec.Metric) demand.Selection {
	if m.Type == v1alpha1.MetricMemory {
		return demand.Selection{Resource: corev1.ResourceMemory, Container: m.Container}
	}
	return demand.Selection{Resource: corev1.ResourceCPU, Container: m.Container}
}

// assumedStartup serves until a pod has shown the real one.
const assumedStartup = 5 * time.Minute

// Measure notes the start-up time that the pods show.
func (p *Pilot) Measure(pods []demand.Pod) {
	if measured, ok := demand.MeasureStartup(pods); ok {
		p.startup = measured
	}
}

// Startup returns the start-up time in force.
func (p *Pilot) Startup() time.Duration {
	switch {
	case p.settings.Startup >= 0:
		return p.settings.Startup
	case p.startup >= 0:
		return p.startup
	default:
		return assumedStartup
	}
}

// Observation is the state of the workload at one moment.
type Observation struct {
	Now time.Time
	// Interval is the time until the next decision, by which pods are ordered early too.
	Interval time.Duration
	// Window is how far back a reading reaches.
	Window  time.Duration
	Current int32
	Pods    []demand.Pod
	// Readings has one entry for each metric.
	Readings []demand.Reading
}

// Outcome is a decision, and what stood in its way.
type Outcome struct {
	scaling.Decision
	// BadRequests tells of a utilization target that the pods' requests do not define.
	BadRequests error
	// Unreachable names a metric whose target no number of pods would meet.
	Unreachable string

	situation scaling.Situation
}

// Decide returns the replicas to run now.
func (p *Pilot) Decide(o Observation) Outcome {
	out := Outcome{situation: scaling.Situation{Now: o.Now, Current: o.Current, Startup: p.Startup() + o.Interval}}
	if demand.RollingOut(o.Pods, o.Now) {
		out.situation.Hold = "a rollout is under way"
	}
	for i, m := range p.metrics {
		reading := o.Readings[i]
		if err := m.updateTarget(o.Pods); err != nil {
			out.BadRequests, reading.Missing = err, "requests are missing"
		}
		if m.reviewBaseline() {
			p.advance()
		}
		wanted := m.situation(reading, o)
		if wanted.Frozen > 0 {
			out.Unreachable = m.spec.Name
		}
		out.situation.Metrics = append(out.situation.Metrics, wanted)
	}
	out.Decision = p.decider.Decide(p.settings.Policy, out.situation)
	return out
}

// Scaled records that a decision was carried out.
func (p *Pilot) Scaled(at time.Time, from, to int32) { p.decider.Scaled(at, from, to) }

// Outlook returns the changes to expect after a decision.
func (p *Pilot) Outlook(after Outcome, interval time.Duration) []scaling.Change {
	after.situation.Current = after.Replicas
	return p.decider.Outlook(p.settings.Policy, after.situation, max(interval, p.settings.Step/10))
}

// updateTarget keeps the last known target while there are no pods to read requests from.
func (m *metric) updateTarget(pods []demand.Pod) error {
	if m.spec.PerPod > 0 {
		m.Target = m.spec.PerPod
		return nil
	}
	request, err := Selection(m.spec).Request(pods)
	if request > 0 || err != nil {
		m.Target = request * m.spec.Utilization
	}
	return err
}

// notePresent takes a reading. When pods go, the rates of those that stay still reach back to when the load was
// shared among more, so their sum reads too low. For one window the earlier reading therefore stands.
func (m *metric) notePresent(r demand.Reading, o Observation) {
	if r.Measured < m.measured {
		m.heldUntil = o.Now.Add(o.Window)
	}
	earlier := m.present
	m.present, m.measured = max(0, r.Total-m.Baseline*float64(r.Measured)), r.Measured
	if o.Now.Before(m.heldUntil) && earlier > m.present {
		m.present = earlier
	}
}

func (m *metric) situation(r demand.Reading, o Observation) scaling.Metric {
	m.notePresent(r, o)
	s := scaling.Metric{
		Name: m.spec.Name, PerPod: m.Target - m.Baseline, Present: m.present, Forecast: m.forecaster.Forecast(),
		Doubt: cmp.Or(r.Missing, r.Settling), Saturated: r.Saturated, Format: units.For(m.spec.Name),
	}
	// Pods that fail readiness under load take their usage with them, and the rest then look like all there is.
	if r.Unready > 0 && (r.Saturated > 0 || r.Total > m.Target*float64(r.Measured)) {
		s.Doubt = cmp.Or(s.Doubt, "some pods are not ready and the others are busy")
	}
	if m.spec.Type == v1alpha1.MetricMemory && r.Missing == "" && r.Measured > 0 && m.Target > 0 {
		m.Probe.Observe(r, m.Target)
	}
	if s.Frozen = m.Probe.Futile; m.Target > 0 && s.PerPod <= 0 {
		s.Frozen = max(1, o.Current)
	}
	return s
}

// An estimated baseline is capped at a share of the target. With CPU, pods that another autoscaler added just
// as the load jumped look like a baseline; up to half the target, that mistake cannot make the loop unstable.
const maxCPUBaseline, maxMemoryBaseline = 0.5, 0.9

// reviewBaseline estimates the baseline again every few steps, and reports whether it has changed. Small
// changes are ignored, since each one changes the load's whole history.
func (m *metric) reviewBaseline() bool {
	limit, estimate := maxCPUBaseline*m.Target, m.spec.Baseline
	if m.spec.Type == v1alpha1.MetricMemory {
		limit = maxMemoryBaseline * m.Target
	}
	if series.IsGap(estimate) {
		due := len(m.Record.Total) > 0 && m.Record.End().Sub(m.reviewed) >= 12*m.Record.Step
		if m.Target == 0 || !due && m.Baseline <= limit {
			return false
		}
		m.reviewed, estimate = m.Record.End(), min(m.Record.Baseline(), limit)
		if math.Abs(estimate-m.Baseline) <= 0.15*(m.Target-m.Baseline) && m.Baseline <= limit {
			return false
		}
	}
	if estimate == m.Baseline {
		return false
	}
	m.Baseline = estimate
	m.forecaster.Distrust()
	return true
}
