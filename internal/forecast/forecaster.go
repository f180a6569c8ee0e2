package forecast

import (
	"slices"
	"time"

	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/predictors"
)

// Forecaster forecasts one metric. It is not safe for concurrent use, but the jobs it hands out are
// independent of it.
type Forecaster struct {
	config   Config
	ensemble *ensemble
	card     scorecard
	schedule schedule

	now      time.Time // the end of the newest step seen
	observed int       // steps that training may use
	pending  []issued
	forecast *Forecast
	failure  error // of the newest prediction
}

// New returns a forecaster without a model.
func New(config Config) *Forecaster { return &Forecaster{config: config} }

// Forecast returns the newest forecast, or nil while there is no model.
func (f *Forecaster) Forecast() *Forecast { return f.forecast }

// maxCatchUp bounds the steps that are forecast in hindsight after a pause.
const maxCatchUp = 12

// Advance takes the history as it now stands. It scores earlier forecasts against the new steps, and
// issues a forecast from the newest.
func (f *Forecaster) Advance(history predictors.History) {
	history = withoutOutliers(history)
	steps := timeline(history)
	f.observed = series.Observed(f.config.forTraining(history).Values)
	first := max(0, steps.Index(f.now), len(history.Values)-maxCatchUp)
	f.now = steps.End()
	if f.ensemble == nil {
		return
	}
	for t := first; t < len(history.Values); t++ {
		f.score(steps.Time(t), history.Values[t], history.Step)
		f.issue(history.Head(t + 1))
	}
	if first >= len(history.Values) {
		f.issue(history)
	}
}

func (f *Forecaster) score(at time.Time, actual float64, step time.Duration) {
	lead := func(i issued) int { return int(at.Sub(i.origin)/step) - 1 }
	f.pending = slices.DeleteFunc(f.pending, func(i issued) bool { return lead(i) < 0 || lead(i) >= f.config.Horizon })
	if series.IsGap(actual) || f.config.excluded(at, step) {
		return
	}
	for _, i := range f.pending {
		f.card.learn(i, lead(i), actual, f.config.Quantile, step)
	}
}

func (f *Forecaster) issue(history predictors.History) {
	history = f.config.forPrediction(history)
	last := series.LastObserved(history.Values)
	if last < 0 {
		f.forecast = nil
		return
	}
	var b *ballot
	b, f.failure = f.ensemble.ask(history)
	i := f.card.issue(b, f.config.Roster.Blend)
	f.pending = slices.DeleteFunc(f.pending, func(old issued) bool { return old.origin.Equal(b.origin) })
	if !series.IsGap(history.Values[len(history.Values)-1]) {
		f.pending = append(f.pending, i)
	}
	f.forecast = &Forecast{
		Origin: b.origin,
		Step:   history.Step,
		Last:   history.Values[last],
		Point:  i.point,
		Upper:  i.upper,
		Need:   i.upper,
		Gated:  f.card.Gated,
	}
	if f.card.Gated {
		f.forecast.Need = i.fallback
	}
	bridge(f.forecast, f.ensemble.stage, history)
}
