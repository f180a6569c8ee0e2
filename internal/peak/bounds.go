package peak

import (
	"time"

	"github.com/foresail-dev/foresail/internal/forecast"
	"github.com/foresail-dev/foresail/internal/stats"
)

// Bounds is the forecast for one decision.
type Bounds struct {
	// Order bounds demand at the moment when a pod ordered now must serve.
	Order Bound
	// Keep bounds the peak from now until a while after that, by when a new pod would have paid for its start.
	Keep Bound
	// Mean is the highest that the step forecast gives until Order.Until, and Floor the demand that this calls for
	// whatever the regressions have learned. Both are zero unless there is a step forecast that can be trusted.
	Mean, Floor float64

	// fallen is by how much Floor has been lowered.
	fallen float64
}

// clearRise is how many times its margin the step forecast must rise by to be more than noise.
const clearRise = 2

// follow sets Mean and Floor, given the time of the latest reading. A rise that comes once a day is too rare for the
// regressions to learn from, so its bound is taken as it is.
func (b *Bounds) follow(s steps, now, measured time.Time) {
	b.Mean = s.highest(s.Point, now.Add(1), b.Order.Until)
	b.Floor = b.Mean
	if upper := s.highest(s.Upper, now.Add(1), b.Order.Until); b.Mean-s.mean(measured) > clearRise*(upper-b.Mean) {
		b.Floor = upper
	}
	b.Floor = max(0, b.Floor-b.fallen)
}

// fallen returns how much further than forecast demand has fallen since the last step. A rise that is late is no
// fall, and a collapse is more likely an outage upstream, after which demand returns at once.
func (s steps) fallen(latest Reading, recentPeak float64) float64 {
	expected := min(s.Last, s.mean(latest.At))
	if latest.Demand < forecast.Collapsed*expected {
		return 0
	}
	return max(0, expected-recentPeak)
}

// Bound is a quantile of demand.
type Bound struct {
	Until time.Time
	Level float64
	// Error is the usual distance of demand from Level.
	Error float64

	// offset is how far Level lies above the step forecast, or below.
	offset float64
	// ceiling is the highest level that the measurements and the step forecast bear out.
	ceiling float64
}

// Shifted returns the bound moved up by so many times its error.
func (b Bound) Shifted(errors float64) Bound {
	level := stats.Clamp(b.Level+errors*b.Error, 0, b.ceiling)
	b.offset += level - b.Level
	b.Level = level
	return b
}

// Later returns the bounds to expect some time after now, if demand moves as the step forecast does.
func (b Bounds) Later(now time.Time, after time.Duration, f *forecast.Forecast) Bounds {
	now = now.Add(after)
	b.Order.Until = b.Order.Until.Add(after)
	b.Keep.Until = b.Keep.Until.Add(after)
	if s := stepsAt(f, now); s.trusted() {
		b.follow(s, now, now)
		b.Order.Level = s.mean(b.Order.Until) + b.Order.offset
		b.Keep.Level = s.highest(s.Point, now.Add(1), b.Keep.Until) + b.Keep.offset
	}
	return b
}
