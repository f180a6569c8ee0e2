package peak

import (
	"slices"
	"time"
)

// example is a forecast that waits for its outcome: the highest reading from one time to another.
type example struct {
	made, from, to time.Time
	// base is the latest reading, to which the regression adds.
	base     float64
	features features
	// noise is the unit of its error. It stands for so many beats, and weighs importance times that.
	noise, beats, importance float64

	highest float64
}

// learner teaches a regression from its own forecasts.
type learner struct {
	regression
	open []example
}

// examplesInBeat bounds the memory and the work at a short interval.
const examplesInBeat = 5

func (l *learner) remember(e example, beat time.Duration) {
	spacing := beat / examplesInBeat
	if n := len(l.open); n > 0 {
		passed := e.made.Sub(l.open[n-1].made)
		if passed < spacing {
			return
		}
		spacing = min(passed, beat)
	}
	e.beats = float64(spacing) / float64(beat)
	l.open = append(l.open, e)
}

// observe takes a reading. The first one at or after an example's end is the last that counts for it.
func (l *learner) observe(r Reading) {
	for i := range l.open {
		e := &l.open[i]
		if !r.At.Before(e.from) {
			e.highest = max(e.highest, r.Demand)
		}
		if !r.At.Before(e.to) {
			l.learn(e, e.highest)
		}
	}
	l.open = slices.DeleteFunc(l.open, func(e example) bool { return !r.At.Before(e.to) })
}
