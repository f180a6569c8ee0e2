package main

import (
	"errors"
	"fmt"
)

// What one operator may take for up to 1,000 workloads, beside maxDecisionDelay.
const (
	maxCores            = 0.25
	maxMemoryBytes      = 600e6
	maxQueriesPerSecond = 10
	// minMetricsAPIShare leaves room for a workload whose pods are all being replaced.
	minMetricsAPIShare = 0.95
)

// footprint holds the figures that have a limit.
type footprint struct {
	steadyCores, trainingCores float64
	memoryBytes                float64
	// delaySeconds is the worse p99 of the time under training and the steady time.
	delaySeconds     float64
	queriesPerSecond float64
	// metricsAPIShare is the part of the steady readings that came from the metrics API.
	metricsAPIShare float64
}

// check names each figure that is past its limit, or is no number.
func (f footprint) check() error {
	var errs []error
	atMost := func(name string, value, limit float64) {
		if !(value <= limit) {
			errs = append(errs, fmt.Errorf("%s: %.4g is over the limit of %.4g", name, value, limit))
		}
	}
	atMost("cores, with the projected training", f.steadyCores+f.trainingCores, maxCores)
	atMost("megabytes of resident memory", f.memoryBytes/1e6, maxMemoryBytes/1e6)
	atMost("seconds of decision delay at p99", f.delaySeconds, maxDecisionDelay.Seconds())
	atMost("queries to Prometheus a second", f.queriesPerSecond, maxQueriesPerSecond)
	atMost("share of readings not from the metrics API", 1-f.metricsAPIShare, 1-minMetricsAPIShare)
	return errors.Join(errs...)
}
