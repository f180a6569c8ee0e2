package peak

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/foresail-dev/foresail/internal/fixture"
	"github.com/foresail-dev/foresail/internal/forecast"
	"github.com/foresail-dev/foresail/internal/series"
)

const (
	interval = 15 * time.Second
	patience = 4 * time.Minute
	lead     = 2 * time.Minute
	inHour   = int(time.Hour / interval)
	inLead   = int(lead / interval)
)

func at(i int) time.Time { return fixture.Monday.Add(time.Duration(i) * interval) }

// follow hands the tracker the readings [from, to), and returns the bounds after each.
func follow(t *testing.T, tracker *Tracker, from, to int, demand func(int) float64) []Bounds {
	t.Helper()
	var all []Bounds
	for i := from; i < to; i++ {
		tracker.Observe(Reading{At: at(i), Demand: demand(i)}, patience)
		b, ok := tracker.Forecast(Question{Now: at(i), Lead: lead, PerPod: 1})
		if !ok {
			t.Fatalf("there are no bounds after reading %d", i)
		}
		all = append(all, b)
	}
	return all
}

// noisy is independent noise around a level.
func noisy(level, deviation float64) func(int) float64 {
	return func(i int) float64 { return level + deviation*rand.New(rand.NewPCG(1, uint64(i))).NormFloat64() }
}

func TestDemandStaysUnderTheOrderBoundAtTheQuantile(t *testing.T) {
	demand := noisy(40, 4)
	for _, quantile := range []float64{0.5, 0.8, 0.95, 0.99} {
		bounds := follow(t, New(quantile, fixture.Step), 0, 48*inHour, demand)
		var covered float64
		for i := 24 * inHour; i < len(bounds); i++ {
			if demand(i+inLead) <= bounds[i].Order.Level {
				covered += 1 / float64(24*inHour)
			}
		}
		fixture.Near(t, "the coverage", covered, quantile, 0.012)
	}
}

func TestTheKeepBoundCoversThePeakOfItsSpan(t *testing.T) {
	demand := noisy(40, 4)
	bounds := follow(t, New(0.95, fixture.Step), 0, 48*inHour, demand)
	var covered float64
	for i := 24 * inHour; i < len(bounds); i++ {
		peak := 0.0
		for k := i + 1; !at(k).After(bounds[i].Keep.Until); k++ {
			peak = max(peak, demand(k))
		}
		if peak <= bounds[i].Keep.Level {
			covered += 1 / float64(24*inHour)
		}
	}
	fixture.Near(t, "the coverage", covered, math.Pow(0.95, keepChances), 0.04)
}

func TestABurstIsForeseenOnlyIfItComesEachHour(t *testing.T) {
	const begins = 17 * 4 // readings after the hour
	for name, c := range map[string]struct {
		bursts      func(hour int) bool
		least, most float64
	}{
		"each hour": {func(int) bool { return true }, 24, 36},
		"once":      {func(hour int) bool { return hour == 22 }, 20, 22},
	} {
		calm := noisy(20, 0.3)
		bounds := follow(t, New(0.95, fixture.Step), 0, 24*inHour, func(i int) float64 {
			if since := i%inHour - begins; since > 0 && since <= 8 && c.bursts(i/inHour) {
				return calm(i) + 6
			}
			return calm(i)
		})
		if got := bounds[23*inHour+begins+1-inLead].Order.Level; got < c.least || got > c.most {
			t.Errorf("%s: the bound ahead of its minute is %.1f", name, got)
		}
		if got := bounds[23*inHour+inHour*3/4].Order.Level; got > 22 {
			t.Errorf("%s: the bound at a calm time is %.1f", name, got)
		}
	}
}

func TestOneLeapIsSoonForgotten(t *testing.T) {
	calm := noisy(20, 0.3)
	bounds := follow(t, New(0.95, fixture.Step), 0, 13*inHour, func(i int) float64 {
		if i/4 == 12*60 {
			return 2000
		}
		return calm(i)
	})
	for i, b := range bounds[12*inHour+inHour/2:] {
		if b.Order.Level < 19 || b.Order.Level > 23 {
			t.Fatalf("%v after half an hour, the bound is %.1f", at(i).Sub(at(0)), b.Order.Level)
		}
	}
}

func TestARiseInTheStepForecastSetsTheFloorFromTheFirstReading(t *testing.T) {
	steps, upper := []float64{10, 30, 30}, []float64{11, 32, 32}
	f := &forecast.Forecast{Origin: at(0).Add(-fixture.Step), Step: fixture.Step, Last: 10, Point: steps, Upper: upper, Need: upper}
	for _, c := range []struct {
		demand float64
		lead   time.Duration
		gated  bool
		want   float64
	}{{10, 4 * time.Minute, false, 10}, {10, 6 * time.Minute, false, 32}, {6, 6 * time.Minute, false, 28}, {1, 6 * time.Minute, false, 32}, {10, 6 * time.Minute, true, 0}} {
		tracker := New(0.95, fixture.Step)
		tracker.Observe(Reading{At: at(0), Demand: c.demand}, patience)
		f.Gated = c.gated
		if b, _ := tracker.Forecast(Question{Now: at(0), Lead: c.lead, PerPod: 1, Steps: f}); b.Floor != c.want {
			t.Errorf("%+v: %v", c, b.Floor)
		}
	}
}

func TestABreakInTheReadingsEndsTheBoundsAndTeachesNothing(t *testing.T) {
	tracker := New(0.95, fixture.Step)
	follow(t, tracker, 0, inHour, noisy(40, 1))
	if tracker.Observe(Reading{At: at(inHour - 1), Demand: 99}, patience) {
		t.Error("a reading counts twice")
	}
	if _, ok := tracker.Forecast(Question{Now: at(2 * inHour), Lead: lead, PerPod: 1}); ok {
		t.Error("there are bounds an hour after the last reading")
	}
	weights, usual := tracker.order.weights, tracker.noise.usual()
	follow(t, tracker, 2*inHour, 2*inHour+1, noisy(400, 1))
	if tracker.order.weights != weights || tracker.noise.usual() != usual || tracker.Watched() != 0 {
		t.Error("the change across the break was learned from")
	}
}

func TestARestoredTrackerGoesOnWhereItWas(t *testing.T) {
	demand := func(i int) float64 { return noisy(40, 1)(i) + 8*float64(i%inHour/(inHour-8)) }
	first := New(0.95, fixture.Step)
	follow(t, first, 0, 12*inHour, demand)
	second := New(0.95, fixture.Step)
	if taken, err := second.Restore(*first.Stored()); !taken || err != nil {
		t.Fatal(taken, err)
	}
	want := follow(t, first, 12*inHour, 13*inHour, demand)
	got := follow(t, second, 12*inHour, 13*inHour, demand)
	for i := inHour / 2; i < inHour; i++ {
		fixture.Near(t, "the bound", got[i].Order.Level, want[i].Order.Level, 0.6)
	}

	stored := *first.Stored()
	stored.Noise.Beats = 1
	if taken, _ := second.Restore(stored); taken {
		t.Error("what has learned less replaces what has learned more")
	}
	stored.Keep.Weights = stored.Keep.Weights[1:]
	if _, err := second.Restore(stored); err == nil {
		t.Error("too few weights pass")
	}
}

func TestBoundsAreNumbersNearWhatWasSeenWhateverTheReadings(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		tracker := New(rapid.Float64Range(0.5, 0.999).Draw(t, "quantile"), rapid.SampledFrom([]time.Duration{time.Second, time.Hour}).Draw(t, "step"))
		now := at(0)
		highest := 0.0
		for range 20 {
			demand := rapid.SampledFrom([]float64{0, 1e-9, 1, 40, 1e15}).Draw(t, "demand")
			pause := rapid.SampledFrom([]time.Duration{-time.Hour, 0, time.Second, interval, time.Minute, series.Day}).Draw(t, "pause")
			highest = max(highest, demand)
			for range 30 {
				now = now.Add(pause)
				tracker.Observe(Reading{At: now, Demand: demand}, patience)
				b, _ := tracker.Forecast(Question{Now: now, Lead: lead, PerPod: 1})
				for _, bound := range []Bound{b.Order, b.Keep} {
					if !(bound.Level >= 0 && bound.Level <= mostHeadroom*highest) || math.IsNaN(bound.Error) {
						t.Fatalf("%+v", bound)
					}
				}
			}
		}
	})
}

func TestARegressionStaysSoundForAYear(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	r := newRegression(0.95, features{})
	for range 365 * 1440 {
		e := example{noise: 1, beats: 1, importance: 1}
		for i := range e.features {
			e.features[i] = random.NormFloat64()
		}
		e.features[usualNoise] = 1
		r.learn(&e, 2*e.features[toShortMean]+random.NormFloat64())
	}
	fixture.Near(t, "the weight of a feature", r.weights[toShortMean], 2, 0.2)
	fixture.Near(t, "the margin", r.weights[usualNoise], 1.645, 0.2)
}

func TestAReadingFromJustBeforeACheckpointCostsNoMinutes(t *testing.T) {
	first := New(0.95, fixture.Step)
	follow(t, first, 0, inHour, noisy(40, 1))
	second := New(0.95, fixture.Step)
	if _, err := second.Restore(*first.Stored()); err != nil {
		t.Fatal(err)
	}
	follow(t, second, inHour-8, inHour, noisy(40, 1))
	if got := second.minutes.dayBefore(at(24*inHour+1), at(25*inHour-1)); len(got) != 60 {
		t.Errorf("%d minutes are left", len(got))
	}
}
