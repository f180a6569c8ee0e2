package controllers

import (
	"cmp"
	"context"

	corev1 "k8s.io/api/core/v1"

	"github.com/foresail-dev/foresail/internal/history"
	"github.com/foresail-dev/foresail/internal/pilot"
	"github.com/foresail-dev/foresail/internal/spec"
)

// usageKey names the query that all workloads of a namespace share.
type usageKey struct {
	namespace string
	resource  corev1.ResourceName
}

// readDemand asks Prometheus about the present of each metric.
func (p *pass) readDemand(ctx context.Context) error {
	for i, metric := range p.pilot.Settings().Metrics {
		input, err := p.read(ctx, metric, p.queries[i])
		if err != nil {
			input.Failed = true
			p.unreadable = cmp.Or(p.unreadable, queryProblem(err))
		}
		p.inputs = append(p.inputs, input)
	}
	return nil
}

func (p *pass) read(ctx context.Context, metric spec.Metric, query string) (pilot.Input, error) {
	beat := history.Beat(p.wf.Namespace, p.now, p.r.Interval)
	if query != "" {
		value, err := p.r.queries.Get(ctx, query, beat)
		return pilot.Input{Value: value, LookBack: history.LookBack(query)}, err
	}
	usage, err := p.r.usage.Get(ctx, usageKey{p.wf.Namespace, pilot.Selection(metric).Resource}, beat)
	return pilot.Input{Usage: usage}, err
}

func queryProblem(err error) *problem {
	reason, summary := history.Describe(err)
	return problemf(reason, "%s.", summary)
}
