package neural

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"

	"github.com/foresail-dev/foresail/internal/nn"
	"github.com/foresail-dev/foresail/internal/nn/kernel"
	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/internal/stats"
)

const (
	maxGradientNorm = 1
	// maxPassFloats bounds the memory of one pass at 32 MB. A batch that needs more is taken in parts.
	maxPassFloats = 8 << 20
	// warmShare is the part of the epochs that a warm start gets.
	warmShare = 3
)

// ErrDiverged is the error of a training whose numbers ran away.
var ErrDiverged = errors.New("training diverged: lower learningRate")

type trainer struct {
	Design
	data   *Examples
	model  *Model
	loss   nn.Loss
	graph  nn.Graph
	adam   *nn.Adam
	random *rand.Rand
	part   int // examples in one pass
}

// Train returns a model and its mean loss on the validation examples. It starts from previous if that fits.
// The work is counted in examples and never in seconds, so the result depends only on the inputs.
func (d Design) Train(ctx context.Context, data *Examples, split Split, previous *Model, random *rand.Rand) (*Model, float64, error) {
	t := &trainer{Design: d, data: data, model: d.newModel(data.encoding, random), loss: nn.Absolute, random: random}
	if data.encoding.Skip == nil {
		t.loss = d.PaperLoss
	}
	t.adam = nn.NewAdam(t.model.params, d.LearningRate)
	t.adam.L2, t.adam.MaxNorm = d.L2, maxGradientNorm
	t.sizeParts(split.training[:1])

	weights, epochs := t.model.params.Weights, d.Epochs
	if previous != nil && previous.Encoding.shape(d.Window) == data.encoding.shape(d.Window) && len(previous.Weights) == len(weights) {
		copy(weights, previous.Weights)
		epochs, t.adam.Rate = (epochs+warmShare-1)/warmShare, d.LearningRate/2
	} else if network, ok := t.model.network.(Calibrator); ok {
		t.graph.Reset(nil)
		sample, _, _ := data.batch(&t.graph, split.training, d.Window)
		network.Calibrate(&t.graph, sample)
		t.graph = nn.Graph{}
	}

	best, order := slices.Clone(weights), slices.Clone(split.training)
	least, err := t.validate(ctx, split.validation)
	average, latest := make([]float32, len(weights)), make([]float32, len(weights))
	for epoch, stale := 0, 0; err == nil && epoch < epochs && stale < d.Patience; epoch++ {
		if err = t.epoch(ctx, order, average); err != nil {
			break
		}
		// The mean of an epoch's weights is steadier than the last, so that is what gets judged and kept.
		copy(latest, weights)
		copy(weights, average)
		var loss float64
		if loss, err = t.validate(ctx, split.validation); loss < least {
			least, stale = loss, 0
			copy(best, average)
		} else {
			stale, t.adam.Rate = stale+1, t.adam.Rate/2
		}
		copy(weights, latest)
	}
	if err != nil {
		return nil, 0, err
	}
	trained := d.newModel(data.encoding, random) // without gradients
	copy(trained.Weights, best)
	return trained, least, nil
}

func (t *trainer) sizeParts(one []int) {
	t.graph.Reset(t.random)
	batch, _, _ := t.data.batch(&t.graph, one, t.Window)
	t.model.forward(&t.graph, batch)
	t.part = stats.Clamp(maxPassFloats/t.graph.Used(), 1, 128)
}

// epoch trains on each example once, and sets average to the mean of the weights along the way.
func (t *trainer) epoch(ctx context.Context, order []int, average []float32) error {
	t.random.Shuffle(len(order), func(i, j int) { order[i], order[j] = order[j], order[i] })
	clear(average)
	batches := (len(order) + t.BatchSize - 1) / t.BatchSize
	for i := range batches {
		if _, err := t.pass(ctx, order[i*len(order)/batches:(i+1)*len(order)/batches], t.random); err != nil {
			return err
		}
		if !t.adam.Step() {
			return ErrDiverged
		}
		kernel.AddScaled(average, t.model.Weights, 1/float32(batches))
	}
	return nil
}

func (t *trainer) validate(ctx context.Context, indices []int) (float64, error) {
	loss, err := t.pass(ctx, indices, nil)
	if err == nil && series.IsGap(loss) {
		err = ErrDiverged
	}
	return loss, err
}

// pass returns the mean loss of some examples and, in training, adds up its gradient.
func (t *trainer) pass(ctx context.Context, indices []int, training *rand.Rand) (float64, error) {
	sum, unit := 0.0, 1/t.data.weight(indices)
	for from := 0; from < len(indices); from += t.part {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		t.graph.Reset(training)
		batch, target, weight := t.data.batch(&t.graph, indices[from:min(from+t.part, len(indices))], t.Window)
		for i := range weight.Data {
			weight.Data[i] *= unit
		}
		sum += t.graph.Cost(t.loss, t.model.forward(&t.graph, batch), target, weight)
		t.graph.Backward()
	}
	return sum, nil
}
