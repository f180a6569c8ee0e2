package controllers

import (
	"cmp"
	"context"
	"time"

	ctrl "sigs.k8s.io/controller-runtime"

	"github.com/foresail-dev/foresail/internal/demand"
	"github.com/foresail-dev/foresail/internal/history"
	"github.com/foresail-dev/foresail/internal/pilot"
	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/internal/spec"
)

// queryKey names a Query metric.
type queryKey struct{ namespace, query string }

// readDemand asks about the present of all metrics before it waits for any, so that the waits do not add up.
func (p *pass) readDemand(ctx context.Context) error {
	beat := history.Beat(p.wf.Namespace, p.now, p.r.Interval)
	var awaits []awaitInput
	for i, metric := range p.pilot.Settings().Metrics {
		awaits = append(awaits, p.startReading(ctx, metric, p.queries[i], beat))
	}
	for _, await := range awaits {
		input, err := await()
		switch {
		case err == nil:
		case input.Snapshot == nil:
			p.unreadable = cmp.Or(p.unreadable, queryProblem(err))
		default:
			p.noFallback = cmp.Or(p.noFallback, queryProblem(err))
		}
		p.inputs = append(p.inputs, input)
	}
	return nil
}

func (p *pass) startReading(ctx context.Context, metric spec.Metric, query string, beat time.Time) awaitInput {
	if query == "" {
		return p.r.sensor.start(ctx, usageKey{p.wf.Namespace, pilot.Selection(metric).Resource}, beat)
	}
	key := queryKey{p.wf.Namespace, query}
	p.r.queries.Start(ctx, key, beat)
	return func() (pilot.Input, error) {
		value, err := p.r.queries.Get(ctx, key, beat)
		return pilot.Input{Value: value, LookBack: history.LookBack(query), Failed: err != nil}, err
	}
}

// explainReadings turns what the decision found lacking in its inputs into problems.
func (p *pass) explainReadings(context.Context) error {
	p.sensings = p.pilot.Sensings()
	switch missing := p.outcome.Missing; {
	case missing == "" || p.unreadable != nil:
	case p.noFallback != nil:
		p.unreadable = problemf(p.noFallback.reason, "%s Scaling down is held, because %s.", p.noFallback, missing)
	default:
		p.unreadable = problemf("MetricsMissing", "Scaling down is held, because %s. Check the pods, and that Prometheus scrapes them.", missing)
	}
	for _, sensing := range p.sensings {
		if sensing.Unscraped != "" && p.noFallback == nil {
			p.noFallback = problemf("MetricsMissing", "%s, so the history has a gap. Check that it scrapes them.", sensing.Unscraped)
		}
	}
	return nil
}

func (r *reconciler) fetchUsage(ctx context.Context, key usageKey) (demand.Usage, error) {
	usage, err := r.prometheus.Usage(ctx, key.namespace, key.resource, time.Now())
	return usage, logged(ctx, err)
}

// fetchValue gives up its place in line after some intervals, by when a newer query has more to say.
func (r *reconciler) fetchValue(ctx context.Context, key queryKey) (value float64, err error) {
	waiting, cancel := context.WithTimeout(ctx, 4*r.pace())
	defer cancel()
	if r.liveQueries.Do(waiting, key.namespace, func() error {
		value, err = r.prometheus.Value(ctx, key.query, time.Now())
		return nil
	}) != nil {
		return series.Gap(), history.ErrSlow
	}
	return value, logged(ctx, err)
}

// logged gives the administrator the whole of a query's error, of which the status shows only a summary.
func logged(ctx context.Context, err error) error {
	if err != nil && ctx.Err() == nil {
		ctrl.LoggerFrom(ctx).Info("A query failed", "cause", err.Error())
	}
	return err
}

func queryProblem(err error) *problem {
	reason, summary := history.Describe(err)
	return problemf(reason, "%s.", summary)
}
