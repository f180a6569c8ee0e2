package scaling

import (
	"slices"
	"time"

	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/internal/stats"
)

// Change is a replica count from a moment on.
type Change struct {
	At       time.Time
	Replicas int32
}

// Outlook returns the changes to expect while the forecasts last, if demand moves as they say.
func (d *Decider) Outlook(policy Policy, s Situation, interval time.Duration) []Change {
	ahead := Decider{wishes: slices.Clone(d.wishes), changes: slices.Clone(d.changes)}
	s.Metrics = slices.Clone(s.Metrics)
	var changes []Change
	for len(s.Metrics) > 0 {
		before := s.Now
		s.Now = series.Align(s.Now, interval).Add(interval)
		for i := range s.Metrics {
			if !s.Metrics[i].comeTrue(s, before) {
				return changes
			}
		}
		if replicas := ahead.Decide(policy, s).Replicas; replicas != s.Current {
			ahead.Scaled(s.Now, s.Current, replicas)
			changes = append(changes, Change{s.Now, replicas})
			s.Current = replicas
		}
	}
	return changes
}

// comeTrue replaces what was known before by what is forecast for s.Now. It reports false past the forecast's end.
func (m *Metric) comeTrue(s Situation, before time.Time) bool {
	f := m.Forecast
	if !f.Reaches(s.Now.Add(s.Startup + s.Interval)) {
		return false
	}
	expected := func(t time.Time) float64 {
		step := stats.Clamp(f.Index(t), 0, len(f.Need)-1)
		return min(f.Point[step], f.Need[step])
	}
	m.Doubt = ""
	switch {
	case m.Peak == nil || series.IsGap(m.Present):
		m.Present = expected(s.Now)
	case !f.Gated:
		m.Present += expected(s.Now) - expected(before)
	}
	if m.Peak != nil {
		m.Peak = new(m.Peak.Later(before, s.Now.Sub(before), f))
	}
	if !m.Raw.Growth.Stopped() {
		m.Raw = Raw{}
	}
	return true
}
