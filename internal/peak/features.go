package peak

import (
	"math"
	"time"

	"github.com/foresail-dev/foresail/internal/stats"
)

// The features of a regression. All are amounts of demand, and their weighted sum is added to the latest reading.
// Checkpoints store the weights in this order.
const (
	usualNoise = iota
	shortNoise
	mediumNoise
	lastChange
	toShortMean
	toLongMean
	aboveLongMean
	toRecentPeak
	toForecastAhead
	toForecastNow
	forecastMargin
	hourlyRise
	hourlyNow
	riseYesterday
	featureCount
)

type features [featureCount]float64

// firstWeights are, roughly, the medians of those that are learned on public traces. They add a margin for noise and
// the rise that is forecast, and move part of the way to the recent mean and the forecast's level.
func firstWeights(quantile float64) features {
	const logOddsOfDefault = 2.944
	caution := math.Log(quantile/(1-quantile)) / logOddsOfDefault
	return features{
		usualNoise:      0.9 * caution,
		mediumNoise:     0.15,
		toShortMean:     0.3,
		aboveLongMean:   0.2,
		toRecentPeak:    0.1,
		toForecastAhead: 1.3,
		toForecastNow:   -0.65,
		forecastMargin:  0.2,
		hourlyRise:      0.2,
		riseYesterday:   0.1,
	}
}

// The spans of the recent readings that features describe, in beats.
const shortMeanBeats, longMeanBeats, recentPeakBeats = 5, 20, 5

// describe returns the features that do not depend on the span that is forecast.
func (t *Tracker) describe(noise float64) features {
	latest := t.recent.latest()
	longMean := t.recent.within(longMeanBeats * t.beat).mean()
	return features{
		shortNoise:    t.noise.short - noise,
		mediumNoise:   t.noise.medium - t.noise.long,
		lastChange:    t.noise.last - noise,
		toShortMean:   t.recent.within(shortMeanBeats*t.beat).mean() - latest.Demand,
		toLongMean:    longMean - latest.Demand,
		aboveLongMean: max(0, latest.Demand-longMean),
		toRecentPeak:  t.recentPeak() - latest.Demand,
		hourlyNow:     t.minutes.hourlyExcess(latest.At, latest.At),
	}
}

func (t *Tracker) recentPeak() float64 { return t.recent.within(recentPeakBeats * t.beat).highest() }

// minutesInStep is how many times higher a burst of one minute is than it looks in the mean of a usual step.
const minutesInStep = 5

// describeSpan adds the features of the readings from one time to another.
func (t *Tracker) describeSpan(x *features, noise float64, steps steps, from, to time.Time) {
	latest := t.recent.latest()
	// Over a longer time demand strays further, though less than a random walk would.
	x[usualNoise] = noise * math.Sqrt(math.Sqrt(t.beats(to.Sub(latest.At))+0.5))
	x[hourlyRise] = t.minutes.hourlyExcess(from, to) - x[hourlyNow]
	if steps.trusted() {
		x[toForecastAhead] = steps.smoothPeak(from, to) - latest.Demand
		x[toForecastNow] = steps.smooth(latest.At) - latest.Demand
		x[forecastMargin] = steps.margin(to)
		// Yesterday counts only as far as the step forecast bears it out, so that an incident has no echo.
		credible := minutesInStep * (math.Abs(x[toForecastAhead]-x[toForecastNow]) + x[forecastMargin])
		x[riseYesterday] = stats.Clamp(t.minutes.riseYesterday(latest.At, from, to), -credible, credible)
	}
}
