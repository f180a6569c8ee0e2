package scaling

import (
	"fmt"

	"github.com/foresail-dev/foresail/internal/series"
)

// stepWish follows the bound of the step forecast where the forecast of peaks has nothing to say: while there are no
// readings, through an outage upstream, and further ahead than it looks.
func (m Metric) stepWish(s Situation, risk float64) wish {
	f := m.Forecast
	if f == nil {
		return wish{}
	}
	first := max(0, f.Index(s.Now))
	if m.Peak != nil && !f.Bridging {
		first = max(0, f.Index(m.Peak.Order.Until)+1)
	}
	step, ok := m.highestDue(s, first, risk)
	if !ok {
		return wish{}
	}
	replicas := m.stepReplicas(step, risk)
	need := m.format(f.Need[step])
	switch {
	case f.Bridging:
		return wish{replicas, fmt.Sprintf("Demand for %s fell suddenly, and its usual %s would need %s", m.Name, need, pods(replicas))}
	case f.Gated:
		return wish{replicas, fmt.Sprintf("Recent %s demand with headroom, %s, needs %s", m.Name, need, pods(replicas))}
	default:
		return wish{replicas, fmt.Sprintf("Forecast %s demand at %s is %s, with a bound of %s, which calls for %s",
			m.Name, clock(f.Time(step)), m.format(f.Point[step]), need, pods(replicas))}
	}
}

// highestDue returns the step with the highest need, among those from first on whose pods must be ordered by now.
// It reports false if there is none.
func (m Metric) highestDue(s Situation, first int, risk float64) (highest int, ok bool) {
	f := m.Forecast
	neededNow := toReplicas(m.Present / m.PerPod)
	for i := first; i < len(f.Need); i++ {
		if series.IsGap(f.Need[i]) || ok && f.Need[i] <= f.Need[highest] {
			continue
		}
		var replicas int32
		if s.OneByOne {
			replicas = m.stepReplicas(i, risk)
		}
		if due := !f.Time(i).After(s.Now.Add(s.lead(neededNow, replicas))); due {
			highest = i
			ok = true
		}
	}
	return highest, ok
}

// stepReplicas returns the pods for step i of the forecast.
func (m Metric) stepReplicas(i int, risk float64) int32 {
	f := m.Forecast
	if f.Bridging || f.Gated {
		return toReplicas(f.Need[i] / m.PerPod)
	}
	return worthRunning(f.Need[i]/m.PerPod, (f.Need[i]-f.Point[i])/m.PerPod, risk)
}

// likelyReplicas returns the pods for present demand and for the point forecast, with no margin.
func (m Metric) likelyReplicas(s Situation, risk float64) int32 {
	if !(m.PerPod > 0) {
		return 0
	}
	replicas := toReplicas(m.Present / m.PerPod)
	f := m.Forecast
	if f == nil || f.Gated {
		return replicas
	}
	if step, ok := m.highestDue(s, max(0, f.Index(s.Now)), risk); ok {
		replicas = max(replicas, toReplicas(f.Point[step]/m.PerPod))
	}
	return replicas
}
