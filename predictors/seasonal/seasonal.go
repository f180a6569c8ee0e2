// Package seasonal is a robust linear model on recent lags, moving levels, and hourly, daily and weekly
// profiles. It uses each season as soon as the history holds it.
package seasonal

import (
	"context"
	"math/rand/v2"

	"github.com/foresail-dev/foresail/internal/codec"
	"github.com/foresail-dev/foresail/predictors"
	"github.com/foresail-dev/foresail/predictors/internal/linear"
)

// New returns the predictor. It has no settings.
func New() predictors.Predictor { return predictor{} }

type predictor struct{}

func (predictor) Fit(ctx context.Context, task predictors.Task) (predictors.Model, error) {
	fitted, _, err := linear.Fit(ctx, task, rand.New(rand.NewPCG(task.Seed, 0)))
	if err != nil {
		return nil, err
	}
	return model{fitted}, nil
}

func (predictor) Load(data []byte) (predictors.Model, error) {
	var loaded linear.Map
	if err := codec.Unmarshal(data, &loaded); err != nil {
		return nil, err
	}
	return model{&loaded}, loaded.Check()
}

type model struct{ linear *linear.Map }

func (m model) Predict(history predictors.History) []float64 { return m.linear.Forecast(history, nil) }

func (m model) MarshalBinary() ([]byte, error) { return codec.Marshal(m.linear) }
