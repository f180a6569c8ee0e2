package replay

import (
	"context"
	"fmt"
	"time"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/internal/demand"
	"github.com/foresail-dev/foresail/internal/forecast"
	"github.com/foresail-dev/foresail/internal/pilot"
	"github.com/foresail-dev/foresail/internal/scaling"
	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/internal/sim"
	"github.com/foresail-dev/foresail/internal/spec"
	"github.com/foresail-dev/foresail/internal/stats"
)

// operation is what the operator did in the simulated cluster.
type operation struct {
	// replicas and ready have one entry for each tick of the test, and forecasts one for each step.
	replicas, ready []int32
	forecasts       []*forecast.Forecast
	timeline        []scaling.Change
	training        Training
}

// The operator is installed before the test by one start-up time and one step, and by a time to settle in and learn
// from its readings. That is a fifth of the history, within these bounds.
const leastSettling, mostSettling = 10 * time.Minute, 2 * series.Day

// operate installs the operator ahead of the test, and runs it through the test.
func operate(ctx context.Context, s Setup, j *judge) (*operation, error) {
	timing := j.Timing
	settling := stats.Clamp(j.ticks.Start.Sub(s.Demand.Start)/5, leastSettling, mostSettling)
	lead := time.Duration(series.Steps(j.Startup+settling+j.steps.Step, timing.Interval)) * timing.Interval
	start := j.ticks.Start.Add(-lead)
	// The cluster is scraped for a while before it starts.
	warmup := 2 * timing.Window / timing.Tick * timing.Tick
	before := s.Demand.Refine(s.Fine, start.Add(-warmup), timing.Tick, int((warmup+lead)/timing.Tick))
	known := s.Demand.Values[:max(0, s.Demand.Index(start))]

	settings := s.settings(j.Fleet)
	cluster := sim.New(sim.Workload{
		Resource: pilot.Selection(settings.Metrics[0]).Resource,
		Template: sim.Template{Startup: j.Startup},
		Replicas: j.needed(s.Demand.At(series.LastObserved(known))),
		Load: func(at time.Time) float64 {
			if at.Before(j.ticks.Start) {
				return before.At(before.Index(at))
			}
			return j.ticks.At(j.ticks.Index(at))
		},
	}, timing, start)
	operator := &sim.Operator{Pilot: pilot.New(settings), Past: s.past(start)}

	run := &operation{forecasts: make([]*forecast.Forecast, len(j.steps.Values))}
	err := cluster.Run(ctx, operator, j.ticks.End(), func(m sim.Moment) {
		if n := len(run.timeline); n == 0 || run.timeline[n-1].Replicas != m.Replicas {
			run.timeline = append(run.timeline, scaling.Change{At: m.At, Replicas: m.Replicas})
		}
		if m.At.Before(j.ticks.Start) {
			return
		}
		run.replicas = append(run.replicas, m.Replicas)
		run.ready = append(run.ready, m.Ready)
		if lastOfStep := j.steps.Index(m.At) != j.steps.Index(m.At.Add(timing.Tick)); lastOfStep {
			run.noteModels(operator.Pilot.Views()[0], j.steps)
		}
		if s.Progress != nil {
			s.Progress(len(run.replicas), len(j.ticks.Values))
		}
	})
	if err != nil {
		return nil, err
	}
	run.training.Seconds = operator.TrainingTime.Seconds()
	if run.training.InUse == "" && run.training.Trouble != "" {
		return nil, fmt.Errorf("no model could be trained: %s", run.training.Trouble)
	}
	return run, nil
}

func (o *operation) noteModels(view pilot.View, steps series.Series) {
	o.training.InUse = view.Health.InUse()
	if view.Health.Trouble != "" {
		o.training.Trouble = view.Health.Trouble
	}
	if f := view.Forecast; f != nil && steps.Index(f.Origin) >= 0 {
		o.forecasts[steps.Index(f.Origin)] = f
	}
}

// settings returns those of the WorkloadForecast that simulate suggests.
func (s Setup) settings(fleet Fleet) *spec.Settings {
	settings := &spec.Settings{
		Step:         s.Demand.Step,
		HistorySteps: s.HistorySteps,
		Zone:         s.Zone,
		Forecast:     s.Forecast,
		Policy:       scaling.Policy{Min: fleet.Min, Max: fleet.Max, Quantile: s.Forecast.Quantile},
		Startup:      fleet.Startup,
		Metrics:      []spec.Metric{{Name: "demand", Type: fleet.Metric, PerPod: fleet.PerPod, Baseline: series.Gap()}},
	}
	if fleet.Metric == v1alpha1.MetricQuery {
		settings.Metrics[0].Baseline = 0
	}
	for i := range s.Related {
		settings.Metrics = append(settings.Metrics, spec.Metric{Name: fmt.Sprint("channel", i), ChannelOnly: true})
	}
	return settings
}

// past returns the demand in the steps that begin before start, and all of each channel.
func (s Setup) past(start time.Time) []demand.Record {
	record := func(values []float64) demand.Record {
		r := demand.NewRecord(s.Demand.Start, s.Demand.Step, len(values))
		for i, v := range values {
			r.Total[i] = float32(v)
		}
		return r
	}
	records := []demand.Record{record(s.Demand.Values[:max(0, s.Demand.Index(start.Add(-1))+1)])}
	for _, channel := range s.Related {
		records = append(records, record(channel))
	}
	return records
}
