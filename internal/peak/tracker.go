package peak

import (
	"math"
	"time"

	"github.com/foresail-dev/foresail/internal/forecast"
	"github.com/foresail-dev/foresail/internal/stats"
)

// Beat returns the unit of this package's time spans. It is a minute, unless the history's step is shorter.
func Beat(step time.Duration) time.Duration { return min(time.Minute, step) }

const (
	// keepBeats is how far Keep looks beyond Order.
	keepBeats = 2
	// Keep holds as often as Order does so many times in a row.
	keepChances = 4
	// LongestLead is the most beats that Order looks ahead.
	LongestLead = 60
	// An example that spans so many beats teaches half as much.
	repeatBeats = 15
	// No bound is more than so many times the higher of the recent peak and the step forecast's bound.
	mostHeadroom = 1.5
	// Noise is at least these shares of demand and of one pod, so that a constant load can be measured in it.
	leastNoiseOfDemand, leastNoiseOfPod = 0.001, 0.002
)

// Tracker follows one metric. It is not safe for concurrent use.
type Tracker struct {
	beat time.Duration

	recent recent
	// since is when the present run of readings began, and patience how long it may go without one.
	since    time.Time
	patience time.Duration

	noise       noise
	minutes     minutes
	order, keep learner
}

// New returns a tracker that has seen nothing. The quantile lies between 0 and 1.
func New(quantile float64, step time.Duration) *Tracker {
	return &Tracker{
		beat:  Beat(step),
		order: learner{regression: newRegression(quantile, firstWeights(quantile))},
		keep:  learner{regression: newRegression(math.Pow(quantile, keepChances), firstWeights(quantile))},
	}
}

func (t *Tracker) beats(span time.Duration) float64 { return float64(span) / float64(t.beat) }

// Observe takes a reading, whose demand must be a number. Patience is how long the next may take to come.
// It reports false for a reading that is no newer than the last, which changes nothing.
func (t *Tracker) Observe(r Reading, patience time.Duration) bool {
	t.patience = patience
	var elapsed time.Duration
	if len(t.recent) > 0 {
		elapsed = r.At.Sub(t.recent.latest().At)
	}
	switch {
	case len(t.recent) == 0 || elapsed.Abs() > t.patience:
		t.restart(r)
	case elapsed <= 0:
		return false
	}
	t.recent = append(t.recent, r).trimmed(longMeanBeats * t.beat)
	if earlier, ok := t.recent.before(t.beat); ok {
		t.noise.observe(math.Abs(r.Demand-earlier.Demand), t.recent.mean(), t.beats(elapsed))
	}
	t.minutes.observe(r)
	t.order.observe(r)
	t.keep.observe(r)
	return true
}

// restart begins a run of readings. What happened in the break is unknown, so no open example has an outcome.
func (t *Tracker) restart(first Reading) {
	t.recent = nil
	t.since = first.At
	t.order.open = nil
	t.keep.open = nil
	if t.noise.beats == 0 {
		t.noise = newNoise(first.Demand)
	}
}

// Watched returns for how long readings have come without a break.
func (t *Tracker) Watched() time.Duration {
	if len(t.recent) == 0 {
		return 0
	}
	return t.recent.latest().At.Sub(t.since)
}

// Question is what a decision asks.
type Question struct {
	Now time.Time
	// Lead is the time until a pod ordered at the next decision would serve.
	Lead time.Duration
	// PerPod is the demand that one pod serves. It is above zero.
	PerPod float64
	// Steps may be nil.
	Steps *forecast.Forecast
}

// Forecast returns the bounds, and learns from how they turn out. It reports false if the readings have broken off.
func (t *Tracker) Forecast(q Question) (Bounds, bool) {
	if len(t.recent) == 0 || q.Now.Sub(t.recent.latest().At) > t.patience {
		return Bounds{}, false
	}
	latest := t.recent.latest()
	least := leastNoiseOfDemand*latest.Demand + leastNoiseOfPod*q.PerPod
	e := example{made: q.Now, base: latest.Demand, noise: t.noise.usual() + least}
	// Mistakes cost more while demand is restless.
	e.importance = e.noise / (t.noise.long + least)
	e.features = t.describe(e.noise)

	steps := stepsAt(q.Steps, q.Now)
	serving := q.Now.Add(min(q.Lead, LongestLead*t.beat))
	next := q.Now.Add(1)
	b := Bounds{
		Order: t.bound(&t.order, e, steps, serving, serving),
		Keep:  t.bound(&t.keep, e, steps, next, serving.Add(keepBeats*t.beat)),
	}
	if steps.trusted() {
		b.fallen = steps.fallen(latest, t.recentPeak())
		b.follow(steps, q.Now, latest.At)
	}
	return b, true
}

// bound returns that of the readings from one time to another.
func (t *Tracker) bound(l *learner, e example, steps steps, from, to time.Time) Bound {
	e.from = from
	e.to = to
	t.describeSpan(&e.features, e.noise, steps, from, to)
	// The longer their spans, the more the outcomes of successive examples repeat each other.
	e.importance /= 1 + t.beats(to.Sub(e.made))/repeatBeats
	l.remember(e, t.beat)

	highest := t.recentPeak()
	if steps.Forecast != nil {
		highest = max(highest, steps.highest(steps.Need, from, to))
	}
	b := Bound{Until: to, Error: l.meanError * e.noise, ceiling: mostHeadroom * highest}
	b.Level = stats.Clamp(e.base+l.predict(&e.features), 0, b.ceiling)
	if steps.trusted() {
		b.offset = b.Level - steps.highest(steps.Point, from, to)
	}
	return b
}
