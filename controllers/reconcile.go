package controllers

import (
	"context"
	"errors"
	"time"

	apierrors "k8s.io/apimachinery/pkg/api/errors"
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
	r     *reconciler
	watch *watch
	wf    *v1alpha1.WorkloadForecast
	// malformed is why the spec of wf could not be decoded.
	malformed error
	now       time.Time

	pods     []demand.Pod
	inputs   []pilot.Input
	floor    *hpaFloor // set in HPAFloor mode
	outcome  *pilot.Outcome
	sensings []pilot.Sensing

	unreadable  *problem // the first reason why present demand is incomplete
	noFallback  *problem // why Prometheus gives no present usage, where the metrics API does
	standDown   *problem // why nothing is written
	overdue     *problem // why pods that were ordered have not come
	notLearning *problem // why there is no history and no model
}

// Reconcile makes one decision for one WorkloadForecast. Failures are retried at the next interval and not
// with a growing back-off, since an autoscaler that has backed off for minutes is no autoscaler.
func (r *reconciler) Reconcile(ctx context.Context, request ctrl.Request) (ctrl.Result, error) {
	ctx, cancel := context.WithTimeout(ctx, reconcileTimeout)
	defer cancel()
	next := history.Beat(request.Namespace, time.Now(), r.Interval).Add(r.Interval)
	again, err := r.visit(ctx, request.NamespacedName, next)
	switch {
	case client.IgnoreNotFound(err) != nil:
		ctrl.LoggerFrom(ctx).Error(err, "The reconcile failed and will be tried again")
		return ctrl.Result{RequeueAfter: history.Backoff(min(r.Interval, 5*time.Second), 1)}, nil
	case again:
		return ctrl.Result{RequeueAfter: max(time.Millisecond, time.Until(next))}, nil
	default:
		return ctrl.Result{}, nil
	}
}

// visit does what an object needs of this operator, and reports whether it will need more at the next interval.
func (r *reconciler) visit(ctx context.Context, key client.ObjectKey, next time.Time) (again bool, err error) {
	watch := r.watchOf(key.Namespace)
	if watch == nil {
		return r.loseSight(key), nil
	}
	raw := spec.Raw()
	if err := watch.Get(ctx, key, raw); apierrors.IsNotFound(err) {
		r.forget(key)
		r.sightings.Delete(key)
		return r.releaseOrphans(ctx, watch, key)
	} else if err != nil {
		return true, err
	}
	wf, malformed := spec.Decode(raw)
	ours, err := r.takeCharge(ctx, wf)
	switch {
	case err != nil || !ours:
		return r.wants(wf) || wf.Status.Shard == r.shard(), err
	case wf.DeletionTimestamp != nil:
		r.forget(key)
		if err := r.releaseHPAs(ctx, watch, key, ""); err != nil {
			return true, err
		}
		return true, r.removeFinalizer(ctx, wf)
	default:
		p := &pass{workload: r.remember(ctx, wf), r: r, watch: watch, wf: wf, malformed: malformed}
		return true, errors.Join(p.run(ctx, next), r.removeFinalizer(ctx, wf))
	}
}

func (p *pass) run(ctx context.Context, next time.Time) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.now = time.Now()
	stop, err := asProblem(p.r.guard(p.workload, func() error { return p.decideAndAct(ctx) }))
	p.noteDelay(next)
	err = errors.Join(err, p.releaseUnmanaged(ctx))
	crash, _ := asProblem(p.r.guard(p.workload, func() error {
		if p.learning != nil {
			p.queueTraining()
			p.saveWhenDue()
		}
		p.publish(stop)
		return nil
	}))
	if crash != nil {
		p.publish(crash)
	}
	return err
}

func (p *pass) decideAndAct(ctx context.Context) error {
	for _, step := range []func(context.Context) error{
		p.configure, p.startLearning, p.findTarget, p.readPodManagement, p.listPods, p.readDemand, p.checkRivals,
		p.decide, p.explainReadings, p.startLoading, p.explainOverdue, p.act,
	} {
		if err := step(ctx); err != nil {
			return err
		}
	}
	return nil
}

func (p *pass) decide(context.Context) error {
	// Another writer's lower count is no starting point for windows and rate limits: ours is restored at once.
	current := p.target.replicas
	switch {
	case p.floor != nil:
		current = max(1, p.floor.current(), p.floored.ours())
	case p.standDown == nil:
		current = max(current, p.target.replicasField.ours())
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
	p.outcome = &outcome
	return nil
}

func (p *pass) act(ctx context.Context) error {
	switch {
	case p.standDown != nil:
		p.target.replicasField.release()
		return nil
	case p.floor != nil:
		p.target.replicasField.release()
		return p.raiseFloor(ctx)
	default:
		return p.scale(ctx)
	}
}

// noteDelay measures from when a decision was due until it has been carried out.
func (p *pass) noteDelay(next time.Time) {
	if !p.due.IsZero() && !p.now.Before(p.due) {
		p.delay = time.Since(p.due)
		p.r.metrics.decisionDelay.Observe(p.delay.Seconds())
	}
	p.due = next
}
