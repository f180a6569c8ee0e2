// Package simtest runs closed-loop scenarios in the simulated cluster, for the tests of several packages.
package simtest

import (
	"cmp"
	"context"
	"math"
	"time"

	"sigs.k8s.io/yaml"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/internal/demand"
	"github.com/foresail-dev/foresail/internal/fixture"
	"github.com/foresail-dev/foresail/internal/pilot"
	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/internal/sim"
	"github.com/foresail-dev/foresail/internal/spec"
)

// T is what these helpers need of a plain test or a property test.
type T interface {
	Helper()
	Context() context.Context
	Fatal(...any)
	Errorf(string, ...any)
}

// Settings parses fields of a spec, given as YAML, over those of a Deployment with the predictor Seasonal.
func Settings(t T, fields string) *spec.Settings {
	t.Helper()
	s := v1alpha1.WorkloadForecastSpec{
		ScaleTargetRef: v1alpha1.TargetReference{APIVersion: "apps/v1", Kind: "Deployment", Name: sim.Name},
		MaxReplicas:    500,
		Predictor:      v1alpha1.PredictorSpec{Type: v1alpha1.PredictorSeasonal},
	}
	if err := yaml.UnmarshalStrict([]byte(fields), &s); err != nil {
		t.Fatal(err)
	}
	parsed, err := spec.Parse(s)
	if err != nil {
		t.Fatal(err)
	}
	return parsed
}

// Load is a load by the time since the start, which is negative in the past.
type Load func(elapsed time.Duration) float64

// Steady returns a load that stays within 1% of a level.
func Steady(level float64) Load {
	return func(elapsed time.Duration) float64 {
		minute := math.Floor(elapsed.Minutes())
		return level * (1 + 0.01*math.Sin(minute*minute))
	}
}

// Then returns a load that changes to next at the given time.
func (l Load) Then(at time.Duration, next Load) Load {
	return func(elapsed time.Duration) float64 {
		if elapsed < at {
			return l(elapsed)
		}
		return next(elapsed)
	}
}

// OneCore is a pod that requests one core, and is ready in a minute.
func OneCore() sim.Template { return sim.Template{Request: 1, Startup: time.Minute} }

// Scenario is a workload and what befalls it. Its zero values are 6 pods of OneCore, a target of 100% of CPU, a
// steady load of 5.5 cores, the default timing, and a start on fixture.Monday.
type Scenario struct {
	// Spec is the argument of Settings.
	Spec     string
	Workload sim.Workload
	Load     Load
	Events   []sim.Event
	// Past is how much history there is at the start, and Length how long it runs.
	Past, Length time.Duration
	Start        time.Time
	Timing       sim.Timing
	History      sim.History
	// Pilot, if not nil, runs in place of a new one for Spec.
	Pilot *pilot.Pilot
}

// Tick is a moment, and the last decision by then.
type Tick struct {
	sim.Moment
	Elapsed time.Duration
	Outcome pilot.Outcome
}

// Result is what came of a scenario.
type Result struct {
	Pilot *pilot.Pilot
	Ticks []Tick
	t     T
}

// Run runs the scenario under the operator.
func (s Scenario) Run(t T) *Result {
	t.Helper()
	s.setDefaults(t)
	result := &Result{Pilot: s.Pilot, t: t}
	var last pilot.Outcome
	operator := &sim.Operator{
		Pilot:   s.Pilot,
		Past:    []demand.Record{s.past()},
		History: s.History,
		Decided: func(o pilot.Outcome) { last = o },
	}
	err := sim.New(s.Workload, s.Timing, s.Start, s.Events...).Run(t.Context(), operator, s.Start.Add(s.Length), func(m sim.Moment) {
		result.Ticks = append(result.Ticks, Tick{Moment: m, Elapsed: m.At.Sub(s.Start), Outcome: last})
	})
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func (s *Scenario) setDefaults(t T) {
	t.Helper()
	if s.Pilot == nil {
		s.Pilot = pilot.New(Settings(t, cmp.Or(s.Spec, "metrics: [{type: CPU, targetUtilization: 100}]")))
	}
	if s.Load == nil {
		s.Load = Steady(5.5)
	}
	s.Start = cmp.Or(s.Start, fixture.Monday)
	s.Timing = cmp.Or(s.Timing, sim.DefaultTiming())
	s.Workload.Template = cmp.Or(s.Workload.Template, OneCore())
	s.Workload.Replicas = cmp.Or(s.Workload.Replicas, 6)
	s.Workload.Resource = pilot.Selection(s.Pilot.Settings().Metrics[0]).Resource
	s.Workload.Load = func(at time.Time) float64 { return s.Load(at.Sub(s.Start)) }
}

// past returns the history of the first pods, had they run without a fault.
func (s *Scenario) past() demand.Record {
	step := s.Pilot.Settings().Step
	steps := int(s.Past / step)
	record := demand.NewRecord(series.Align(s.Start, step).Add(-time.Duration(steps)*step), step, steps)
	idle := s.Workload.Template.Idle
	if sidecar := s.Workload.Template.Sidecar; sidecar != nil {
		idle += sidecar.Usage
	}
	const samples = 5
	for i := range record.Total {
		total := idle * float64(s.Workload.Replicas)
		for k := range time.Duration(samples) {
			total += s.Workload.Load(record.Time(i).Add(k*step/samples)) / samples
		}
		record.Total[i] = float32(total)
		record.Pods[i] = float32(s.Workload.Replicas)
	}
	return record
}

// End stands for the end of a run.
const End time.Duration = math.MaxInt64

// At returns the tick that holds the given time since the start, or the last one.
func (r *Result) At(elapsed time.Duration) Tick {
	return r.Ticks[min(int(elapsed/r.Ticks[1].Elapsed), len(r.Ticks)-1)]
}

// RequireReplicas fails the test unless the replicas stay in [least, most] during [from, to).
func (r *Result) RequireReplicas(from, to time.Duration, least, most int32) {
	r.t.Helper()
	if r.At(End).Elapsed < from {
		r.t.Errorf("the run ends before %v", from)
	}
	for _, tick := range r.Ticks {
		if tick.Elapsed >= from && tick.Elapsed < to && (tick.Replicas < least || tick.Replicas > most) {
			r.t.Errorf("after %v there are %d replicas, outside %d to %d: %s", tick.Elapsed, tick.Replicas, least, most, tick.Outcome.Reason)
			return
		}
	}
}
