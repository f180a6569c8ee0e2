package controllers

import (
	"cmp"
	"context"
	"fmt"

	corev1 "k8s.io/api/core/v1"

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

// readDemand reads each metric's present demand. What cannot be read is unknown, and never zero.
func (p *pass) readDemand(ctx context.Context) error {
	for i, metric := range p.pilot.Settings().Metrics {
		reading, err := p.read(ctx, metric, p.queries[i])
		if err != nil {
			reading = demand.Unknown("Prometheus gives no present demand")
			p.unreadable = cmp.Or(p.unreadable, queryProblem(err))
		} else if reading.Missing != "" {
			p.unreadable = cmp.Or(p.unreadable, problemf("MetricsMissing",
				"Scaling down is held, because %s. Check the pods, and that Prometheus scrapes them.", reading.Missing))
		}
		p.readings = append(p.readings, reading)
	}
	return nil
}

func (p *pass) read(ctx context.Context, metric spec.Metric, query string) (demand.Reading, error) {
	beat := history.Beat(p.wf.Namespace, p.now, p.r.Interval)
	if query != "" {
		value, err := p.r.queries.Get(ctx, query, beat)
		if err != nil || series.IsGap(value) {
			// A rate over a window that an outage has half emptied reads too low.
			if full := p.now.Add(history.LookBack(query)); full.After(p.queriesFull) {
				p.queriesFull = full
			}
			return demand.Unknown(fmt.Sprintf("the query of %s gives no number", metric.Name)), err
		}
		if p.now.Before(p.queriesFull) {
			return demand.Reading{Total: value, Settling: "the query's window is not yet full again"}, nil
		}
		return demand.Reading{Total: value}, nil
	}
	selection := pilot.Selection(metric)
	usage, err := p.r.usage.Get(ctx, usageKey{p.wf.Namespace, selection.Resource}, beat)
	return selection.Read(p.pods, usage, demand.Moment{Now: p.now, Window: p.r.prometheus.RateWindow(), Startup: p.pilot.Startup()}), err
}

func queryProblem(err error) *problem {
	reason, summary := history.Describe(err)
	return problemf(reason, "%s.", summary)
}
