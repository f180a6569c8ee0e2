// Package traffic is a server that burns CPU for each request, and a bounded, recurring load for it.
package traffic

import "time"

const (
	// Cost is the CPU time that a request takes, all included.
	Cost = 4 * time.Millisecond
	// Startup is how long a server waits before it listens.
	Startup = 27 * time.Second
)

// Wave is a load in cores that is High for Busy in each Period, and otherwise Low.
type Wave struct {
	Low, High    float64
	Period, Busy time.Duration
	// Rise is the time of any one rise.
	Rise time.Time
}

// sinceRise returns the time since the last rise, which may be at t.
func (w Wave) sinceRise(t time.Time) time.Duration {
	return (t.Sub(w.Rise)%w.Period + w.Period) % w.Period
}

// Cores returns the load at a time.
func (w Wave) Cores(at time.Time) float64 {
	if w.sinceRise(at) < w.Busy {
		return w.High
	}
	return w.Low
}

// NextRise returns the first rise after t.
func (w Wave) NextRise(t time.Time) time.Time { return t.Add(w.Period - w.sinceRise(t)) }
