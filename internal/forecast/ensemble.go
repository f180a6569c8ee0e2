package forecast

import (
	"fmt"
	"slices"
	"time"

	"github.com/foresail-dev/foresail/internal/contain"
	"github.com/foresail-dev/foresail/internal/features"
	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/predictors"
)

// ensemble is the trained models. It is not changed once built, so training can read it in the background.
type ensemble struct {
	names    []string
	models   []predictors.Model // the last value comes first
	envelope predictors.Model   // may be nil
	stage    features.Stage
}

// ballot is what the models said at one origin.
type ballot struct {
	origin    time.Time
	votes     [][]float64 // by model, then lead
	envelope  []float64   // may be nil
	jumpiness []float64
	// recentPeak is the higher of the last two values.
	recentPeak float64
	// highest is the highest value in the history.
	highest float64
}

func (b *ballot) last() []float64 { return b.votes[0] }

// ask collects the models' forecasts. A model that fails votes for the last value; the error tells of it.
func (e *ensemble) ask(history predictors.History) (*ballot, error) {
	t := len(history.Values) - 1
	b := &ballot{origin: timeline(history).Time(t), jumpiness: make([]float64, e.stage.Horizon)}
	origin := e.stage.Frame(history).Origin(t)
	var recent [2]float64
	series.Window(recent[:], history.Values, t)
	b.recentPeak = slices.Max(recent[:])
	for _, v := range history.Values {
		if v > b.highest {
			b.highest = v
		}
	}
	for i := range b.jumpiness {
		b.jumpiness[i] = origin.Jumpiness(i + 1)
	}
	var failure error
	for k, model := range e.models {
		vote, err := predict(model, history, e.stage.Horizon)
		if err != nil {
			vote, failure = slices.Repeat([]float64{origin.Last}, e.stage.Horizon), fmt.Errorf("%s: %w", e.names[k], err)
		}
		b.votes = append(b.votes, vote)
	}
	if e.envelope != nil {
		var err error
		if b.envelope, err = predict(e.envelope, history, e.stage.Horizon); err != nil {
			failure = fmt.Errorf("%s: %w", envelopeName, err)
		}
	}
	return b, failure
}

const envelopeName = "upper-bound model"

func (e *ensemble) model(name string) predictors.Model {
	if e == nil || !slices.Contains(e.names, name) {
		return nil
	}
	return e.models[slices.Index(e.names, name)]
}

// predict shields the caller from a model that panics or gives nonsense.
func predict(model predictors.Model, history predictors.History, horizon int) (forecast []float64, err error) {
	defer contain.Recover(&err)
	forecast = model.Predict(history)
	if len(forecast) != horizon || series.Observed(forecast) != horizon {
		return nil, fmt.Errorf("the forecast is not %d finite values", horizon)
	}
	return forecast, nil
}
