package scaling

import (
	"time"

	"github.com/foresail-dev/foresail/internal/cron"
	"github.com/foresail-dev/foresail/internal/series"
)

// Schedule bounds replicas at set times: from each firing of Cron for Duration or, without Cron, during Dates.
type Schedule struct {
	Name     string
	Cron     *cron.Expression
	Duration time.Duration
	Dates    series.Range
	// Min and Max are zero where the schedule sets none.
	Min, Max int32
}

// activeWithin reports whether the schedule applies at any time in [from, to].
func (s Schedule) activeWithin(from, to time.Time) bool {
	if s.Cron == nil {
		return s.Dates.Overlaps(from, to.Add(1))
	}
	return s.Cron.FiresWithin(from.Add(-s.Duration), to)
}

// applySchedules returns the bounded count, and the schedule that changed it. A minimum begins one start-up
// time early, so that its pods are ready on time. Where schedules disagree, a minimum beats a maximum.
func applySchedules(schedules []Schedule, at Situation, d Decision) (replicas int32, name string) {
	replicas = d.Replicas
	for _, s := range schedules {
		if s.Max > 0 && replicas > s.Max && s.activeWithin(at.Now, at.Now) {
			replicas, name = s.Max, s.Name
		}
	}
	for _, s := range schedules {
		if replicas < s.Min && s.activeWithin(at.Now, at.Now.Add(at.lead(d.Wish, s.Min))) {
			replicas, name = s.Min, s.Name
		}
	}
	return replicas, name
}
