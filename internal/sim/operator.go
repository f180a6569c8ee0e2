package sim

import (
	"context"
	"time"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/internal/demand"
	"github.com/foresail-dev/foresail/internal/forecast"
	"github.com/foresail-dev/foresail/internal/pilot"
	"github.com/foresail-dev/foresail/internal/series"
)

// Operator drives a pilot as package controllers does. Its first metric measures the workload; further ones are
// channels. Training takes one interval, except at the start.
type Operator struct {
	Pilot *pilot.Pilot
	// Past has the history of each metric from before the start, and of a channel also from after it. It may be nil.
	Past []demand.Record
	// History answers the queries for history. Nil means OwnHistory.
	History History
	// Decided, if not nil, is told of each decision, before it is carried out.
	Decided func(pilot.Outcome)
	// TrainingTime is the real time that training has taken.
	TrainingTime time.Duration

	// loaded is the end of the newest step that has been asked for.
	loaded  time.Time
	trained *pilot.Job
	// usage is Prometheus's answer at polled.
	usage  demand.Usage
	polled time.Time
}

// Act implements Autoscaler.
func (o *Operator) Act(ctx context.Context, c *Cluster) error {
	if !c.every(c.timing.Interval, c.timing.Tick) {
		return nil
	}
	installing := o.loaded.IsZero()
	if o.trained != nil {
		o.Pilot.Adopt(*o.trained)
		o.trained = nil
	}
	if err := o.load(ctx, c); err != nil {
		return err
	}
	for o.trained == nil && o.Pilot.Due() != forecast.NoWork {
		job, err := o.train(ctx)
		if err != nil {
			return err
		}
		if installing {
			o.Pilot.Adopt(job)
		} else {
			o.trained = &job
		}
	}
	o.decide(c)
	return nil
}

func (o *Operator) train(ctx context.Context) (pilot.Job, error) {
	started := time.Now()
	job := o.Pilot.Job()
	err := job.Run(ctx)
	o.TrainingTime += time.Since(started)
	return job, err
}

func (o *Operator) decide(c *Cluster) {
	metric := o.Pilot.Settings().Metrics[0]
	var input pilot.Input
	if metric.Type == v1alpha1.MetricQuery {
		input.Value = c.store.loadAt(c.now, c.now)
	} else {
		input.Snapshot = c.metrics.snapshot(c.now)
		input.Usage = o.pollUsage(c, input.Snapshot != nil)
	}
	outcome := o.Pilot.Decide(pilot.Observation{
		Now:      c.now,
		Interval: c.timing.Interval,
		Window:   c.timing.Window,
		Replicas: c.replicas,
		Current:  c.replicas,
		OneByOne: c.workload.OneByOne,
		Pods:     c.Pods(),
		Inputs:   []pilot.Input{input},
	})
	if o.Decided != nil {
		o.Decided(outcome)
	}
	o.Pilot.Scaled(c.now, c.replicas, outcome.Replicas)
	c.Scale(outcome.Replicas)
}

// pollUsage asks Prometheus less often while it is only the fallback.
func (o *Operator) pollUsage(c *Cluster, fallback bool) demand.Usage {
	if !fallback || c.now.Sub(o.polled) >= pilot.StandbyInterval(c.timing.Interval, c.timing.Window) {
		o.usage = c.store.usage(c.now, demand.UsageSpan(c.workload.Resource, c.timing.Window))
		o.polled = c.now
	}
	return o.usage
}

func (o *Operator) load(ctx context.Context, c *Cluster) error {
	settings := o.Pilot.Settings()
	end := o.Pilot.NewestStepEnd(c.now, c.timing.Window)
	if !end.After(o.loaded) {
		return nil
	}
	o.loaded = end
	chunks := make([]demand.Record, len(settings.Metrics))
	for i := range chunks {
		from, missing := o.Pilot.Missing(i, end)
		if !missing {
			continue
		}
		chunks[i] = demand.NewRecord(from, settings.Step, int(end.Sub(from)/settings.Step))
		if i < len(o.Past) {
			chunks[i] = o.Past[i].Merge(chunks[i], len(chunks[i].Total))
		}
		if i > 0 {
			continue
		}
		// The cluster has whole steps only from its start, and keeps only those that are read again.
		from = latest(from, end.Add(-keptSteps*settings.Step), series.Align(c.start.Add(settings.Step-1), settings.Step))
		if !from.Before(end) {
			continue
		}
		scraped, err := o.query(ctx, c, from, end)
		if err != nil {
			return err
		}
		chunks[i] = chunks[i].Merge(scraped, settings.HistorySteps)
	}
	o.Pilot.Ingest(chunks)
	c.store.forget(end.Add(-keptSteps*settings.Step - 2*c.timing.Window - max(demand.ReadinessMemory, settings.Startup)))
	return nil
}

// keptSteps is more than the pilot reads again.
const keptSteps = 14

func latest(t time.Time, others ...time.Time) time.Time {
	for _, other := range others {
		if other.After(t) {
			t = other
		}
	}
	return t
}

func (o *Operator) query(ctx context.Context, c *Cluster, from, to time.Time) (demand.Record, error) {
	settings := o.Pilot.Settings()
	if settings.Metrics[0].Type == v1alpha1.MetricQuery {
		record := demand.NewRecord(from, settings.Step, int(to.Sub(from)/settings.Step))
		for i := range record.Total {
			record.Total[i] = float32(c.store.loadAt(record.Time(i+1), c.now))
		}
		return record, nil
	}
	history := o.History
	if history == nil {
		history = OwnHistory
	}
	return history(ctx, c, o.Pilot.Past(0), from, to, settings.Step)
}
