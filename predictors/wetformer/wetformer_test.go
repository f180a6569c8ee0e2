package wetformer

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/foresail-dev/foresail/internal/fixture"
	"github.com/foresail-dev/foresail/predictors"
	"github.com/foresail-dev/foresail/predictors/internal/neural"
	"github.com/foresail-dev/foresail/predictors/internal/neural/neuraltest"
)

func TestNetwork(t *testing.T) {
	neuraltest.CheckNetwork(t, neural.Shape{Window: 8, Span: 3, Channels: 2},
		Settings{Width: 4, Heads: 2, MemorySlots: 3, EncoderLayers: 2, DecoderLayers: 2, Levels: 2, Wavelet: "db2"}.build)
}

func TestLearnsFromAnotherMetric(t *testing.T) {
	// The other metric is noise that this one repeats two steps later.
	random := rand.New(rand.NewPCG(1, 1))
	leading := fixture.Generate(1600, func(int) float64 { return 10 + random.NormFloat64() })
	history := fixture.Generate(1600, func(t int) float64 { return leading.Values[max(0, t-2)] })
	history.Related = [][]float64{leading.Values}
	settings := Defaults()
	settings.Window, settings.Epochs, settings.BatchSize = 8, 30, 16
	predictor, err := New(settings)
	if err != nil {
		t.Fatal(err)
	}
	model, err := predictor.Fit(t.Context(), predictors.Task{History: history.Head(1400), Horizon: 2})
	if err != nil {
		t.Fatal(err)
	}
	miss := 0.0
	for n := 1400; n < 1600; n++ {
		miss += math.Abs(model.Predict(history.Head(n))[0]-history.Values[n]) / 200
	}
	if miss > 0.4 { // from its own past, no model does better than 0.8
		t.Errorf("the mean error is %.2f", miss)
	}
}
