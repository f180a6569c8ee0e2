package controllers

import (
	"cmp"
	"context"
	"encoding/json"
	"strings"
	"time"

	coordinationv1 "k8s.io/api/coordination/v1"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	"k8s.io/apimachinery/pkg/labels"
	"k8s.io/apimachinery/pkg/types"
	"k8s.io/utils/ptr"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/internal/spec"
)

// A label says which shard should have an object; status.shard says which one does. A shard acts only on what
// it holds there, and takes an object only when it is free, or its holder has died or no longer looks after it.
// So two shards never write at once, even while their caches disagree about the label, or their selectors overlap.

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
	if alive, err := r.shardAlive(ctx, holder); (alive || err != nil) && !r.abandoned(wf) {
		return false, err
	}
	r.sightings.Delete(client.ObjectKeyFromObject(wf))
	err := r.setHolder(ctx, wf, r.shard())
	if apierrors.IsConflict(err) { // another shard was quicker, or the cache lacks our own claim
		return false, nil
	}
	return err == nil, err
}

// handOver saves the checkpoint that the next shard starts from, and then lets go.
func (r *reconciler) handOver(ctx context.Context, wf *v1alpha1.WorkloadForecast) error {
	var saved error
	if w := r.forget(client.ObjectKeyFromObject(wf)); w != nil {
		saved = r.saveLast(ctx, w)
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
	patch, err := json.Marshal(map[string]any{
		"metadata": map[string]string{"resourceVersion": wf.ResourceVersion},
		"status":   map[string]string{"shard": holder},
	})
	if err != nil {
		return err
	}
	patched := forecastRef(wf)
	if err := r.client.Status().Patch(ctx, patched, client.RawPatch(types.MergePatchType, patch)); err != nil {
		return err
	}
	wf.ResourceVersion = patched.ResourceVersion
	wf.Status.Shard = holder
	return nil
}

// sighting is when a sign of a holder's work was first seen.
type sighting struct {
	sign string
	at   time.Time
}

// abandoned reports whether the holder has stopped writing the status, which it does at least every other step.
// Its lease may live on, as when the namespace has moved to another release, or be one that we may not read.
func (r *reconciler) abandoned(wf *v1alpha1.WorkloadForecast) bool {
	sign := wf.ResourceVersion
	if wf.Status.ObservedAt != nil {
		sign = wf.Status.Shard + wf.Status.ObservedAt.String()
	}
	key := client.ObjectKeyFromObject(wf)
	stored, _ := r.sightings.Load(key)
	if seen, _ := stored.(sighting); seen.sign == sign {
		return time.Since(seen.at) > r.longestSilence(wf)
	}
	r.sightings.Store(key, sighting{sign, time.Now()})
	return false
}

// longestSilence is how long the status may stand still while an operator runs the object.
func (r *reconciler) longestSilence(wf *v1alpha1.WorkloadForecast) time.Duration {
	return 3 * (stepOf(wf) + r.Interval)
}

// stepOf returns the step even of a spec that is otherwise invalid.
func stepOf(wf *v1alpha1.WorkloadForecast) time.Duration {
	step, _ := series.ParseDuration(string(wf.Spec.Forecast.Step)) // the schema has checked it
	return cmp.Or(step, spec.DefaultStep)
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
