package catalog

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/internal/fixture"
	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/predictors"
)

const horizon = 12

// small keeps the tests quick; the code that runs is the same.
var small = map[v1alpha1.PredictorType]string{
	v1alpha1.PredictorAttentionLSTM: `"scrollSteps":5,"batchSize":16,"epochs":20,`,
	v1alpha1.PredictorDWTBiGRU:      `"hidden":8,"epochs":6,`,
	v1alpha1.PredictorLoadDynamics:  `"trials":7,"epochs":8,"maxBatchSize":32,`,
}

// eachPredictor runs a test on every predictor, in every form.
func eachPredictor(t *testing.T, test func(t *testing.T, p predictors.Predictor, form predictors.Form)) {
	t.Helper()
	for _, e := range entries {
		for _, form := range []predictors.Form{predictors.Standard, predictors.Paper} {
			if e.field == "" && form == predictors.Paper {
				continue
			}
			t.Run(string(e.name)+"/"+string(form), func(t *testing.T) {
				t.Parallel()
				p, err := e.build([]byte(`{` + small[e.name] + `"form":"` + string(form) + `"}`))
				if err != nil {
					t.Fatal(err)
				}
				test(t, p, form)
			})
		}
	}
}

func fit(t *testing.T, p predictors.Predictor, history predictors.History, previous predictors.Model) predictors.Model {
	t.Helper()
	model, err := p.Fit(t.Context(), predictors.Task{History: history, Horizon: horizon, Seed: 1, Previous: previous})
	if err != nil {
		t.Fatal(err)
	}
	return model
}

func isLastValue(p predictors.Predictor) bool {
	first, _ := entries[0].build(nil)
	return p == first
}

func TestModelsBeatTheLastValueOnUnseenData(t *testing.T) {
	eachPredictor(t, func(t *testing.T, p predictors.Predictor, form predictors.Form) {
		history := fixture.Example(5 * fixture.Day)
		if form == predictors.Paper { // a wave that is short enough to see in a window
			history = fixture.Generate(5*fixture.Day, func(t int) float64 { return 10 + 4*math.Sin(float64(t)/3) + math.Sin(float64(t*t)) })
		}
		model, miss, naive := fit(t, p, history.Head(4*fixture.Day), nil), 0.0, 0.0
		for origin := 4 * fixture.Day; origin < len(history.Values)-horizon; origin += 5 {
			for lead, v := range model.Predict(history.Head(origin + 1)) {
				miss += math.Abs(v - history.Values[origin+lead+1])
				naive += math.Abs(history.Values[origin] - history.Values[origin+lead+1])
			}
		}
		if isLastValue(p) {
			fixture.Near(t, "the relative error", miss/naive, 1, 0)
		} else if miss/naive > 0.6 {
			t.Errorf("the relative error is %.2f", miss/naive)
		}
	})
}

func TestTheSameSeedAndASavedModelGiveTheSameBits(t *testing.T) {
	history := fixture.Example(2 * fixture.Day)
	eachPredictor(t, func(t *testing.T, p predictors.Predictor, _ predictors.Form) {
		model := fit(t, p, history, nil)
		want := model.Predict(history)
		data, err := model.MarshalBinary()
		if err != nil {
			t.Fatal(err)
		}
		loaded, err := p.Load(data)
		if err != nil {
			t.Fatal(err)
		}
		warm := fit(t, p, history, model).Predict(history)
		for name, other := range map[string]predictors.Model{"loaded": loaded, "trained again": fit(t, p, history, nil), "after a warm start": model} {
			if got := other.Predict(history); !slices.Equal(got, want) {
				t.Errorf("%s: %v, want %v", name, got, want)
			}
		}
		if got := fit(t, p, history, loaded).Predict(history); !slices.Equal(got, warm) {
			t.Errorf("a warm start from the loaded model gives %v, want %v", got, warm)
		}
		if _, err := p.Load(data[:len(data)/2]); err == nil {
			t.Error("half a model was loaded")
		}
	})
}

func TestOddSeriesGiveFiniteForecastsOfTheRightSize(t *testing.T) {
	wave := func(t int) float64 { return 2 + math.Sin(float64(t)/20) }
	cases := map[string]func(int) float64{
		"constant": func(int) float64 { return 7 },
		"all zero": func(int) float64 { return 0 },
		"tiny":     func(t int) float64 { return 1e-9 * wave(t) },
		"huge":     func(t int) float64 { return 1e12 * wave(t) },
		"gappy": func(t int) float64 {
			if t%7 == 0 || t%200 > 150 {
				return series.Gap()
			}
			return wave(t)
		},
		"one spike": func(t int) float64 { return map[int]float64{300: 1e9}[t] },
	}
	eachPredictor(t, func(t *testing.T, p predictors.Predictor, _ predictors.Form) {
		for name, value := range cases {
			history := fixture.Generate(560, value)
			history.Related = [][]float64{series.Empty(history.Start, history.Step, 560).Values}
			highest := slices.Max(slices.DeleteFunc(slices.Clone(history.Values), series.IsGap))
			model := fit(t, p, history, nil)
			forecast := slices.Concat(model.Predict(history), model.Predict(history.Head(2)))
			if len(forecast) != 2*horizon || !(slices.Min(forecast) >= 0 && slices.Max(forecast) <= 3*highest+1e-20) {
				t.Errorf("%s: %v", name, forecast)
			}
		}
	})
}

func TestAShortHistoryOrAnEndedContextIsAClearError(t *testing.T) {
	eachPredictor(t, func(t *testing.T, p predictors.Predictor, _ predictors.Form) {
		for _, values := range [][]float64{nil, {series.Gap()}, {1, 2, 3}} {
			_, err := p.Fit(t.Context(), predictors.Task{History: fixture.History(values), Horizon: horizon})
			if !errors.Is(err, predictors.ErrShortHistory) && (!isLastValue(p) || len(values) < 3) {
				t.Errorf("%v gives %v", values, err)
			}
		}
		if _, err := p.Fit(t.Context(), predictors.Task{History: predictors.History{Values: make([]float64, 600)}}); err == nil {
			t.Error("a task without step or horizon is accepted")
		}
		ctx, cancel := context.WithCancel(t.Context())
		cancel()
		if _, err := p.Fit(ctx, predictors.Task{History: fixture.Example(600), Horizon: horizon}); !errors.Is(err, context.Canceled) && !isLastValue(p) {
			t.Errorf("an ended context gives %v", err)
		}
	})
}

func TestStandardFormsForecastAboveAnythingSeen(t *testing.T) {
	eachPredictor(t, func(t *testing.T, p predictors.Predictor, form predictors.Form) {
		if form == predictors.Paper {
			return
		}
		history := fixture.Generate(900, func(t int) float64 { return 10 + float64(t) + math.Sin(float64(t*t)) })
		if got := fit(t, p, history.Head(450), nil).Predict(history); slices.Min(got) < 850 {
			t.Errorf("trained up to 460 and now at 910, it forecasts %v", got)
		}
	})
}
