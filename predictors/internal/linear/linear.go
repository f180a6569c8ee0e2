// Package linear is the robust linear map from the shared features to the coming change. It is the whole
// of the Seasonal predictor, and the linear skip of the other models.
package linear

import (
	"context"
	"errors"
	"math/rand/v2"

	"github.com/foresail-dev/foresail/internal/features"
	"github.com/foresail-dev/foresail/internal/nn/kernel"
	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/predictors"
	"github.com/foresail-dev/foresail/predictors/internal/check"
	"github.com/foresail-dev/foresail/predictors/internal/regress"
)

const (
	minOrigins = 24
	maxSamples = 120_000 // over all leads; bounds the cost of long horizons and short steps
	ridge      = 8
	rounds     = 8
)

// Map has one set of coefficients for each lead.
type Map struct {
	Stage        features.Stage `cbor:"Stage"`
	Coefficients [][]float32    `cbor:"Coefficients"`
}

// Fit solves the map under absolute loss. It also returns the origins that it learned from.
func Fit(ctx context.Context, task predictors.Task, random *rand.Rand) (*Map, []features.Origin, error) {
	if err := check.Task(task); err != nil {
		return nil, nil, err
	}
	steps, err := features.TrainingOrigins(task.History, minOrigins+task.Horizon, max(1500, maxSamples/task.Horizon), random)
	if err != nil {
		return nil, nil, err
	}
	m := &Map{Stage: features.NewStage(task.History.Values, task.Horizon)}
	frame := m.Stage.Frame(task.History)
	problems := make([]regress.Problem, task.Horizon)
	for i := range problems {
		problems[i] = regress.Problem{Width: features.Linear, Rows: make([]float32, 0, len(steps)*features.Linear)}
	}
	origins := make([]features.Origin, len(steps))
	var row [features.Linear]float32
	for k, t := range steps {
		origins[k] = frame.Origin(t)
		origin := &origins[k]
		weight := origin.Weight()
		for i := range problems {
			if change := origin.Change(i + 1); !series.IsGap(change) {
				origin.Row(row[:], i+1)
				problems[i].Add(row[:], change, weight)
			}
		}
	}
	for i := range problems {
		if err := ctx.Err(); err != nil {
			return nil, nil, err
		}
		coefficients, err := problems[i].Quantile(0.5, ridge, rounds)
		if err != nil {
			return nil, nil, err
		}
		m.Coefficients = append(m.Coefficients, coefficients)
	}
	return m, origins, nil
}

// Change returns the predicted change for a feature row, in units of its origin's scale.
func (m *Map) Change(row []float32, lead int) float64 {
	return float64(kernel.Dot(row[:features.Linear], m.Coefficients[lead-1]))
}

// Forecast returns the map's forecast after history. If correct is not nil, it is given each lead's whole
// feature row and linear change, and returns the change to use.
func (m *Map) Forecast(history predictors.History, correct func(row []float32, lead int, change float64) float64) []float64 {
	origin := m.Stage.Frame(history).Origin(len(history.Values) - 1)
	forecast := make([]float64, m.Stage.Horizon)
	row := make([]float32, features.Width, features.Width+1)
	for i := range forecast {
		origin.Row(row, i+1)
		change := m.Change(row, i+1)
		if correct != nil {
			change = correct(row, i+1, change)
		}
		forecast[i] = origin.Value(change)
	}
	return forecast
}

// Check refuses a loaded map whose parts do not fit together.
func (m *Map) Check() error {
	ok := m != nil && m.Stage.Horizon > 0 && len(m.Coefficients) == m.Stage.Horizon
	for i := 0; ok && i < len(m.Coefficients); i++ {
		ok = len(m.Coefficients[i]) == features.Linear
	}
	if !ok {
		return errors.New("the stored linear map has the wrong shape")
	}
	return nil
}
