package elm

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/foresail-dev/foresail/internal/codec"
	"github.com/foresail-dev/foresail/internal/features"
	"github.com/foresail-dev/foresail/internal/nn/kernel"
	"github.com/foresail-dev/foresail/predictors"
	"github.com/foresail-dev/foresail/predictors/internal/check"
	"github.com/foresail-dev/foresail/predictors/internal/linear"
	"github.com/foresail-dev/foresail/predictors/internal/scale"
)

type predictor struct{ Settings }

type model struct {
	Horizon int          `cbor:"Horizon"`
	Lags    int          `cbor:"Lags"`
	Scale   scale.Affine `cbor:"Scale"`
	Skip    *linear.Map  `cbor:"Skip"` // nil in the paper's form
	Experts []expert     `cbor:"Experts"`
	Weights []float64    `cbor:"Weights"`
	// Reuses counts the fits since the experts were drawn.
	Reuses int `cbor:"Reuses"`
}

// maxReuses makes sure that experts are drawn again now and then, even while their error stays low.
const maxReuses = 6

// Fit is the paper's Algorithm 2. An earlier model's experts are kept, and if need be weighed again, for as
// long as their error stays under the retrain threshold.
func (p predictor) Fit(ctx context.Context, task predictors.Task) (predictors.Model, error) {
	if err := check.Task(task); err != nil {
		return nil, err
	}
	random := rand.New(rand.NewPCG(task.Seed, 1))
	m := &model{Horizon: task.Horizon, Scale: scale.MinMax(task.History.Values, 0, 1)}
	previous, _ := task.Previous.(*model)
	if previous != nil && previous.Reuses < maxReuses && previous.Horizon == task.Horizon {
		*m = *previous
		m.Reuses++
	} else {
		m.Lags = selectLags(task.History.Values, p.Settings)
	}
	data, err := p.samples(ctx, m, task, random)
	if err != nil {
		return nil, err
	}
	if m.Experts != nil && p.reuse(m, data, random) <= p.RetrainThreshold {
		return m, nil
	}

	var best *model
	leastError := 0.0
	for attempt := 0; attempt <= p.MaxRetrains && (best == nil || leastError > p.RetrainThreshold); attempt++ {
		candidate := *m
		votes, err := p.drawExperts(ctx, &candidate, data, random)
		if err != nil {
			return nil, err
		}
		candidate.Weights = p.weigh(votes, data, 0, random)
		if miss := candidate.scaledError(votes, data, 0); best == nil || miss < leastError {
			best, leastError = &candidate, miss
		}
	}
	return best, nil
}

func (p predictor) samples(ctx context.Context, m *model, task predictors.Task, random *rand.Rand) (*samples, error) {
	if p.Form == predictors.Paper {
		return m.paperSamples(task.History, random)
	}
	skip, origins, err := linear.Fit(ctx, task, random)
	if err != nil {
		return nil, err
	}
	m.Skip = skip
	return m.standardSamples(task.History, origins, random), nil
}

// reuse weighs m's experts again if they do badly on the newest samples, and returns their error on all.
func (p predictor) reuse(m *model, data *samples, random *rand.Rand) float64 {
	votes := m.votes(data.inputs())
	if newest := len(data.Targets) * 7 / 10; m.scaledError(votes, data, newest) > p.ReweightThreshold {
		m.Weights = p.weigh(votes, data, newest, random)
	}
	return m.scaledError(votes, data, 0)
}

func (p predictor) drawExperts(ctx context.Context, m *model, data *samples, random *rand.Rand) ([][]float32, error) {
	m.Experts, m.Reuses = make([]expert, p.Experts), 0
	votes := make([][]float32, p.Experts)
	for k := range m.Experts {
		err := ctx.Err()
		if err == nil {
			m.Experts[k], votes[k], err = solveExpert(data, p.hiddenSize(k, random), random.Uint64())
		}
		if err != nil {
			return nil, err
		}
	}
	return votes, nil
}

// weigh finds the experts' weights on the samples from first on. The squared error is a quadratic form in
// the weights, so a star's cost does not depend on the number of samples.
func (p predictor) weigh(votes [][]float32, data *samples, first int, random *rand.Rand) []float64 {
	misses := mat.NewDense(len(votes), len(data.Targets)-first, nil)
	for k := range votes {
		for i, target := range data.Targets[first:] {
			misses.Set(k, i, float64(votes[k][first+i]-target))
		}
	}
	var products mat.SymDense
	products.SymOuterK(1, misses)
	return blackHole(len(votes), p.Stars, p.Rounds, func(weights []float64) float64 {
		w := mat.NewVecDense(len(weights), weights)
		return mat.Inner(w, &products, w)
	}, random)
}

func (m *model) votes(inputs kernel.Matrix) [][]float32 {
	votes := make([][]float32, len(m.Experts))
	for k, e := range m.Experts {
		votes[k] = e.vote(e.activate(inputs))
	}
	return votes
}

func (m *model) tally(votes [][]float32, sample int) float64 {
	sum := 0.0
	for k, weight := range m.Weights {
		sum += weight * float64(votes[k][sample])
	}
	return sum
}

func (m *model) scaledError(votes [][]float32, data *samples, first int) float64 {
	sum := 0.0
	for i := first; i < len(data.Targets); i++ {
		miss := (m.tally(votes, i) - float64(data.Targets[i])) * data.units[i]
		sum += miss * miss
	}
	return sum / float64(len(data.Targets)-first)
}

func (m *model) Predict(history predictors.History) []float64 {
	forecast, last := make([]float64, m.Horizon), len(history.Values)-1
	if m.Skip == nil {
		window := m.paperWindow(history.Values, last)
		for i := range forecast {
			next := float32(m.tally(m.votes(kernel.Vector(window[i:])), 0))
			forecast[i], window = max(0, m.Scale.Invert(next)), append(window, next)
		}
		return forecast
	}
	origin := m.Skip.Stage.Frame(history).Origin(last)
	width := features.Width + m.Lags
	inputs := kernel.Dense(m.Horizon, width, make([]float32, m.Horizon*width))
	for i := range forecast {
		forecast[i] = m.standardInput(inputs.Row(i), &origin, history.Values, i+1)
	}
	votes := m.votes(inputs)
	for i, change := range forecast {
		forecast[i] = origin.Value(change + m.tally(votes, i))
	}
	return forecast
}

func (m *model) MarshalBinary() ([]byte, error) {
	type stored model // without this method, which the encoder would call again
	return codec.Marshal((*stored)(m))
}

func (p predictor) Load(data []byte) (predictors.Model, error) {
	m := &model{}
	if err := codec.Unmarshal(data, m); err != nil {
		return nil, err
	}
	misfit := func(e expert) bool { return len(e.Output) == 0 || len(e.Output) > p.MaxHidden+1 }
	if check.Horizon(m.Horizon) != nil || m.Lags < 1 || m.Lags > p.MaxLags ||
		len(m.Experts) != p.Experts || len(m.Weights) != p.Experts || slices.ContainsFunc(m.Experts, misfit) {
		return nil, errors.New("the stored ensemble does not match the settings")
	}
	if p.Form == predictors.Paper {
		return m, nil
	}
	return m, m.Skip.Check()
}
