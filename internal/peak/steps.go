package peak

import (
	"slices"
	"time"

	"github.com/foresail-dev/foresail/internal/forecast"
	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/internal/stats"
)

// steps reads a forecast of means over a step at the times of readings. Past its end, its last step goes on.
type steps struct{ *forecast.Forecast }

// stepsAt leaves out a forecast that has run out, or is no number.
func stepsAt(f *forecast.Forecast, now time.Time) steps {
	if !f.Reaches(now) {
		return steps{}
	}
	for _, values := range [][]float64{f.Point, f.Upper, f.Need} {
		if slices.ContainsFunc(values, series.IsGap) {
			return steps{}
		}
	}
	return steps{f}
}

// trusted reports whether there is a forecast that does no worse than the last value.
func (s steps) trusted() bool { return s.Forecast != nil && !s.Gated }

// index returns the step that a reading at t is of.
func (s steps) index(t time.Time) int { return stats.Clamp(s.Index(t.Add(-1)), 0, len(s.Point)-1) }

// smooth joins the middles of the steps, from the last that was observed, by straight lines.
func (s steps) smooth(t time.Time) float64 {
	position := stats.Clamp(float64(t.Sub(s.Origin))/float64(s.Step)-0.5, 0, float64(len(s.Point)))
	i := min(int(position), len(s.Point)-1)
	before := s.Last
	if i > 0 {
		before = s.Point[i-1]
	}
	return before + (position-float64(i))*(s.Point[i]-before)
}

// smoothPeak returns the highest value of smooth from one time to another.
func (s steps) smoothPeak(from, to time.Time) float64 {
	peak := max(s.smooth(from), s.smooth(to))
	for i := s.index(from); i <= s.index(to); i++ {
		if middle := s.Time(i).Add(s.Step / 2); middle.After(from) && middle.Before(to) {
			peak = max(peak, s.Point[i])
		}
	}
	return peak
}

// mean returns the mean of the step that a reading at t is of, which may be the last that was observed.
func (s steps) mean(t time.Time) float64 {
	if !t.After(s.Time(0)) {
		return s.Last
	}
	return s.Point[s.index(t)]
}

// highest returns the largest of the values of the steps from one time to another.
func (s steps) highest(values []float64, from, to time.Time) float64 {
	return slices.Max(values[s.index(from) : s.index(to)+1])
}

func (s steps) margin(t time.Time) float64 { return s.Upper[s.index(t)] - s.Point[s.index(t)] }
