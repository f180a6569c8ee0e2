package controllers

import (
	"cmp"
	"context"
	"time"

	corev1 "k8s.io/api/core/v1"
	ctrl "sigs.k8s.io/controller-runtime"

	"github.com/foresail-dev/foresail/internal/demand"
	"github.com/foresail-dev/foresail/internal/history"
	"github.com/foresail-dev/foresail/internal/pilot"
	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/internal/spec"
)

// usageKey names the query that all workloads of a namespace share.
type usageKey struct {
	namespace string
	resource  corev1.ResourceName
}

// queryKey names a Query metric.
type queryKey struct{ namespace, query string }

// readDemand asks Prometheus about the present of each metric.
func (p *pass) readDemand(ctx context.Context) error {
	beat := history.Beat(p.wf.Namespace, p.now, p.r.Interval)
	for _, query := range p.queries {
		if query != "" {
			p.r.queries.Start(ctx, queryKey{p.wf.Namespace, query}, beat)
		}
	}
	for i, metric := range p.pilot.Settings().Metrics {
		input, err := p.read(ctx, metric, p.queries[i], beat)
		if err != nil {
			input.Failed = true
			p.unreadable = cmp.Or(p.unreadable, queryProblem(err))
		}
		p.inputs = append(p.inputs, input)
	}
	return nil
}

func (p *pass) read(ctx context.Context, metric spec.Metric, query string, beat time.Time) (pilot.Input, error) {
	if query != "" {
		value, err := p.r.queries.Get(ctx, queryKey{p.wf.Namespace, query}, beat)
		return pilot.Input{Value: value, LookBack: history.LookBack(query)}, err
	}
	usage, err := p.r.usage.Get(ctx, usageKey{p.wf.Namespace, pilot.Selection(metric).Resource}, beat)
	return pilot.Input{Usage: usage}, err
}

func (r *reconciler) fetchUsage(ctx context.Context, key usageKey) (demand.Usage, error) {
	usage, err := r.prometheus.Usage(ctx, key.namespace, key.resource, time.Now())
	return usage, logged(ctx, err)
}

// fetchValue gives up its place in line after a few intervals, by when a newer query has more to say.
func (r *reconciler) fetchValue(ctx context.Context, key queryKey) (value float64, err error) {
	waiting, cancel := context.WithTimeout(ctx, 4*r.Interval)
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
