// Package features is the stage that every predictor shares in its standard form: recent lags, moving
// levels, and robust hourly, daily and weekly profiles on the workload's local clock.
//
// Everything computed for an origin reads only that step and earlier ones, in training as in use.
package features

import (
	"math"
	"time"

	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/internal/stats"
	"github.com/foresail-dev/foresail/predictors"
)

// Stage is the part of the feature stage that is fixed by training and stored with a model.
type Stage struct {
	Horizon int `cbor:"Horizon"`
	// Floor is added to every scale, so that a flat stretch does not make the next change look infinite.
	Floor float64 `cbor:"Floor"`
}

// NewStage fixes the stage for a training history.
func NewStage(values []float64, horizon int) Stage {
	f := Frame{values: values}
	last := len(values) - 1
	floor := 0.1*or(f.movement(0, last, len(values)), 0) + 1e-4*math.Abs(or(f.mean(0, last), 0))
	return Stage{Horizon: horizon, Floor: floor}
}

// Frame computes the features of one history. Visiting origins in rising order is cheapest.
// It is not safe for concurrent use.
type Frame struct {
	stage     Stage
	values    []float64
	clock     clock
	hour, day int // in steps
	near      int // half-width, in steps, of a lightly smoothed profile
	wide      int // and of a heavily smoothed one
	firstDay  int // the most recent day whose profile is known at the origin for the whole horizon
	profiles  []profile
	scratch   []float64
}

// Frame returns the features of history.
func (s Stage) Frame(history predictors.History) *Frame {
	f := &Frame{stage: s, values: history.Values, clock: newClock(history, s.Horizon)}
	f.hour, f.day = f.clock.steps(time.Hour), f.clock.steps(series.Day)
	f.near, f.wide = min(2, f.hour/4), f.hour/2
	// The day on which the clocks go forward is shorter, mostly by an hour.
	spared := max(f.hour, f.clock.widestShift())
	f.firstDay = series.Steps(time.Duration(s.Horizon+f.wide+spared+2)*history.Step, series.Day)
	f.profiles = make([]profile, s.Horizon+recentSteps+1)
	f.scratch = make([]float64, 0, maxSamples+1)
	return f
}

// maxSamples bounds the work of a moving statistic: longer windows are sampled evenly.
const maxSamples = 48

func stride(from, to, samples int) int { return (to-from)/samples + 1 }

func (f *Frame) at(i int) float64 {
	if i < 0 {
		return series.Gap()
	}
	return f.values[i]
}

// mean returns the mean of the observed steps in [from, to], or a gap.
func (f *Frame) mean(from, to int) float64 {
	sum, n := 0.0, 0.0
	for i, by := to, stride(from, to, maxSamples); i >= max(from, 0); i -= by {
		if v := f.values[i]; !series.IsGap(v) {
			sum, n = sum+v, n+1
		}
	}
	return sum / n
}

// sample returns the observed steps in [from, to], valid until the next use of the scratch space.
func (f *Frame) sample(from, to int) []float64 {
	kept := f.scratch[:0]
	for i, by := to, stride(from, to, maxSamples); i >= max(from, 0); i -= by {
		kept = appendObserved(kept, f.values[i])
	}
	return kept
}

func (f *Frame) median(from, to int) float64 { return stats.Median(f.sample(from, to)) }

// movement returns the mean absolute change from step to step in [from, to], or a gap.
func (f *Frame) movement(from, to, samples int) float64 {
	sum, n := 0.0, 0.0
	for i, by := to, stride(from, to, samples); i >= max(from, 1); i -= by {
		if change := f.values[i] - f.values[i-1]; !series.IsGap(change) {
			sum, n = sum+math.Abs(change), n+1
		}
	}
	return sum / n
}

// medianMovement returns the median size of the first or second differences in [from, to], or a gap.
// Second differences leave out a steady trend.
func (f *Frame) medianMovement(from, to, order int) float64 {
	sizes := f.scratch[:0]
	for i := max(from, order); i <= to; i++ {
		change := f.values[i] - f.values[i-1]
		if order == 2 {
			change -= f.values[i-1] - f.values[i-2]
		}
		sizes = appendObserved(sizes, math.Abs(change))
	}
	return stats.Median(sizes)
}

func appendObserved(values []float64, v float64) []float64 {
	if series.IsGap(v) {
		return values
	}
	return append(values, v)
}

// or returns v, or fallback where v is a gap.
func or(v, fallback float64) float64 {
	if series.IsGap(v) {
		return fallback
	}
	return v
}
