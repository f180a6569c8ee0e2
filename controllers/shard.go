package controllers

import (
	"context"
	"strings"
	"time"

	coordinationv1 "k8s.io/api/coordination/v1"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	"k8s.io/apimachinery/pkg/labels"
	"k8s.io/utils/ptr"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/event"
	"sigs.k8s.io/controller-runtime/pkg/predicate"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/internal/series"
)

// A label says which shard should have an object; status.shard says which one does. A shard acts only on what
// it holds there, and takes an object only when it is free or its holder's lease has run out. So two shards
// never write at once, even while their caches disagree about the label, or their selectors overlap.

// shardReleased wakes the shard that waits for an object.
var shardReleased = predicate.Funcs{UpdateFunc: func(e event.UpdateEvent) bool {
	before, _ := e.ObjectOld.(*v1alpha1.WorkloadForecast)
	after, _ := e.ObjectNew.(*v1alpha1.WorkloadForecast)
	return before.Status.Shard != "" && before.Status.Shard != after.Status.Shard
}}

// shard returns this operator's name in status.shard, which is empty without leader election.
func (r *reconciler) shard() string {
	if r.Lease.Name == "" {
		return ""
	}
	return r.Lease.String()
}

func (r *reconciler) wants(wf *v1alpha1.WorkloadForecast) bool {
	return r.selector.Matches(labels.Set(wf.Labels))
}

// takeCharge claims or hands over wf as its labels ask, and reports whether it is ours to act on.
func (r *reconciler) takeCharge(ctx context.Context, wf *v1alpha1.WorkloadForecast) (bool, error) {
	holder := wf.Status.Shard
	if holder == r.shard() && r.wants(wf) {
		return true, nil
	}
	if holder == r.shard() {
		return false, r.handOver(ctx, wf)
	}
	if holder != "" || !r.wants(wf) {
		r.forget(client.ObjectKeyFromObject(wf))
	}
	if !r.wants(wf) {
		return false, nil
	}
	alive, err := r.shardAlive(ctx, holder)
	if apierrors.IsForbidden(err) && r.abandoned(wf) {
		alive, err = false, nil
	}
	if alive || err != nil {
		return false, err
	}
	err = r.setHolder(ctx, wf, r.shard())
	if apierrors.IsConflict(err) { // another shard was quicker, or the cache lacks our own claim
		return false, nil
	}
	return err == nil, err
}

// handOver saves the checkpoint that the next shard starts from, and then lets go.
func (r *reconciler) handOver(ctx context.Context, wf *v1alpha1.WorkloadForecast) error {
	var saved error
	if w := r.forget(client.ObjectKeyFromObject(wf)); w != nil {
		w.mu.Lock()
		defer w.mu.Unlock()
		saved = r.save(ctx, w)
	}
	if err := r.setHolder(ctx, wf, ""); err != nil {
		return err
	}
	return saved
}

func (r *reconciler) setHolder(ctx context.Context, wf *v1alpha1.WorkloadForecast, holder string) error {
	if wf.Status.Shard == holder {
		return nil
	}
	before := wf.DeepCopy()
	wf.Status.Shard = holder
	return r.client.Status().Patch(ctx, wf, client.MergeFromWithOptions(before, client.MergeFromWithOptimisticLock{}))
}

// sighting is when a version of an object was first seen.
type sighting struct {
	version string
	at      time.Time
}

// abandoned stands in for a lease that we may not read, such as that of an earlier installation in another
// namespace. A holder at work writes the status at least every other step.
func (r *reconciler) abandoned(wf *v1alpha1.WorkloadForecast) bool {
	stored, _ := r.sightings.Load(wf.UID)
	if seen, _ := stored.(sighting); seen.version == wf.ResourceVersion {
		step, _ := series.ParseDuration(string(wf.Spec.Forecast.Step)) // the schema has checked it
		return time.Since(seen.at) > 3*step+2*r.Interval
	}
	r.sightings.Store(wf.UID, sighting{wf.ResourceVersion, time.Now()})
	return false
}

// shardAlive reports whether a shard's lease is held.
func (r *reconciler) shardAlive(ctx context.Context, shard string) (bool, error) {
	namespace, name, ok := strings.Cut(shard, "/")
	if !ok {
		return false, nil
	}
	var lease coordinationv1.Lease
	if err := r.live.Get(ctx, client.ObjectKey{Namespace: namespace, Name: name}, &lease); err != nil {
		return false, client.IgnoreNotFound(err)
	}
	if ptr.Deref(lease.Spec.HolderIdentity, "") == "" || lease.Spec.RenewTime == nil {
		return false, nil
	}
	// Twice the duration allows for clocks that differ.
	return time.Since(lease.Spec.RenewTime.Time) < 2*time.Duration(ptr.Deref(lease.Spec.LeaseDurationSeconds, 0))*time.Second, nil
}
