package controllers

import (
	"context"
	"errors"
	"time"

	corev1 "k8s.io/api/core/v1"

	"github.com/foresail-dev/foresail/internal/demand"
	"github.com/foresail-dev/foresail/internal/history"
	"github.com/foresail-dev/foresail/internal/pilot"
	"github.com/foresail-dev/foresail/internal/podmetrics"
)

// usageKey names the query that all workloads of a namespace share.
type usageKey struct {
	namespace string
	resource  corev1.ResourceName
}

// sensor reads present CPU and memory from the metrics API and from Prometheus. It is safe for concurrent use.
type sensor struct {
	// snapshots is keyed by namespace, and is nil if the metrics API is turned off.
	snapshots *history.Poller[string, podmetrics.Snapshots]
	usage     *history.Poller[usageKey, demand.Usage]
	// standbyInterval is the time between queries to Prometheus while the metrics API answers.
	standbyInterval time.Duration
}

func newSensor(
	o Options,
	list func(context.Context, string) (podmetrics.Snapshots, error),
	query func(context.Context, usageKey) (demand.Usage, error),
) *sensor {
	s := &sensor{
		usage:           history.NewPoller(o.pace(), query),
		standbyInterval: pilot.StandbyInterval(o.Interval, o.Prometheus.RateWindow),
	}
	if o.MetricsAPI {
		s.snapshots = history.NewPoller(o.Interval, list)
	}
	return s
}

// awaitInput waits for requests that have been sent. Its error is that of Prometheus.
type awaitInput func() (pilot.Input, error)

// start asks both sources at once, unless that has been done for this beat.
func (s *sensor) start(ctx context.Context, key usageKey, beat time.Time) awaitInput {
	if s.snapshots == nil {
		query := s.usage.Start(ctx, key, beat)
		return func() (pilot.Input, error) { return s.fromPrometheus(ctx, key, query) }
	}
	queryBeat := beat
	if s.snapshot(key) != nil {
		queryBeat = history.Beat(key.namespace, beat, s.standbyInterval)
	}
	list := s.snapshots.Start(ctx, key.namespace, beat)
	query := s.usage.Start(ctx, key, queryBeat)
	return func() (pilot.Input, error) {
		history.AwaitEither(ctx, list, query)
		snapshot := s.snapshot(key)
		if snapshot == nil {
			return s.fromPrometheus(ctx, key, query)
		}
		usage, err := s.usage.Last(key)
		input := pilot.Input{Snapshot: snapshot, Usage: usage, Failed: err != nil}
		if errors.Is(err, history.ErrSlow) && !query.Overdue() {
			return input, nil
		}
		return input, err
	}
}

func (s *sensor) fromPrometheus(ctx context.Context, key usageKey, query history.Pending) (pilot.Input, error) {
	query.Await(ctx)
	usage, err := s.usage.Last(key)
	return pilot.Input{Usage: usage, Failed: err != nil}, err
}

// snapshot returns nil unless the metrics API has lately given something.
func (s *sensor) snapshot(key usageKey) demand.Snapshot {
	snapshots, _ := s.snapshots.Last(key.namespace) // a failure has been counted and logged, and is no workload's fault
	return snapshots[key.resource]
}
