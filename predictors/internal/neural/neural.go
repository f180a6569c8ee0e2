// Package neural is what the neural predictors share: turning a history into examples in either form,
// training with early stopping, scrolling to long horizons, and storage. A predictor supplies only its network.
package neural

import (
	"context"
	"errors"
	"math/rand/v2"

	"github.com/foresail-dev/foresail/internal/nn"
	"github.com/foresail-dev/foresail/predictors"
	"github.com/foresail-dev/foresail/predictors/internal/check"
	"github.com/foresail-dev/foresail/predictors/internal/scale"
)

// Training holds the settings that all neural predictors have.
type Training struct {
	Form predictors.Form `json:"form"`
	// Epochs is the most passes over the examples. Training stops sooner after Patience passes without progress.
	Epochs       int     `json:"epochs"`
	Patience     int     `json:"patience"`
	LearningRate float64 `json:"learningRate,string"`
	L2           float64 `json:"l2,string"`
}

// DefaultTraining returns the defaults that suit all of them.
func DefaultTraining() Training {
	return Training{Form: predictors.Standard, Epochs: 15, Patience: 3, LearningRate: 0.005, L2: 0.00001}
}

// Check names the settings that are out of range.
func Check(t Training) error {
	return errors.Join(
		check.Form(t.Form), check.Range("epochs", t.Epochs, 1, 200), check.Range("patience", t.Patience, 1, 50),
		check.Range("learningRate", t.LearningRate, 1e-6, 1), check.Range("l2", t.L2, 0, 1),
	)
}

// Shape is the size of a network's inputs and output.
type Shape struct {
	// Window is the steps read, and Span the steps forecast in one pass.
	Window, Span int
	// Channels is the number of metrics, the one to forecast first.
	Channels int
	// Known is the number of shared features of each step ahead, and zero in the paper's form.
	Known int
}

// Batch is the input of a network.
type Batch struct {
	Size int
	// Past has Window steps of Channels. Known has Span steps of features, and is nil in the paper's form.
	Past, Known *nn.Tensor
}

// Network maps a batch to Span steps of one value each.
type Network interface {
	Forward(g *nn.Graph, batch Batch) *nn.Tensor
}

// Calibrator is a Network that takes statistics from a sample of the examples before it is first trained.
type Calibrator interface {
	Calibrate(g *nn.Graph, sample Batch)
}

// Design describes a predictor's network and how it is trained.
type Design struct {
	Training
	Window, BatchSize int
	// MaxSpan is the most steps to forecast in one pass. Beyond that, forecasts are fed back as history.
	MaxSpan int
	// Multivariate networks read the related metrics too.
	Multivariate bool
	// PaperScale and PaperLoss serve the paper's form. The standard form learns, under absolute loss, what the
	// linear map of the shared features leaves unexplained.
	PaperScale func([]float64) scale.Affine
	PaperLoss  nn.Loss
	Build      func(*nn.Params, Shape) Network
}

// Fit implements predictors.Predictor.
func (d Design) Fit(ctx context.Context, task predictors.Task) (predictors.Model, error) {
	random := rand.New(rand.NewPCG(task.Seed, 3))
	previous, _ := task.Previous.(*Model)
	data, err := d.Examples(ctx, task, previous, random)
	if err != nil {
		return nil, err
	}
	model, _, err := d.Train(ctx, data, data.SplitByBlocks(), previous, random)
	if err != nil {
		return nil, err
	}
	return model, nil
}

// Load implements predictors.Predictor.
func (d Design) Load(data []byte) (predictors.Model, error) {
	model, err := d.LoadModel(data)
	if err != nil {
		return nil, err
	}
	return model, nil
}
