// Package lastvalue repeats the newest observed value. It is the reference that other models must beat.
package lastvalue

import (
	"context"
	"fmt"
	"slices"

	"github.com/foresail-dev/foresail/internal/codec"
	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/predictors"
	"github.com/foresail-dev/foresail/predictors/internal/check"
)

// New returns the predictor. It has no settings.
func New() predictors.Predictor { return predictor{} }

type predictor struct{}

func (predictor) Fit(_ context.Context, task predictors.Task) (predictors.Model, error) {
	if err := check.Task(task); err != nil {
		return nil, err
	}
	if series.LastObserved(task.History.Values) < 0 {
		return nil, fmt.Errorf("%w: no observed step", predictors.ErrShortHistory)
	}
	return model{Horizon: task.Horizon}, nil
}

func (predictor) Load(data []byte) (predictors.Model, error) {
	var loaded model
	if err := codec.Unmarshal(data, &loaded.Horizon); err != nil {
		return nil, err
	}
	if err := check.Horizon(loaded.Horizon); err != nil {
		return nil, err
	}
	return loaded, nil
}

type model struct{ Horizon int }

func (m model) Predict(history predictors.History) []float64 {
	return slices.Repeat([]float64{history.Values[series.LastObserved(history.Values)]}, m.Horizon)
}

func (m model) MarshalBinary() ([]byte, error) { return codec.Marshal(m.Horizon) }
