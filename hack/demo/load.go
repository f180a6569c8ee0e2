package main

import (
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/foresail-dev/foresail/internal/example"
	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/internal/stats"
	"github.com/foresail-dev/foresail/internal/trace"
)

// load is a trace without gaps, and the step at which the rise that the demo shows begins.
type load struct {
	series.Series
	rise int
}

const (
	// coresPerPod is the sample's target: 80% of 500m.
	coresPerPod = 0.4
	// peakCores is what the trace is scaled to at the top of the rise: 16 of the sample's pods.
	peakCores = 6.4
)

func readLoad(path, column string) (*load, error) {
	demand := example.Demand(time.Date(2026, time.June, 1, 0, 0, 0, 0, time.UTC), time.Minute, 17*1440, 1)
	if path != "" {
		file, err := os.Open(path)
		if err != nil {
			return nil, err
		}
		defer file.Close()
		read, err := trace.Read(file, trace.Options{Column: column, DefaultStep: time.Minute})
		if err != nil {
			return nil, fmt.Errorf("%s: %w (with make, pass COLUMN=name)", path, err)
		}
		demand = read.Series
	}
	// The simulated pods must use something in every step.
	series.Window(demand.Values, slices.Clone(demand.Values), len(demand.Values)-1)

	l := &load{Series: demand}
	if l.rise = l.steepestDailyRise(); l.rise == 0 {
		return nil, errors.New("the trace needs three days or more, with a rise that comes back daily")
	}
	floats.Scale(peakCores/l.meanFrom(l.rise), l.Values)
	return l, nil
}

// stepsPerMinute is 1 for a coarser trace.
func (l *load) stepsPerMinute() int { return series.Steps(time.Minute, l.Step) }

// meanFrom returns the mean of the minute that begins with a step.
func (l *load) meanFrom(step int) float64 {
	return stat.Mean(l.Values[step:step+l.stepsPerMinute()], nil)
}

// steepestDailyRise returns the step of the last two days at which demand rises most, as it did on the two days before.
// It returns 0 if there is none.
func (l *load) steepestDailyRise() int {
	day := series.Steps(series.Day, l.Step)
	minute := l.stepsPerMinute()
	riseAt := func(step int) float64 { return l.meanFrom(step) - l.meanFrom(step-minute) }
	var best int
	var steepest float64
	for step := max(2*day+minute, len(l.Values)-2*day); step+minute <= len(l.Values); step++ {
		if recurring := min(riseAt(step), riseAt(step-day), riseAt(step-2*day)); recurring > steepest {
			best = step
			steepest = recurring
		}
	}
	return best
}

// schedule moves the trace in time, so that its rise comes on the first full minute after the lead-in.
func (l *load) schedule(now time.Time) {
	at := series.Align(now.Add(leadIn), time.Minute).Add(time.Minute)
	l.Start = at.Add(-time.Duration(l.rise) * l.Step)
}

func (l *load) riseTime() time.Time { return l.Time(l.rise) }

func (l *load) cores(at time.Time) float64 {
	return l.Values[stats.Clamp(l.Index(at), 0, len(l.Values)-1)]
}

func (l *load) podsNeeded(at time.Time) int32 {
	return int32(math.Ceil(l.cores(at)/coresPerPod - 1e-6))
}
