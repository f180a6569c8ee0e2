package boosted

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/foresail-dev/foresail/internal/fixture"
	"github.com/foresail-dev/foresail/predictors"
)

func TestTheQuantileIsWideWhenASpikeIsDueAndNarrowOtherwise(t *testing.T) {
	// At half past, one hour in three has a spike. The mean there is 20, and the median is lower.
	random := rand.New(rand.NewPCG(1, 1))
	history := fixture.Generate(10*fixture.Day, func(t int) float64 {
		if t%12 == 6 && random.IntN(3) == 0 {
			return 40
		}
		return 10 + random.Float64()
	})
	for quantile, atHalfPast := range map[float64]float64{0.5: 14, 0.95: 40} {
		predictor, err := New(quantile)
		if err != nil {
			t.Fatal(err)
		}
		model, err := predictor.Fit(t.Context(), predictors.Task{History: history, Horizon: 12})
		if err != nil {
			t.Fatal(err)
		}
		forecast := model.Predict(history)
		fixture.Near(t, "the forecast for half past", forecast[6], atHalfPast, 4)
		fixture.Near(t, "the forecast for ten past", forecast[2], 11, 2)

		data, err := model.MarshalBinary()
		if err == nil {
			model, err = predictor.Load(data)
		}
		if err != nil || !slices.Equal(model.Predict(history), forecast) {
			t.Errorf("the loaded model differs: %v", err)
		}
	}
}
