package scaling

import (
	"cmp"
	"fmt"
	"math"
	"time"

	"github.com/foresail-dev/foresail/internal/forecast"
	"github.com/foresail-dev/foresail/internal/peak"
	"github.com/foresail-dev/foresail/internal/series"
)

// Metric is what is known about one kind of demand. Demand here leaves out the pods' own baseline.
type Metric struct {
	Name string
	// PerPod is the demand that one pod serves. Zero means unknown.
	PerPod float64
	// ClearOfLimit, if positive, is the demand that one pod serves with room under a CPU limit that has lately been hit.
	ClearOfLimit float64
	// Present is the demand now, or a gap.
	Present float64
	// Forecast is nil while there is no model.
	Forecast *forecast.Forecast
	// Peak is nil while there are no readings.
	Peak *peak.Bounds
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

// atMost leaves out a margin, for the given reason.
func (w wish) atMost(replicas int32, while string) wish {
	if w.replicas <= replicas {
		return w
	}
	return wish{replicas, fmt.Sprintf("%s, or %d with no margin while %s", w.reason, replicas, while)}
}

// wish returns the replicas that the estimates of m ask for and, if they may be too few, why.
func (m Metric) wish(s Situation, risk float64) (w wish, doubt string) {
	if !(m.PerPod > 0) {
		return wish{}, cmp.Or(m.Doubt, "what one pod serves of "+m.Name+" is unknown")
	}
	doubt = m.Doubt
	if series.IsGap(m.Present) || m.Peak == nil {
		doubt = cmp.Or(doubt, "there is no present reading of "+m.Name)
	}
	w = m.presentWish(s)
	for _, ahead := range []wish{m.peakWish(s, risk), m.stepWish(s, risk)} {
		if ahead.reason != "" && ahead.replicas >= w.replicas {
			w = ahead
		}
	}
	return w, doubt
}

// presentWish is the reactive guard. It leaves a small excess to the forecast of peaks, if there is one.
func (m Metric) presentWish(s Situation) wish {
	if series.IsGap(m.Present) {
		return wish{}
	}
	replicas := toReplicas(m.Present / m.PerPod)
	if m.Peak != nil && guard(m.Present/m.PerPod, s.Current) < replicas {
		return wish{s.Current, fmt.Sprintf("Present %s demand of %s is only just too much for %s", m.Name, m.format(m.Present), pods(s.Current))}
	}
	return wish{replicas, fmt.Sprintf("Present %s demand of %s needs %s", m.Name, m.format(m.Present), pods(replicas))}
}

// peakWish orders the pods that pay for themselves, and keeps those that may be needed again soon.
func (m Metric) peakWish(s Situation, risk float64) wish {
	b := m.Peak
	if b == nil {
		return wish{}
	}
	band := newBand(*b, m.PerPod, risk)
	replicas := band.from(s.Current)
	level := max(b.Order.Level, b.Floor)
	bound := m.format(level)
	switch {
	case replicas > band.order:
		return wish{replicas, fmt.Sprintf("Demand for %s may reach %s by %s, so it pays to keep %s",
			m.Name, m.format(b.Keep.Level), clock(b.Keep.Until), pods(replicas))}
	case b.Mean == 0 || level < b.Mean:
		return wish{replicas, fmt.Sprintf("Recent %s demand with headroom, %s, needs %s", m.Name, bound, pods(replicas))}
	default:
		return wish{replicas, fmt.Sprintf("Forecast %s demand by %s is %s, with a bound of %s, which calls for %s",
			m.Name, clock(b.Order.Until), m.format(b.Mean), bound, pods(replicas))}
	}
}

func clock(t time.Time) string { return t.UTC().Format("15:04 MST") }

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
