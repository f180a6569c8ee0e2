package controllers

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"time"

	ctrl "sigs.k8s.io/controller-runtime"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/internal/demand"
	"github.com/foresail-dev/foresail/internal/history"
	"github.com/foresail-dev/foresail/internal/pilot"
	"github.com/foresail-dev/foresail/internal/spec"
)

// reconcileTimeout keeps an API server that does not answer from holding a worker for ever.
const reconcileTimeout = 30 * time.Second

// pass is one reconcile of one WorkloadForecast.
type pass struct {
	*workload
	r   *reconciler
	wf  *v1alpha1.WorkloadForecast
	now time.Time

	pods   []demand.Pod
	inputs []pilot.Input
	// unreadable is the first reason why present demand is incomplete, and standDown why nothing is written.
	unreadable, standDown *problem
	overdue               *problem  // why pods that were ordered have not come
	floor                 *hpaFloor // set in HPAFloor mode
	outcome               *pilot.Outcome
}

// problem is a condition that the user can mend. As an error it ends a pass, to be tried again at the next interval.
type problem struct{ reason, message string }

func (p *problem) Error() string { return p.message }

func problemf(reason, format string, args ...any) *problem {
	return &problem{reason: reason, message: fmt.Sprintf(format, args...)}
}

// Reconcile makes one decision for one WorkloadForecast. Failures are retried at the next interval and not
// with a growing back-off, since an autoscaler that has backed off for minutes is no autoscaler.
func (r *reconciler) Reconcile(ctx context.Context, request ctrl.Request) (ctrl.Result, error) {
	ctx, cancel := context.WithTimeout(ctx, reconcileTimeout)
	defer cancel()
	wf := &v1alpha1.WorkloadForecast{}
	if err := r.client.Get(ctx, request.NamespacedName, wf); err != nil {
		if client.IgnoreNotFound(err) == nil {
			r.forget(request.NamespacedName)
		}
		return ctrl.Result{}, client.IgnoreNotFound(err)
	}

	next := history.Beat(wf.Namespace, time.Now(), r.Interval).Add(r.Interval)
	ours, err := r.takeCharge(ctx, wf)
	if ours && err == nil {
		err = r.manage(ctx, wf, next)
	}
	switch {
	case client.IgnoreNotFound(err) != nil:
		ctrl.LoggerFrom(ctx).Error(err, "The reconcile failed and will be tried again")
		return ctrl.Result{RequeueAfter: history.Backoff(min(r.Interval, 5*time.Second), 1)}, nil
	case !r.wants(wf) && wf.Status.Shard != r.shard():
		return ctrl.Result{}, nil
	default:
		return ctrl.Result{RequeueAfter: max(time.Millisecond, time.Until(next))}, nil
	}
}

func (r *reconciler) manage(ctx context.Context, wf *v1alpha1.WorkloadForecast, next time.Time) error {
	if wf.DeletionTimestamp != nil {
		r.forget(client.ObjectKeyFromObject(wf))
		return r.releaseHPAs(ctx, wf)
	}
	p := &pass{workload: r.remember(ctx, wf), r: r, wf: wf, now: time.Now()}
	p.mu.Lock()
	defer p.mu.Unlock()

	var err error
	for _, step := range []func(context.Context) error{
		p.configure, p.findTarget, p.readPodManagement, p.listPods, p.readDemand, p.checkRivals,
		p.decide, p.startLoading, p.explainOverdue, p.act,
	} {
		if err = step(ctx); err != nil {
			break
		}
	}
	p.noteDelay(next)
	stop := asProblem(err)
	if errors.As(err, new(*problem)) {
		err = nil
	}
	passing := err != nil || stop != nil && stop.reason == "TargetForbidden" // as just after a restart of the API server
	// A passing failure must not lower an HPA's floor; anything else that leaves it unmanaged does.
	if p.floor == nil && (!passing || wf.Spec.Suspend || wf.Spec.Mode != v1alpha1.ModeHPAFloor) {
		err = errors.Join(err, r.releaseHPAs(ctx, wf))
	}
	if p.pilot != nil {
		p.queueTraining()
		err = errors.Join(err, p.saveWhenDue(ctx))
	}
	p.publish(stop)
	return err
}

func asProblem(err error) *problem {
	var known *problem
	if err == nil || errors.As(err, &known) {
		return known
	}
	return problemf("APIError", "A request to the API server failed and will be tried again: %v", err)
}

// configure hands a new or changed spec to the pilot.
func (p *pass) configure(ctx context.Context) error {
	if p.pilot != nil && p.generation == p.wf.Generation {
		return nil
	}
	settings, err := spec.Parse(p.wf.Spec)
	if err != nil {
		return problemf("InvalidSpec", "Correct the spec: %s.", strings.ReplaceAll(err.Error(), "\n", "; "))
	}
	queries, err := p.confineQueries(settings)
	if err != nil {
		return err
	}
	if p.pilot == nil {
		fresh := pilot.New(settings)
		if err := p.restore(ctx, fresh); err != nil {
			return err
		}
		p.pilot, p.loading.backfillAt = fresh, p.now.Add(p.r.Interval*time.Duration(40+rand.IntN(200))) // spread over a fleet
	} else if err := p.reconfigure(ctx, settings); err != nil {
		return err
	}
	p.generation, p.queries = p.wf.Generation, queries
	p.loading.attempted, p.loading.retryAt = time.Time{}, time.Time{}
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

func (p *pass) decide(context.Context) error {
	current := p.target.replicas
	switch {
	case p.floor != nil:
		current = p.floor.current()
	case p.standDown == nil:
		// Another writer's lower count is no starting point for windows and rate limits: ours is restored at once.
		current = max(current, p.writes.applied)
	}
	outcome := p.pilot.Decide(pilot.Observation{
		Now:      p.now,
		Interval: p.r.Interval,
		Window:   p.r.prometheus.RateWindow(),
		Replicas: p.target.replicas,
		Current:  current,
		OneByOne: p.target.oneByOne,
		Pods:     p.pods,
		Inputs:   p.inputs,
	})
	if outcome.Missing != "" && p.unreadable == nil {
		p.unreadable = problemf("MetricsMissing",
			"Scaling down is held, because %s. Check the pods, and that Prometheus scrapes them.", outcome.Missing)
	}
	p.outcome = &outcome
	return nil
}

func (p *pass) act(ctx context.Context) error {
	switch {
	case p.standDown != nil:
		p.writes.applied = 0
		return nil
	case p.floor != nil:
		p.writes.applied = 0
		return p.raiseFloor(ctx)
	default:
		return p.scale(ctx)
	}
}

// noteDelay measures from when a decision was due until it has been carried out.
func (p *pass) noteDelay(next time.Time) {
	if !p.due.IsZero() && !p.now.Before(p.due) {
		p.r.metrics.decisionDelay.Observe(time.Since(p.due).Seconds())
	}
	p.due = next
}
