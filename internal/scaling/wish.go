package scaling

import (
	"cmp"
	"fmt"
	"math"
	"time"

	"github.com/foresail-dev/foresail/internal/forecast"
	"github.com/foresail-dev/foresail/internal/series"
)

// Metric is what is known about one kind of demand. Demand here leaves out the pods' own baseline.
type Metric struct {
	Name string
	// PerPod is the demand that one pod serves. Zero means unknown.
	PerPod float64
	// Present is the demand now, or a gap.
	Present float64
	// Forecast is nil while there is no model.
	Forecast *forecast.Forecast
	// Doubt, if not empty, says why demand may be higher than it reads.
	Doubt string
	// Saturated counts the pods that run at their limit, if most do. Their usage then hides the real demand.
	Saturated int32
	// Frozen, if not zero, replaces the metric's wish: more pods than this have been shown not to help.
	Frozen int32
	// Format writes an amount with its unit. Nil means a plain number.
	Format func(float64) string
}

// saturationGrowth is the step taken when pods are throttled, and the size of the shortage cannot be read.
const saturationGrowth = 1.5

// wish is a replica count, and why, as the first half of a sentence.
type wish struct {
	replicas int32
	reason   string
}

// wish returns the replicas that m asks for and, if they may be too few, why.
func (m Metric) wish(now time.Time, startup time.Duration) (w wish, doubt string) {
	if m.Frozen > 0 {
		return wish{m.Frozen, fmt.Sprintf("More pods do not lower %s, so it asks for no more than %s", m.Name, pods(m.Frozen))}, m.Doubt
	}
	if !(m.PerPod > 0) {
		return wish{}, cmp.Or(m.Doubt, "what one pod serves of "+m.Name+" is unknown")
	}
	doubt = m.Doubt
	if series.IsGap(m.Present) {
		doubt = cmp.Or(doubt, "there is no present reading of "+m.Name)
	} else {
		w.replicas = toReplicas(m.Present / m.PerPod)
		w.reason = fmt.Sprintf("Present %s demand of %s needs %s", m.Name, m.format(m.Present), pods(w.replicas))
	}
	if ahead, ok := m.forecastWish(now, startup); !ok {
		doubt = cmp.Or(doubt, "there is no forecast of "+m.Name)
	} else if ahead.replicas >= w.replicas {
		w = ahead
	}
	if grown := toReplicas(saturationGrowth * float64(m.Saturated)); grown > w.replicas {
		w = wish{grown, fmt.Sprintf("Pods are throttled at their %s limit, which calls for %s", m.Name, pods(grown))}
	}
	return w, doubt
}

func (m Metric) forecastWish(now time.Time, startup time.Duration) (wish, bool) {
	if m.Forecast == nil {
		return wish{}, false
	}
	peak, ok := m.Forecast.Peak(now, now.Add(startup))
	if !ok || series.IsGap(m.Forecast.Need[peak]) {
		return wish{}, false
	}
	need, point := m.Forecast.Need[peak], m.Forecast.Point[peak]
	replicas, amount := toReplicas(need/m.PerPod), m.format(need)
	switch {
	case m.Forecast.Bridging:
		return wish{replicas, fmt.Sprintf("Demand for %s fell suddenly, and its usual %s would need %s", m.Name, amount, pods(replicas))}, true
	case m.Forecast.Gated:
		return wish{replicas, fmt.Sprintf("Recent %s demand with headroom, %s, needs %s", m.Name, amount, pods(replicas))}, true
	default:
		// Always rounding a bound up would buy a higher quantile than was asked for, at half a pod on average.
		// So it goes to the nearest pod, as long as that leaves half of the margin.
		replicas = toReplicas(max(need/m.PerPod-0.5, (need+point)/2/m.PerPod))
		return wish{replicas, fmt.Sprintf("Forecast %s demand at %s is %s, with a bound of %s, which calls for %s",
			m.Name, m.Forecast.Time(peak).UTC().Format("15:04 MST"), m.format(point), amount, pods(replicas))}, true
	}
}

func (m Metric) format(amount float64) string {
	if m.Format == nil {
		return fmt.Sprintf("%.4g", amount)
	}
	return m.Format(amount)
}

// toReplicas rounds up, forgiving rounding noise, and clamps before it converts.
func toReplicas(pods float64) int32 {
	if !(pods > 0) {
		return 0
	}
	return int32(min(math.Ceil(pods-1e-6), math.MaxInt32))
}

func pods(n int32) string {
	if n == 1 {
		return "1 pod"
	}
	return fmt.Sprintf("%d pods", n)
}
