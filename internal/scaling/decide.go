// Package scaling decides replica counts. It does no I/O, and takes the time as an argument.
package scaling

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/internal/stats"
)

// Policy is the user's limits on scaling.
type Policy struct {
	Min, Max  int32
	Behavior  Behavior
	Schedules []Schedule
}

// Situation is what is known at the moment of a decision.
type Situation struct {
	Now     time.Time
	Current int32
	// Startup is how long a pod ordered now takes to serve.
	Startup time.Duration
	Metrics []Metric
	// Hold, if not empty, says why scaling down is unsafe now.
	Hold string
}

// Limit names what kept a decision from being the wish. The values are condition reasons.
type Limit string

// The limits, in the order in which they apply.
const (
	NoLimit       Limit = ""
	ScaleDownHeld Limit = "ScaleDownHeld"
	Stabilizing   Limit = "Stabilizing"
	RateLimited   Limit = "RateLimited"
	BySchedule    Limit = "Schedule"
	ByMinReplicas Limit = "MinReplicas"
	ByMaxReplicas Limit = "MaxReplicas"
)

// Decision is a replica count and the one sentence that explains it.
type Decision struct {
	Replicas int32
	// Wish is the count before any limit.
	Wish   int32
	Limit  Limit
	Reason string
}

// Decider remembers the recent wishes and changes that a Behavior needs. The zero value is ready to use.
type Decider struct {
	wishes, changes []timed
}

// Decide returns the replicas to run now. Doubtful data may keep the count from falling, never from rising.
func (d *Decider) Decide(policy Policy, s Situation) Decision {
	best, hold := wish{reason: "Demand is unknown"}, s.Hold
	for _, metric := range s.Metrics {
		w, doubt := metric.wish(s.Now, s.Startup)
		if w.reason != "" && w.replicas >= best.replicas {
			best = w
		}
		hold = cmp.Or(hold, doubt)
	}

	decision := Decision{Replicas: best.replicas, Wish: best.replicas, Reason: best.reason + "."}
	limit := func(replicas int32, by Limit, why string) {
		if replicas != decision.Replicas {
			decision.Replicas, decision.Limit = replicas, by
			decision.Reason = fmt.Sprintf("%s; the count is %d because %s.", best.reason, replicas, why)
		}
	}
	if hold != "" {
		limit(max(best.replicas, s.Current), ScaleDownHeld, hold)
	}
	d.remember(policy.Behavior, s, min(decision.Replicas, policy.Max))
	limit(policy.Behavior.stabilize(d.wishes[:len(d.wishes)-1], s.Now, s.Current, decision.Replicas),
		Stabilizing, "the behavior's window or tolerance holds it")
	limit(policy.Behavior.limit(d.changes, s.Now, s.Current, decision.Replicas), RateLimited, "the behavior limits the rate of change")
	scheduled, name := applySchedules(policy.Schedules, s.Now, s.Startup, decision.Replicas)
	limit(scheduled, BySchedule, fmt.Sprintf("schedule %q applies", name))
	limit(max(decision.Replicas, policy.Min), ByMinReplicas, "that is minReplicas")
	limit(min(decision.Replicas, policy.Max), ByMaxReplicas, "that is maxReplicas")
	if decision.Replicas == decision.Wish {
		decision.Limit, decision.Reason = NoLimit, best.reason+"."
	}
	return decision
}

// remember adds a wish. The first call also adds the current count, so that a restart does not empty the window.
func (d *Decider) remember(b Behavior, s Situation, replicas int32) {
	if d.wishes == nil {
		d.wishes = []timed{{s.Now, s.Current}}
	}
	d.wishes = append(since(d.wishes, s.Now, max(b.Up.Window, b.Down.Window)), timed{s.Now, replicas})
	d.changes = since(d.changes, s.Now, max(b.Up.longestPeriod(), b.Down.longestPeriod()))
}

// Scaled records a change that was carried out, for the rate limits.
func (d *Decider) Scaled(at time.Time, from, to int32) {
	if from != to {
		d.changes = append(d.changes, timed{at, to - from})
	}
}

// Change is a replica count from a moment on.
type Change struct {
	At       time.Time
	Replicas int32
}

// Outlook returns the changes to expect while the forecasts last, if they stay as they are and come true.
func (d *Decider) Outlook(policy Policy, s Situation, interval time.Duration) []Change {
	ahead := Decider{wishes: slices.Clone(d.wishes), changes: slices.Clone(d.changes)}
	s.Metrics, s.Hold = slices.Clone(s.Metrics), ""
	var changes []Change
	for len(s.Metrics) > 0 {
		s.Now = series.Align(s.Now, interval).Add(interval)
		for i := range s.Metrics {
			m := &s.Metrics[i]
			if m.Forecast == nil || m.Forecast.Index(s.Now.Add(s.Startup)) >= len(m.Forecast.Need) {
				return changes
			}
			step := stats.Clamp(m.Forecast.Index(s.Now), 0, len(m.Forecast.Need)-1)
			m.Present, m.Doubt, m.Saturated = min(m.Forecast.Point[step], m.Forecast.Need[step]), "", 0
		}
		if replicas := ahead.Decide(policy, s).Replicas; replicas != s.Current {
			ahead.Scaled(s.Now, s.Current, replicas)
			changes, s.Current = append(changes, Change{s.Now, replicas}), replicas
		}
	}
	return changes
}
