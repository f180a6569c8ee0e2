package elm

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/foresail-dev/foresail/internal/fixture"
	"github.com/foresail-dev/foresail/predictors"
)

func TestLagsAreChosenAfterDifferencing(t *testing.T) {
	// The steps of this walk are a moving sum of four shocks, so they correlate over three lags.
	random, level := rand.New(rand.NewPCG(1, 1)), 0.0
	var shocks [4]float64
	walk := fixture.Generate(8000, func(t int) float64 {
		shocks[t%4] = random.NormFloat64()
		level += floats.Sum(shocks[:])
		return level
	})
	settings := Defaults()
	if got := selectLags(walk.Values, settings); got != 3 {
		t.Errorf("got %d lags, want 3", got)
	}
	if settings.Differences = 0; selectLags(walk.Values, settings) != settings.MaxLags {
		t.Error("without differencing, a walk should use all lags")
	}
}

func TestBlackHoleFindsAMinimumOnTheSimplex(t *testing.T) {
	best := []float64{0.6, 0.3, 0.1, 0}
	got := blackHole(4, 20, 100, func(w []float64) float64 { return 0.01 + math.Pow(floats.Distance(w, best, 2), 2) }, rand.New(rand.NewPCG(2, 2)))
	fixture.Near(t, "the distance", floats.Distance(got, best, 2), 0, 0.03)
	if fixture.Near(t, "the sum", floats.Sum(got), 1, 1e-9); floats.Min(got) < 0 {
		t.Errorf("%v has a negative weight", got)
	}
}

func TestHiddenSizeSchemes(t *testing.T) {
	random, s := rand.New(rand.NewPCG(3, 3)), Settings{MinHidden: 5, MaxHidden: 9}
	sizes := func(sizing Sizing) (all []int) {
		for s.Sizing = sizing; len(all) < 60; {
			all = append(all, s.hiddenSize(len(all), random))
		}
		return all
	}
	linear, fixed, drawn := sizes(Linear), sizes(Fixed), sizes(Random)
	if !slices.Equal(linear[:6], []int{5, 6, 7, 8, 9, 9}) || len(slices.Compact(fixed)) != 1 || fixed[0] != 7 || slices.Min(drawn) != 5 || slices.Max(drawn) != 9 {
		t.Errorf("linear %v, fixed %v, random %v", linear, fixed, drawn)
	}
}

func TestThresholdsChooseBetweenKeepingReweighingAndRetraining(t *testing.T) {
	history := fixture.Example(3 * fixture.Day)
	refit := func(retrain, reweight float64, previous predictors.Model, seed uint64) *model {
		s := Defaults()
		s.Form, s.RetrainThreshold, s.ReweightThreshold = predictors.Paper, retrain, reweight
		fitted, err := predictor{s}.Fit(t.Context(), predictors.Task{History: history, Horizon: 3, Seed: seed, Previous: previous})
		if err != nil {
			t.Fatal(err)
		}
		return fitted.(*model)
	}
	first := refit(1, 1, nil, 1)
	for _, c := range []struct {
		retrain, reweight        float64
		sameExperts, sameWeights bool
	}{{1, 1, true, true}, {1, 0, true, false}, {0, 0, false, false}} {
		next := refit(c.retrain, c.reweight, first, 2)
		if (next.Experts[0].Seed == first.Experts[0].Seed) != c.sameExperts || slices.Equal(next.Weights, first.Weights) != c.sameWeights {
			t.Errorf("unexpected experts or weights for %+v", c)
		}
	}
}
