package forecast

import (
	"math"
	"time"

	"github.com/foresail-dev/foresail/internal/series"
)

// scorecard is everything learned from errors on unseen data. An audition starts it, and each step updates it.
type scorecard struct {
	Blend blend
	// Bound lies around the forecast, and Fallback around the last value.
	Bound, Fallback bound
	// Long remembers about a day, and Short a few hours.
	Long, Short accuracy
	Gated       bool
}

// accuracy holds moving means over all leads.
type accuracy struct{ Error, LastValueError, Coverage float64 }

// relative returns the error over that of the last value, and 1 where both are zero.
func (a accuracy) relative() float64 {
	if a.Error == a.LastValueError {
		return 1
	}
	return min(a.Error/a.LastValueError, 1000)
}

func (a *accuracy) learn(sample accuracy, rate float64) {
	a.Error += rate * (sample.Error - a.Error)
	a.LastValueError += rate * (sample.LastValueError - a.LastValueError)
	a.Coverage += rate * (sample.Coverage - a.Coverage)
}

// issued is a forecast that waits for its actual values.
type issued struct {
	*ballot
	point, upper, fallback []float64
}

func (s *scorecard) issue(b *ballot, blended bool) issued {
	point := b.votes[len(b.votes)-1]
	if blended {
		point = mix(s.Blend.weights(), b.votes)
	}
	return issued{
		ballot: b, point: point,
		upper: s.Bound.upper(b, point, s.Bound.Losses.weights()), fallback: s.Fallback.upper(b, b.last(), s.Fallback.Losses.weights()),
	}
}

func (i issued) score(lead int, actual float64) accuracy {
	a := accuracy{Error: math.Abs(actual - i.point[lead]), LastValueError: math.Abs(actual - i.last()[lead])}
	if actual <= i.upper[lead] {
		a.Coverage = 1
	}
	return a
}

func (s *scorecard) learn(i issued, lead int, actual, quantile float64, step time.Duration) {
	memory := float64(max(series.Steps(series.Day, step), 96))
	s.Blend.noteVotes(i.votes, lead, actual, 4/memory) // every step tells of the point, but few of the bound
	s.Bound.learn(i.ballot, outcome{lead, i.point[lead], i.upper[lead], actual}, quantile, 1/memory)
	s.Fallback.learn(i.ballot, outcome{lead, i.last()[lead], i.fallback[lead], actual}, quantile, 1/memory)
	samples, sample := memory*float64(len(i.point)), i.score(lead, actual)
	s.Long.learn(sample, 1/samples)
	s.Short.learn(sample, 8/samples)
	s.updateGate()
}

// updateGate closes the gate once the forecast is clearly worse than the last value, and opens it once it is
// no worse. The band between keeps a tie from flapping.
func (s *scorecard) updateGate() {
	if relative := s.Long.relative(); relative > 1.1 {
		s.Gated = true
	} else if relative <= 1.02 {
		s.Gated = false
	}
}

// drifted reports that errors have grown, and not merely because the load has become harder to forecast.
func (s *scorecard) drifted() bool {
	return s.Short.Error > 1.5*s.Long.Error && s.Short.relative() > 1.15*s.Long.relative()
}
