// Package loaddynamics is the self-optimising predictor of Jayakumar, Lee, Kim and Wang: a stacked LSTM whose
// window, cell size, layers and batch size are found by Bayesian optimisation.
package loaddynamics

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"

	"github.com/foresail-dev/foresail/internal/codec"
	"github.com/foresail-dev/foresail/predictors"
	"github.com/foresail-dev/foresail/predictors/internal/bayesopt"
	"github.com/foresail-dev/foresail/predictors/internal/check"
	"github.com/foresail-dev/foresail/predictors/internal/neural"
)

// Settings configures the search. Start from Defaults.
type Settings struct {
	neural.Training
	// Trials is the number of networks tried. The search starts at 1 for window, cells and layers.
	Trials       int `json:"trials"`
	MaxWindow    int `json:"maxWindow"`
	MaxCells     int `json:"maxCells"`
	MaxLayers    int `json:"maxLayers"`
	MinBatchSize int `json:"minBatchSize"`
	MaxBatchSize int `json:"maxBatchSize"`
}

// Defaults returns the default settings.
func Defaults() Settings {
	return Settings{Training: neural.DefaultTraining(), Trials: 10, MaxWindow: 48, MaxCells: 32, MaxLayers: 2, MinBatchSize: 32, MaxBatchSize: 256}
}

// New returns the predictor, or an error that names the settings out of range.
func New(s Settings) (predictors.Predictor, error) {
	return predictor{s}, errors.Join(
		neural.Check(s.Training), check.Range("trials", s.Trials, 1, 100), check.Range("maxWindow", s.MaxWindow, 1, 512),
		check.Range("maxCells", s.MaxCells, 1, 100), check.Range("maxLayers", s.MaxLayers, 1, 5),
		check.Range("minBatchSize", s.MinBatchSize, 1, 1024), check.Range("maxBatchSize", s.MaxBatchSize, 1, 1024),
	)
}

type predictor struct{ Settings }

type model struct {
	*neural.Model
	size size
}

// validationShare is the paper's 60/20 of the known history. Its last 20, the test, is what lies ahead.
const validationShare = 0.25

// Fit searches from scratch. With an earlier model it keeps that one's size, and only trains it further.
func (p predictor) Fit(ctx context.Context, task predictors.Task) (predictors.Model, error) {
	if previous, ok := task.Previous.(model); ok {
		task.Previous = previous.Model
		trained, err := p.design(previous.size).Fit(ctx, task)
		if err != nil {
			return nil, err
		}
		previous.Model, _ = trained.(*neural.Model)
		return previous, nil
	}

	random := rand.New(rand.NewPCG(task.Seed, 4))
	data, err := p.design(size{Window: p.MaxWindow}).Examples(ctx, task, nil, random)
	if err != nil {
		return nil, err
	}
	var best model
	search, split, losses := bayesopt.New(4, random), data.SplitByTime(validationShare), map[size]float64{}
	for range p.Trials {
		point := search.Next()
		z := p.sizeAt(point)
		if _, tried := losses[z]; !tried {
			trained, loss, err := p.design(z).Train(ctx, data, split, nil, random)
			if errors.Is(err, neural.ErrDiverged) {
				loss = math.Inf(1)
			} else if err != nil {
				return nil, err
			}
			if losses[z] = loss; trained != nil && (best.Model == nil || loss < losses[best.size]) {
				best = model{trained, z}
			}
		}
		search.Report(point, math.Log(losses[z]+1e-12))
	}
	if best.Model == nil {
		return nil, neural.ErrDiverged
	}
	return best, nil
}

// MostWeights returns the size of the largest network that the search may choose.
func (p predictor) MostWeights(horizon, channels int) int {
	return p.design(size{Window: p.MaxWindow, Cells: p.MaxCells, Layers: p.MaxLayers}).MostWeights(horizon, channels)
}

// sizeAt maps the unit cube to sizes, on a logarithmic scale.
func (p predictor) sizeAt(point []float64) size {
	within := func(x float64, low, high int) int {
		return min(high, int(float64(low)*math.Pow(float64(high+1)/float64(low), x)))
	}
	return size{
		Window: within(point[0], 1, p.MaxWindow), Cells: within(point[1], 1, p.MaxCells), Layers: within(point[2], 1, p.MaxLayers),
		BatchSize: within(point[3], min(p.MinBatchSize, p.MaxBatchSize), p.MaxBatchSize),
	}
}

type stored struct {
	Size    size   `cbor:"Size"`
	Network []byte `cbor:"Network"`
}

func (m model) MarshalBinary() ([]byte, error) {
	network, err := m.Model.MarshalBinary()
	if err != nil {
		return nil, err
	}
	return codec.Marshal(stored{Size: m.size, Network: network})
}

func (p predictor) Load(data []byte) (predictors.Model, error) {
	var s stored
	if err := codec.Unmarshal(data, &s); err != nil {
		return nil, err
	}
	if err := errors.Join(
		check.Range("the stored window", s.Size.Window, 1, p.MaxWindow), check.Range("the stored cells", s.Size.Cells, 1, p.MaxCells),
		check.Range("the stored layers", s.Size.Layers, 1, p.MaxLayers), check.Range("the stored batch size", s.Size.BatchSize, 1, p.MaxBatchSize),
	); err != nil {
		return nil, err
	}
	network, err := p.design(s.Size).LoadModel(s.Network)
	return model{network, s.Size}, err
}
