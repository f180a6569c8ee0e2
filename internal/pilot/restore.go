package pilot

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/internal/checkpoint"
	"github.com/foresail-dev/foresail/internal/demand"
	"github.com/foresail-dev/foresail/internal/forecast"
)

// With these errors, Restore has still taken all that it could use.
var (
	ErrSpecChanged = errors.New("the checkpoint was made for another spec")
	ErrModelLost   = errors.New("a stored model does not load")
)

// Restore takes from a checkpoint what the pilot lacks: steps of history, and models for a metric that has none.
// Its error says why something in the checkpoint is of no use.
func (p *Pilot) Restore(stored v1alpha1.ForecastCheckpointSpec) error {
	state, err := unpack(stored)
	if err != nil {
		return err
	}
	var unused error
	for _, s := range state.Metrics {
		i := slices.IndexFunc(p.metrics, func(m *metric) bool { return m.keys.History == s.Keys.History })
		if i < 0 {
			unused = cmp.Or(unused, ErrSpecChanged)
			continue
		}
		unused = cmp.Or(unused, p.restoreMetric(p.metrics[i], s))
		p.startup.restore(state)
	}
	p.advance()
	return unused
}

func (p *Pilot) restoreMetric(m *metric, s checkpoint.Metric) error {
	stored := restoreLearned(s.Learned)
	if len(stored.Record.Total) == 0 {
		stored.Record = demand.Record{}
	} else if stored.Record.Step != p.settings.Step {
		return ErrSpecChanged
	}
	var unused error
	if keys(s.Keys) != m.keys || len(stored.Record.Total) > p.settings.HistorySteps {
		unused = ErrSpecChanged
	}
	if keys(s.Keys) == m.keys && m.forecaster.Forecast() == nil {
		var err error
		if m.forecaster, err = forecast.Restore(p.settings.Forecast, s.Forecaster); err != nil {
			unused = fmt.Errorf("%w: %w", ErrModelLost, err)
		}
	}
	if keys(s.Keys) == m.keys && s.Peaks != nil {
		unused = cmp.Or(unused, m.restorePeaks(*s.Peaks))
	}
	record := m.Record.FilledFrom(stored.Record, p.settings.HistorySteps)
	if len(m.Record.Total) == 0 {
		m.learned = stored
		m.doubtStoredBaseline()
	}
	m.Record = record
	return unused
}

func unpack(stored v1alpha1.ForecastCheckpointSpec) (checkpoint.State, error) {
	state, err := checkpoint.Unpack(stored)
	malformed := func(m checkpoint.Metric) bool { return !demand.Record(m.Learned.Record).WellFormed() }
	if err == nil && (len(state.Metrics) > maxAccumulated || slices.ContainsFunc(state.Metrics, malformed)) {
		err = errors.New("the stored history has the wrong shape")
	}
	return state, err
}
