package scaling

import (
	"cmp"
	"fmt"
	"math"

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
	// Raw bounds what is concluded from the fields above.
	Raw Raw
	// Format writes an amount with its unit. Nil means a plain number.
	Format func(float64) string
}

// wish is a replica count, and why, as the first half of a sentence.
type wish struct {
	replicas int32
	reason   string
}

// wish returns the replicas that the estimates of m ask for and, if they may be too few, why.
func (m Metric) wish(s Situation) (w wish, doubt string) {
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
	if ahead, ok := m.forecastWish(s); !ok {
		doubt = cmp.Or(doubt, "there is no forecast of "+m.Name)
	} else if ahead.replicas >= w.replicas {
		w = ahead
	}
	return w, doubt
}

func (m Metric) forecastWish(s Situation) (wish, bool) {
	peak, ok := m.peak(s)
	if !ok {
		return wish{}, false
	}
	f := m.Forecast
	replicas := m.forecastReplicas(peak)
	need := m.format(f.Need[peak])
	switch {
	case f.Bridging:
		return wish{replicas, fmt.Sprintf("Demand for %s fell suddenly, and its usual %s would need %s", m.Name, need, pods(replicas))}, true
	case f.Gated:
		return wish{replicas, fmt.Sprintf("Recent %s demand with headroom, %s, needs %s", m.Name, need, pods(replicas))}, true
	default:
		return wish{replicas, fmt.Sprintf("Forecast %s demand at %s is %s, with a bound of %s, which calls for %s",
			m.Name, f.Time(peak).UTC().Format("15:04 MST"), m.format(f.Point[peak]), need, pods(replicas))}, true
	}
}

// peak returns the step of the forecast with the highest need, among those whose pods must be ordered by now.
// It reports false if there is no forecast, or it has run out.
func (m Metric) peak(s Situation) (int, bool) {
	f := m.Forecast
	if f == nil {
		return 0, false
	}
	peak := max(0, f.Index(s.Now))
	neededNow := toReplicas(m.Present / m.PerPod)
	for i := peak + 1; i < len(f.Need); i++ {
		due := !f.Time(i).After(s.Now.Add(s.lead(neededNow, m.forecastReplicas(i))))
		if due && f.Need[i] > f.Need[peak] {
			peak = i
		}
	}
	return peak, peak < len(f.Need) && !series.IsGap(f.Need[peak])
}

// likelyReplicas returns the pods for present demand and for the point forecast, with no margin.
func (m Metric) likelyReplicas(s Situation) int32 {
	if !(m.PerPod > 0) {
		return 0
	}
	replicas := toReplicas(m.Present / m.PerPod)
	if peak, ok := m.peak(s); ok && !m.Forecast.Gated {
		replicas = max(replicas, toReplicas(m.Forecast.Point[peak]/m.PerPod))
	}
	return replicas
}

// forecastReplicas returns the pods for step i of the forecast.
func (m Metric) forecastReplicas(i int) int32 {
	f := m.Forecast
	need := f.Need[i] / m.PerPod
	if f.Bridging || f.Gated {
		return toReplicas(need)
	}
	// Always rounding a bound up would buy a higher quantile than was asked for, at half a pod on average.
	// So it goes to the nearest pod, as long as that leaves half of the margin.
	point := f.Point[i] / m.PerPod
	return toReplicas(max(need-0.5, (need+point)/2))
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
