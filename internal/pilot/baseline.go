package pilot

import (
	"math"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/internal/series"
)

// An estimated baseline is capped at a share of the target. With CPU, pods that another autoscaler added just
// as the load jumped look like a baseline; up to half the target, that mistake cannot make the loop unstable.
const maxCPUBaseline, maxMemoryBaseline = 0.5, 0.9

// leastBaselineChange is a share of what one pod serves. Each change alters the load's whole history.
const leastBaselineChange = 0.15

// reviewBaseline takes the spec's baseline or, with each new step, estimates it. It reports whether it has changed.
func (m *metric) reviewBaseline() bool {
	if !series.IsGap(m.spec.Baseline) {
		return m.setBaseline(m.spec.Baseline)
	}
	limit := maxCPUBaseline * m.Target
	if m.spec.Type == v1alpha1.MetricMemory {
		limit = maxMemoryBaseline * m.Target
	}
	tooHigh := m.Baseline > limit
	due := len(m.Record.Total) > 0 && m.Record.End().After(m.reviewed)
	if m.Target == 0 || !due && !tooHigh {
		return false
	}
	m.reviewed = m.Record.End()
	estimate := min(m.Record.Baseline(), limit)
	if !tooHigh && math.Abs(estimate-m.Baseline) <= leastBaselineChange*(m.Target-m.Baseline) {
		return false
	}
	return m.setBaseline(estimate)
}

func (m *metric) setBaseline(baseline float64) (changed bool) {
	if baseline == m.Baseline {
		return false
	}
	m.Baseline = baseline
	m.forecaster.Distrust()
	return true
}

// doubtStoredBaseline drops an estimate from a record without replicas, in which a rollout looks like scaling.
func (m *metric) doubtStoredBaseline() {
	if series.IsGap(m.spec.Baseline) && m.Record.Replicas == nil {
		m.setBaseline(0)
	}
}
