// Package boosted is gradient-boosted regression trees for any quantile. The trees read the shared features and
// correct the linear map of Seasonal. Auto uses them for its blend, and to shape its upper bound.
package boosted

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foresail-dev/foresail/internal/codec"
	"github.com/foresail-dev/foresail/internal/features"
	"github.com/foresail-dev/foresail/internal/nn/kernel"
	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/internal/stats"
	"github.com/foresail-dev/foresail/predictors"
	"github.com/foresail-dev/foresail/predictors/internal/check"
	"github.com/foresail-dev/foresail/predictors/internal/linear"
	"github.com/foresail-dev/foresail/predictors/internal/regress"
)

const (
	minOrigins    = 200
	maxSamples    = 48_000
	ridge, rounds = 10, 14 // of the margins
	// inputs are the shared features and the linear map's change.
	inputs     = features.Width + 1
	riskInputs = features.Risks + 3
)

// New returns a predictor of the given quantile of demand. At 0.5 that is a point forecast.
func New(quantile float64) (predictors.Predictor, error) {
	return predictor{quantile}, check.Range("quantile", quantile, 0.001, 0.999)
}

type predictor struct{ quantile float64 }

type model struct {
	Linear *linear.Map `cbor:"Linear"`
	// Margins maps the risks to the quantile of the linear map's errors, by lead. The trees start from there,
	// and count in Units.
	Margins [][]float32 `cbor:"Margins"`
	Units   []float64   `cbor:"Units"`
	Forest  forest      `cbor:"Forest"`
}

func (p predictor) Fit(ctx context.Context, task predictors.Task) (predictors.Model, error) {
	random := rand.New(rand.NewPCG(task.Seed, 5))
	base, origins, err := linear.Fit(ctx, task, random)
	if err != nil {
		return nil, err
	}
	if len(origins) < minOrigins {
		return nil, fmt.Errorf("%w: %d usable steps, %d needed", predictors.ErrShortHistory, len(origins), minOrigins)
	}
	m := &model{Linear: base}
	data, byLead := gather(base, origins, random)
	if err := p.fitMargins(m, data, byLead); err != nil {
		return nil, err
	}
	m.Forest, err = grow(ctx, data, p.quantile, random)
	return m, err
}

// gather draws samples of the linear map's errors, more of them at the short leads, which decide replicas.
func gather(base *linear.Map, origins []features.Origin, random *rand.Rand) (data *samples, byLead [][]int) {
	chances := make([]float64, base.Stage.Horizon)
	for i := range chances {
		chances[i] = 1 / math.Sqrt(float64(i+1))
	}
	floats.Scale(maxSamples/floats.Sum(chances)/float64(len(origins)), chances)
	data, byLead = &samples{rows: make([]float32, 0, maxSamples*inputs)}, make([][]int, len(chances))
	var row [inputs]float32
	for k := range origins {
		origin := &origins[k]
		for i, chance := range chances {
			if change := origin.Change(i + 1); random.Float64() < chance && !series.IsGap(change) {
				origin.Row(row[:features.Width], i+1)
				row[features.Width] = float32(base.Change(row[:], i+1))
				byLead[i] = append(byLead[i], len(data.targets))
				data.add(row[:], change-float64(row[features.Width]), origin.Weight())
			}
		}
	}
	return data, byLead
}

// risks returns the inputs of the margins: a constant, the risk features, and the size of the expected change.
func risks(row []float32) []float32 {
	change := row[features.Width]
	return append([]float32{1, max(change, 0), max(-change, 0)}, row[features.Linear:][:features.Risks]...)
}

// fitMargins regresses each lead's quantile on the risks, and leaves what remains, in that lead's unit, to the trees.
func (p predictor) fitMargins(m *model, data *samples, byLead [][]int) error {
	for _, indices := range byLead {
		problem, sizes := regress.Problem{Width: riskInputs}, []float64{1e-3}
		for _, i := range indices {
			problem.Add(risks(data.row(i)), data.targets[i], data.weights[i])
			sizes = append(sizes, max(1e-3, math.Abs(data.targets[i])))
		}
		margin, err := problem.Quantile(p.quantile, ridge, rounds)
		if err != nil {
			return err
		}
		unit := stats.Quantile(sizes, 0.75)
		for k, i := range indices {
			data.targets[i] = (data.targets[i] - float64(kernel.Dot(problem.Row(k), margin))) / unit
		}
		m.Margins, m.Units = append(m.Margins, margin), append(m.Units, unit)
	}
	return nil
}

func (m *model) Predict(history predictors.History) []float64 {
	return m.Linear.Forecast(history, func(row []float32, lead int, change float64) float64 {
		row = append(row, float32(change))
		return change + float64(kernel.Dot(risks(row), m.Margins[lead-1])) + m.Units[lead-1]*m.Forest.predict(row)
	})
}

func (m *model) MarshalBinary() ([]byte, error) {
	type stored model // without this method, which the encoder would call again
	return codec.Marshal((*stored)(m))
}

func (predictor) Load(data []byte) (predictors.Model, error) {
	m := &model{}
	if err := codec.Unmarshal(data, m); err != nil {
		return nil, err
	}
	if err := m.Linear.Check(); err != nil {
		return nil, err
	}
	if horizon := m.Linear.Stage.Horizon; len(m.Margins) != horizon || len(m.Units) != horizon || !m.Forest.wellFormed() ||
		slices.ContainsFunc(m.Margins, func(margin []float32) bool { return len(margin) != riskInputs }) {
		return nil, errors.New("the stored trees have the wrong shape")
	}
	return m, nil
}
