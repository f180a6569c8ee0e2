package pilot

import (
	"cmp"
	"fmt"
	"time"

	"github.com/foresail-dev/foresail/internal/checkpoint"
	"github.com/foresail-dev/foresail/internal/peak"
	"github.com/foresail-dev/foresail/internal/scaling"
	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/internal/spec"
)

const (
	// Nothing scales down until readings have come for so many beats: one alone may be a dip.
	leastWatch = 2
	// Without a step forecast it is this many, and a start-up time. One may be on its way that has ordered these pods.
	unforecastWatch = 15
	// Readings have broken off if none comes for two intervals and so many beats, or until the last is stale.
	breakBeats = 3
	// Demand counts up to so many times what maxReplicas serve, so that an absurd reading is soon forgotten.
	mostDemand = 2
)

// lookAhead adds the forecast of peaks to a metric's state, after its reading. That was measured at the given time,
// or now if that is zero, and is stale after window.
func (m *metric) lookAhead(state *scaling.Metric, measured time.Time, window time.Duration, s scaling.Situation, settings *spec.Settings) {
	if !(state.PerPod > 0) {
		return
	}
	beat := peak.Beat(settings.Step)
	terms := scaling.Terms{Policy: settings.Policy, PerPod: state.PerPod, Startup: min(s.Startup, peak.LongestLead*beat), Beat: beat}
	if measured.IsZero() || measured.After(s.Now) {
		measured = s.Now
	}
	if state.Doubt == "" && !series.IsGap(state.Present) {
		most := mostDemand * float64(settings.Policy.Max) * state.PerPod
		reading := peak.Reading{At: measured, Demand: min(state.Present, most)}
		patience := 2*s.Interval + max(breakBeats*beat, window)
		if m.peaks.Observe(reading, patience) {
			m.shadows.Charge(reading, terms)
		}
	}
	question := peak.Question{Now: s.Now, Lead: s.Startup + s.Interval, PerPod: state.PerPod, Steps: state.Forecast}
	if bounds, ok := m.peaks.Forecast(question); ok {
		state.Peak = new(m.shadows.Decide(s.Now, bounds, state.Present, terms))
	}
	state.Doubt = cmp.Or(state.Doubt, m.tooSoon(s, beat))
}

// tooSoon returns why demand has not been watched for long enough to scale down, if so.
func (m *metric) tooSoon(s scaling.Situation, beat time.Duration) string {
	watched := m.peaks.Watched()
	switch {
	case !m.forecaster.Forecast().Reaches(s.Now) && watched < unforecastWatch*beat+s.Startup:
		return "there is no forecast of " + m.spec.Name
	case watched < leastWatch*beat:
		return fmt.Sprintf("readings of %s have only just begun", m.spec.Name)
	default:
		return ""
	}
}

func (m *metric) storedPeaks() *checkpoint.Peaks {
	stored := m.peaks.Stored()
	if stored != nil {
		stored.ShadowCosts = m.shadows.Costs()
	}
	return stored
}

func (m *metric) restorePeaks(stored checkpoint.Peaks) error {
	taken, err := m.peaks.Restore(stored)
	if err != nil {
		return fmt.Errorf("%w: %w", ErrModelLost, err)
	}
	if taken {
		m.shadows.Restore(stored.ShadowCosts)
	}
	return nil
}
