package forecast

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/foresail-dev/foresail/internal/fixture"
	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/predictors"
	"github.com/foresail-dev/foresail/predictors/lastvalue"
	"github.com/foresail-dev/foresail/predictors/seasonal"
)

const day = fixture.Day

// scripted is a predictor whose training a test decides.
type scripted func(predictors.Task) (constant, error)

func (s scripted) Fit(_ context.Context, task predictors.Task) (predictors.Model, error) {
	return s(task)
}
func (scripted) Load([]byte) (predictors.Model, error) { return nil, errors.New("not stored") }

// constant is a model that always says the same.
type constant float64

func (c constant) Predict(predictors.History) []float64 {
	return slices.Repeat([]float64{float64(c)}, 12)
}
func (constant) MarshalBinary() ([]byte, error) { return nil, nil }

func always(value float64) scripted {
	return func(predictors.Task) (constant, error) { return constant(value), nil }
}

func config(more ...Member) Config {
	cheap := []Member{{"LastValue", lastvalue.New(), Cheap}, {"Seasonal", seasonal.New(), Cheap}}
	return Config{Roster: Roster{Members: append(cheap, more...)}, Horizon: 12, Quantile: 0.95}
}

// live shows f the history step by step, from step from on, and trains when that is due.
func live(t *testing.T, f *Forecaster, history predictors.History, from int, visit func(step int)) {
	t.Helper()
	for step := from; step < len(history.Values); step++ {
		f.Advance(history.Head(step + 1))
		if err := f.Train(t.Context(), history.Head(step+1)); err != nil {
			t.Fatal(err)
		}
		if visit != nil {
			visit(step)
		}
	}
}

func trained(t *testing.T, c Config, history predictors.History) *Forecaster {
	t.Helper()
	f := New(c)
	live(t, f, history, len(history.Values)-1, nil)
	return f
}

func noisy(n int, level func(t int) (mean, spread float64)) predictors.History {
	random := rand.New(rand.NewPCG(5, 5))
	return fixture.Generate(n, func(t int) float64 {
		mean, spread := level(t)
		return mean + spread*random.NormFloat64()
	})
}

func TestStepsDownToASimplerModelOnShortHistory(t *testing.T) {
	picky := scripted(func(task predictors.Task) (constant, error) {
		if len(task.History.Values) < day {
			return 0, predictors.ErrShortHistory
		}
		return 5, nil
	})
	for steps, want := range map[int]string{MinSteps - 1: "", MinSteps: "LastValue", 72: "Seasonal", 2 * day: "Picky"} {
		f := trained(t, config(Member{"Picky", picky, Regular}), fixture.Example(steps))
		if got := f.Health().InUse(); got != want || (f.Forecast() == nil) != (want == "") {
			t.Errorf("with %d steps, %q is in use, want %q", steps, got, want)
		}
	}
}

func TestTheBoundFollowsTheMomentAndKeepsItsCoverage(t *testing.T) {
	history := noisy(8*day, func(t int) (float64, float64) { return 100, map[bool]float64{false: 1, true: 8}[t/400%2 == 1] })
	f, covered, margins := New(config()), 0.0, map[bool][]float64{}
	live(t, f, history.Head(8*day-1), 3*day, func(step int) {
		if history.Values[step+1] <= f.Forecast().Upper[0] {
			covered++
		}
		if jumpy := step/400%2 == 1; step%400 > 100 {
			margins[jumpy] = append(margins[jumpy], f.Forecast().Upper[0]-f.Forecast().Point[0])
		}
	})
	fixture.Near(t, "the coverage", covered/(5*day), 0.95, 0.02)
	slices.Sort(margins[true])
	slices.Sort(margins[false])
	if calm, jumpy := margins[false][len(margins[false])/2], margins[true][len(margins[true])/2]; jumpy < 2*calm {
		t.Errorf("the margin is %.1f when calm and %.1f when jumpy", calm, jumpy)
	}
}

func TestTheGateFallsBackWhileTheForecastIsWorseThanTheLastValue(t *testing.T) {
	history := noisy(9*day, func(t int) (float64, float64) {
		return map[bool]float64{false: 100, true: 120}[t >= 3*day && t < 4*day], 2
	})
	f, gated := New(config(Member{"Stubborn", always(100), Regular})), map[int]bool{}
	live(t, f, history, 3*day-1, func(step int) {
		gated[step] = f.Forecast().Gated
		if need := f.Forecast().Need[0]; gated[step] && need <= history.Values[step] {
			t.Fatalf("gated at step %d, it provides for %v of %v", step, need, history.Values[step])
		}
	})
	if gated[3*day-1] || !gated[3*day+36] || gated[9*day-1] {
		t.Errorf("gated before, during and after: %v, %v, %v", gated[3*day-1], gated[3*day+36], gated[9*day-1])
	}
}

func TestFailedTrainingNeverReplacesAWorkingModel(t *testing.T) {
	for want, failure := range map[string]scripted{
		"not 12 finite values": always(math.NaN()),
		"far worse":            always(1e6),
		"panic: oops":          func(predictors.Task) (constant, error) { panic("oops") },
		"no luck":              func(predictors.Task) (constant, error) { return 0, errors.New("no luck") },
	} {
		history, training := noisy(12*day, func(int) (float64, float64) { return 100, 2 }), always(100)
		f := trained(t, config(Member{"Flaky", scripted(func(task predictors.Task) (constant, error) { return training(task) }), Regular}), history.Head(3*day))
		training = failure
		for _, steps := range []int{4*day + 1, 12 * day} { // a refit, and then an audition
			live(t, f, history.Head(steps), steps-1, nil)
			if h := f.Health(); f.Forecast().Point[0] != 100 || !strings.Contains(h.Trouble, want) {
				t.Errorf("%s, after %d steps: forecasts %v with trouble %q", want, steps, f.Forecast().Point[0], h.Trouble)
			}
		}
	}
}

func TestABlendKeepsOnlyTheMembersThatEarnTheirPlace(t *testing.T) {
	fits := map[string]int{}
	counted := func(name string, tier Tier, value float64) Member {
		return Member{name, scripted(func(predictors.Task) (constant, error) { fits[name]++; return constant(value), nil }), tier}
	}
	c := config(counted("Useless", Regular, 300), counted("Right", Challenger, 100), counted("Waiting", Challenger, 300))
	c.Roster.Blend, c.Roster.Members = true, slices.Delete(c.Roster.Members, 1, 2)
	f := New(c)
	live(t, f, noisy(10*day, func(int) (float64, float64) { return 100, 2 }), 8*day, nil)
	if h := f.Health(); len(h.Shares) != 2 || h.Shares[0].Name != "Right" || h.Shares[0].Weight < 0.9 {
		t.Errorf("the blend is %v", h.Shares)
	}
	if fits["Useless"] != 1 || fits["Waiting"] != 0 || fits["Right"] < 3 {
		t.Errorf("fits: %v", fits)
	}
}

func TestDriftBringsTheRefitForward(t *testing.T) {
	for shift, want := range map[float64]Work{0: Refresh, 15: Refit} {
		history := noisy(8*day+73, func(t int) (float64, float64) { return 100 + shift*float64(t/(8*day+60)), 2 })
		f := New(config(Member{"Level", always(100), Regular}))
		live(t, f, history.Head(8*day+72), 8*day, nil)
		if f.Advance(history); f.Due() != want {
			t.Errorf("after a shift of %v, %v is due", shift, f.Due())
		}
	}
}

func TestTheUsualLevelIsKeptThroughASuddenDrop(t *testing.T) {
	drop := 8*day + 14*12
	history := fixture.Example(drop + 40)
	usual := history.Values[drop]
	for i := drop; i < len(history.Values); i++ {
		history.Values[i] *= 0.05
	}
	f := New(config())
	live(t, f, history, drop-1, func(step int) {
		got, since := f.Forecast(), step-drop
		if since >= 0 && since < 20 && got.Need[0] < 0.8*usual || got.Bridging && (since < 0 || since > 26) {
			t.Errorf("%d steps into the drop from %.1f: need %.1f, bridging %v", since, usual, got.Need[0], got.Bridging)
		}
	})
}

func TestExcludedTimesAreNotLearnedFrom(t *testing.T) {
	night := 4*day + 3*12
	history, c := fixture.Example(night-2), config()
	for d := 1; d < 4; d++ { // a load test at three on the last three nights
		start := d*day + 3*12
		c.Exclude = append(c.Exclude, series.Range{Start: timeline(history).Time(start), End: timeline(history).Time(start + 12)})
		for i := range 12 {
			history.Values[start+i] += 30
		}
	}
	learned, ignored := trained(t, config(), history).Forecast().Point[4], trained(t, c, history).Forecast().Point[4]
	if learned < 15 || ignored > 4 {
		t.Errorf("the forecast for three o'clock is %.1f, and %.1f with the tests excluded", learned, ignored)
	}
}

func TestLessIsExpectedOfOfficeHoursOnSaturday(t *testing.T) {
	history := noisy(20*day, func(t int) (float64, float64) {
		if hour := float64(t%day) / 12; t/day%7 < 5 && hour > 8 && hour < 18 {
			return 10 + 40*math.Sin((hour-8)/10*math.Pi), 0.5
		}
		return 10, 0.5
	})
	atNine := func(d int) float64 { return trained(t, config(), history.Head(d*day+8*12+1)).Forecast().Point[11] }
	friday, saturday := atNine(18), atNine(19) // of the third week, as forecast at eight
	if fixture.Near(t, "Friday", friday, 22, 4); saturday-10 > 0.65*(friday-10) {
		t.Errorf("Friday is forecast as %.1f, and Saturday as %.1f", friday, saturday)
	}
}

func TestAnAuditionThatKeepsTimingOutBacksOffWhileCheapFitsGoOn(t *testing.T) {
	history := fixture.Example(7 * day)
	expired, cancel := context.WithCancel(t.Context())
	cancel()
	f := New(config(Member{"Large", always(5), Regular}))
	auditions := 0
	for steps := 3 * day; steps <= len(history.Values); steps += 6 {
		f.Advance(history.Head(steps))
		for work := f.Due(); work != NoWork; work = f.Due() {
			ctx := t.Context()
			if work == Audition {
				ctx = expired
				auditions++
			}
			job := f.Job(work, history.Head(steps))
			_ = job.Run(ctx) // the failure is adopted
			f.Adopt(job, history.Head(steps))
		}
		if age := f.now.Sub(f.Health().TrainedAt); age > refreshEvery {
			t.Fatalf("the models are %v old", age)
		}
	}
	if auditions != 7 { // after 0, 1, 3, 7, 15, 31 and 63 hours
		t.Errorf("%d auditions in 96 hours", auditions)
	}
}

func TestARefreshDoesNotWaitLongForAnAuditionThatIsQueued(t *testing.T) {
	history := fixture.Example(4 * day)
	f := New(config(Member{"Large", always(5), Regular}))
	f.Advance(history.Head(3 * day))
	job := f.Job(FirstFit, history.Head(3*day))
	if err := job.Run(t.Context()); err != nil {
		t.Fatal(err)
	}
	f.Adopt(job, history.Head(3*day))
	for i, want := range []Work{Audition, Refresh} {
		f.Advance(history.Head(3*day + (i+1)*day/4))
		if got := f.Due(); got != want {
			t.Errorf("after %d hours %v is due, want %v", 6*(i+1), got, want)
		}
	}
}
