package main

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"time"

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

// peakCores is what the trace is scaled to at the top of the rise: 16 of the sample's pods.
const peakCores = 6.4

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
	day, span, steepest := series.Steps(series.Day, demand.Step), series.Steps(2*time.Minute, demand.Step), 0.0
	rise := func(i int) float64 { return demand.Values[i+span-1] - demand.Values[i-1] }
	for i := max(2*day+1, len(demand.Values)-2*day); i+span < len(demand.Values); i++ {
		if recurring := min(rise(i), rise(i-day), rise(i-2*day)); recurring > steepest {
			l.rise, steepest = i, recurring
		}
	}
	if l.rise == 0 {
		return nil, errors.New("the trace needs three days or more, with a rise that comes back daily")
	}
	factor := peakCores / demand.Values[l.rise+span-1]
	for i := range l.Values {
		l.Values[i] *= factor
	}
	return l, nil
}

// riseAt moves the trace in time.
func (l *load) riseAt(at time.Time) { l.Start = at.Add(-time.Duration(l.rise) * l.Step) }

func (l *load) cores(at time.Time) float64 {
	return l.Values[stats.Clamp(l.Index(at), 0, len(l.Values)-1)]
}
