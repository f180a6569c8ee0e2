package controllers

import (
	"context"
	"strings"

	ctrl "sigs.k8s.io/controller-runtime"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/internal/pilot"
	"github.com/foresail-dev/foresail/internal/spec"
)

// configure hands a new or changed spec to the pilot.
func (p *pass) configure(ctx context.Context) error {
	if p.malformed != nil {
		return invalidSpec(p.malformed)
	}
	if p.pilot != nil && p.generation == p.wf.Generation {
		return nil
	}
	settings, err := spec.Parse(p.wf.Spec)
	if err != nil {
		return invalidSpec(err)
	}
	queries, err := p.confineQueries(settings)
	if err != nil {
		return err
	}
	p.extraMemory = extraMemory(settings)
	if err := p.apply(ctx, settings); err != nil {
		return err
	}
	p.generation = p.wf.Generation
	p.queries = queries
	return nil
}

func invalidSpec(err error) *problem {
	return problemf("InvalidSpec", "Correct the spec: %s.", strings.ReplaceAll(err.Error(), "\n", "; "))
}

// apply changes the pilot's settings. What they have no use or no room for is stored first.
func (p *pass) apply(ctx context.Context, settings *spec.Settings) error {
	if p.pilot == nil {
		p.pilot = pilot.New(settings)
		return nil
	}
	if p.learning == nil {
		p.pilot.Reconfigure(settings)
		return nil
	}
	if p.done.Err() != nil || !p.r.reserve(p.workload, p.extraMemory) {
		if err := p.r.save(ctx, p.workload, locked); err != nil {
			ctrl.LoggerFrom(ctx).Error(err, "The checkpoint lacks the newest steps")
		}
		p.r.stopLearning(p.workload)
		p.pilot = pilot.New(settings)
		return nil
	}
	if p.pilot.Fits(settings) {
		p.pilot.Reconfigure(settings)
	} else if err := p.reconfigureWithCopy(ctx, settings); err != nil {
		return err
	}
	p.resetLoading(p.now)
	p.learning.recalled = false
	return nil
}

func (p *pass) reconfigureWithCopy(ctx context.Context, settings *spec.Settings) error {
	old, err := p.pilot.Checkpoint(p.now)
	if err != nil {
		return err
	}
	p.learning.training.cancel()
	p.pilot.Reconfigure(settings)
	p.r.setAside(ctx, p.workload, old, pilot.ErrSpecChanged)
	return nil
}

func (p *pass) confineQueries(settings *spec.Settings) ([]string, error) {
	namespace := p.wf.Namespace
	if p.r.QueryMetrics == QueriesUnrestricted {
		namespace = ""
	}
	queries := make([]string, len(settings.Metrics))
	for i, m := range settings.Metrics {
		if m.Type != v1alpha1.MetricQuery {
			continue
		}
		if p.r.QueryMetrics == QueriesOff {
			return nil, problemf("QueryMetricsDisabled",
				"Query metrics are off. Remove metric %q, or ask the administrator for --query-metrics=namespaced.", m.Name)
		}
		var err error
		if queries[i], err = p.r.prometheus.Confine(m.Query, namespace); err != nil {
			return nil, problemf("InvalidQuery", "Correct metric %q: %v.", m.Name, err)
		}
	}
	return queries, nil
}
