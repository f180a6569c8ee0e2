// Package sim is the simulated cluster. It runs a workload's pods tick by tick, scrapes them, and lets an
// autoscaler learn only what it would know by then: the operator's own pilot, or an HPA.
//
// `foresail simulate` and the closed-loop tests both use it. The end-to-end tests hold it against the real
// operator and the real Prometheus. It draws no random numbers and reads no clock.
package sim

import "time"

// Timing is the pace of the cluster. Every span is a multiple of Tick.
type Timing struct {
	Tick time.Duration
	// Scrape is the time between samples, and Lag how old one is when a query can first see it.
	Scrape, Lag time.Duration
	// Resolution is that of the metrics API, or zero if the cluster has none.
	Resolution time.Duration
	// Interval and Window are the operator's --interval and --rate-window.
	Interval, Window time.Duration
}

// DefaultTiming is that of an operator with default flags, and of metrics-server as its chart installs it.
func DefaultTiming() Timing {
	return Timing{
		Tick:       15 * time.Second,
		Scrape:     30 * time.Second,
		Lag:        15 * time.Second,
		Resolution: 15 * time.Second,
		Interval:   15 * time.Second,
		Window:     2 * time.Minute,
	}
}
