// Package replay walks through a history as the operator would have lived it, and scores the result: the
// forecasts alone in a backtest, or the whole operator in the simulated cluster.
package replay

import (
	"context"
	"fmt"
	"time"

	"github.com/foresail-dev/foresail/internal/forecast"
	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/predictors"
)

// Setup is what a backtest and a simulation have in common.
type Setup struct {
	Demand series.Series
	// Fine has the rows that Demand was averaged from. A simulation takes them as the true demand.
	Fine    series.Fine
	Related [][]float64
	Zone    *time.Location
	// TestFrom is the first step that is scored.
	TestFrom int
	// HistorySteps is how far back the forecaster sees.
	HistorySteps int
	Forecast     forecast.Config
	// Progress, if not nil, is told how many of the steps are done.
	Progress func(done, total int)
}

// Test returns the part of the demand that is scored.
func (s Setup) Test() series.Series { return s.Demand.Slice(s.TestFrom, len(s.Demand.Values)) }

// known returns what the forecaster may see once step t is over.
func (s Setup) known(t int) predictors.History {
	from := max(0, t+1-s.HistorySteps)
	h := predictors.History{Start: s.Demand.Time(from), Step: s.Demand.Step, Values: s.Demand.Values[from : t+1 : t+1], Zone: s.Zone}
	for _, related := range s.Related {
		h.Related = append(h.Related, related[from:t+1:t+1])
	}
	return h
}

// Training tells what the walk's training came to.
type Training struct {
	// InUse names the models at the end of the walk.
	InUse   string  `json:"inUse"`
	Seconds float64 `json:"trainingSeconds"`
	// Trouble is the last reason why a predictor could not be used.
	Trouble string `json:"trouble,omitempty"`
}

func (s Setup) checkHistory() error {
	if observed := series.Observed(s.known(s.TestFrom - 1).Values); observed < forecast.MinSteps {
		return fmt.Errorf("only %d steps with data come before the test, and a forecast needs %d: "+
			"give more history, a shorter --step, or a later --test-from", observed, forecast.MinSteps)
	}
	return nil
}

// walk returns the forecast issued at each step of the test. One is nil only if a gap has outlasted the history.
func (s Setup) walk(ctx context.Context) ([]*forecast.Forecast, Training, error) {
	var training Training
	if err := s.checkHistory(); err != nil {
		return nil, training, err
	}
	forecaster := forecast.New(s.Forecast)
	var forecasts []*forecast.Forecast
	for t := s.TestFrom - 1; t < len(s.Demand.Values); t++ {
		if s.Progress != nil {
			s.Progress(len(forecasts), len(s.Test().Values)+1)
		}
		known := s.known(t)
		forecaster.Advance(known)
		if forecaster.Due() != forecast.NoWork {
			started := time.Now()
			if err := forecaster.Train(ctx, known); err != nil {
				return nil, training, err
			}
			training.Seconds += time.Since(started).Seconds()
			if trouble := forecaster.Health().Trouble; trouble != "" {
				training.Trouble = trouble
			}
		}
		forecasts = append(forecasts, forecaster.Forecast())
		if err := ctx.Err(); err != nil {
			return nil, training, err
		}
	}
	if training.InUse = forecaster.Health().InUse(); training.InUse == "" {
		return nil, training, fmt.Errorf("no model could be trained: %s", training.Trouble)
	}
	return forecasts[1:], training, nil
}
