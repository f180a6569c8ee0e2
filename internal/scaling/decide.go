// Package scaling decides replica counts. It does no I/O, and takes the time as an argument.
package scaling

import (
	"cmp"
	"fmt"
	"time"

	"github.com/foresail-dev/foresail/internal/demand"
	"github.com/foresail-dev/foresail/internal/series"
)

// Policy is the user's limits on scaling.
type Policy struct {
	Min, Max int32
	// Quantile, between 0 and 1, sets the price of shortage: a missing pod costs Quantile/(1-Quantile) idle ones.
	Quantile  float64
	Behavior  Behavior
	Schedules []Schedule
}

// risk is the chance of being needed at which a pod just pays for itself.
func (p Policy) risk() float64 { return 1 - p.Quantile }

// Situation is what is known at the moment of a decision.
type Situation struct {
	Now     time.Time
	Current int32
	// Serving counts the ready pods.
	Serving int32
	Removal demand.Removal
	// Startup is how long a pod ordered now takes to serve. With OneByOne, each pod waits for the one before.
	Startup  time.Duration
	OneByOne bool
	// Interval is the time until the next decision.
	Interval time.Duration
	Metrics  []Metric
}

// lead returns how long before they are needed so many replicas must be ordered. Pods that start one by one are
// counted from those that are needed now, so that an order is not taken back when its first pods come early.
func (s Situation) lead(neededNow, replicas int32) time.Duration {
	if !s.OneByOne {
		return s.Startup + s.Interval
	}
	queued := float64(max(1, replicas-min(neededNow, s.Serving)))
	return time.Duration(min(queued*float64(s.Startup), float64(series.Day))) + s.Interval
}

// Limit names what kept a decision from being the wish. The values are condition reasons.
type Limit string

// The limits.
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
// Only the user's own schedules and bounds can take it under what measured usage needs.
func (d *Decider) Decide(policy Policy, s Situation) Decision {
	best := wish{reason: "Demand is unknown"}
	hold := ""
	for _, metric := range s.Metrics {
		w, doubt := metric.wish(s, policy.risk())
		w = metric.grow(w, s, policy.risk())
		if w.reason != "" && w.replicas >= best.replicas {
			best = w
		}
		hold = cmp.Or(hold, doubt)
	}

	decision := Decision{Replicas: best.replicas, Wish: best.replicas, Reason: best.reason + "."}
	limit := func(replicas int32, by Limit, why string) {
		if replicas != decision.Replicas {
			decision.Replicas = replicas
			decision.Limit = by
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
	fewest, why := s.fewest()
	limit(max(decision.Replicas, fewest), ScaleDownHeld, why)
	scheduled, name := applySchedules(policy.Schedules, s, decision)
	limit(scheduled, BySchedule, fmt.Sprintf("schedule %q applies", name))
	limit(max(decision.Replicas, policy.Min), ByMinReplicas, "that is minReplicas")
	limit(min(decision.Replicas, policy.Max), ByMaxReplicas, "that is maxReplicas")
	if decision.Replicas == decision.Wish {
		decision.Limit = NoLimit
		decision.Reason = best.reason + "."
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
