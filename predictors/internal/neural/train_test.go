package neural

import (
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/foresail-dev/foresail/internal/fixture"
	"github.com/foresail-dev/foresail/internal/nn"
	"github.com/foresail-dev/foresail/predictors"
	"github.com/foresail-dev/foresail/predictors/internal/scale"
)

// probe is a linear network on the last value that counts its passes.
type probe struct {
	layer  nn.Dense
	passes *int
	// waste is extra floats to use for each example, and poison the pass from which the output is NaN.
	waste, poison int
}

func (p probe) Forward(g *nn.Graph, batch Batch) *nn.Tensor {
	x := g.LastRows(batch.Past, batch.Size)
	g.Input(batch.Size, p.waste)
	if *p.passes++; p.poison > 0 && *p.passes >= p.poison {
		x.Data[0] = float32(math.NaN())
	}
	return p.layer.Apply(g, x)
}

func design(p probe) Design {
	return Design{
		Training: Training{Form: predictors.Paper, Epochs: 200, Patience: 2, LearningRate: 0.05},
		Window:   2, BatchSize: 32, MaxSpan: 1, PaperScale: scale.ZScore, PaperLoss: nn.Squared,
		Build: func(params *nn.Params, _ Shape) Network { p.layer = params.Dense(1, 1); return p },
	}
}

var task = predictors.Task{History: fixture.Example(2 * fixture.Day), Horizon: 4}

func mustFit(t *testing.T, d Design, task predictors.Task) predictors.Model {
	t.Helper()
	model, err := d.Fit(t.Context(), task)
	if err != nil {
		t.Fatal(err)
	}
	return model
}

func TestTrainingStopsEarlyAndAWarmStartBeginsWhereItEnded(t *testing.T) {
	var passes int
	d := design(probe{passes: &passes})
	cold := mustFit(t, d, task)
	if passes > 40*20 {
		t.Errorf("%d passes: it did not stop early", passes)
	}
	warmTask := task
	warmTask.Previous, d.LearningRate = cold, 1e-30 // so that it cannot move
	if got, want := mustFit(t, d, warmTask).Predict(task.History), cold.Predict(task.History); math.Abs(got[3]-want[3]) > 1e-4 {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestDivergenceIsAnErrorAndLeavesTheEarlierModelAlone(t *testing.T) {
	warmTask := task
	warmTask.Previous = mustFit(t, design(probe{passes: new(int)}), task)
	before := warmTask.Previous.Predict(task.History)
	if _, err := design(probe{passes: new(int), poison: 9}).Fit(t.Context(), warmTask); !errors.Is(err, ErrDiverged) {
		t.Errorf("got %v", err)
	}
	if after := warmTask.Previous.Predict(task.History); !slices.Equal(before, after) {
		t.Errorf("the earlier model went from %v to %v", before, after)
	}
}

func TestABatchTakenInPartsTrainsTheSame(t *testing.T) {
	var whole, parts int
	small, large := design(probe{passes: &whole}), design(probe{passes: &parts, waste: maxPassFloats / 12})
	small.Epochs, large.Epochs = 1, 1
	got, want := mustFit(t, large, task).Predict(task.History), mustFit(t, small, task).Predict(task.History)
	if fixture.Near(t, "the forecast", got[0], want[0], 1e-3); parts < 2*whole {
		t.Errorf("%d passes against %d: the batch was not split", parts, whole)
	}
}
