package controllers

import (
	"context"
	"strconv"

	autoscalingv2 "k8s.io/api/autoscaling/v2"
	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/util/resourceversion"
	"k8s.io/utils/ptr"
	"sigs.k8s.io/controller-runtime/pkg/client"
)

// The HPA itself carries what is needed to undo the floor, written in the same request as the floor. That
// survives any restart, and the WorkloadForecast itself.
const (
	floorOwnerKey    = "foresail.dev/floor-owner"
	floorOriginalKey = "foresail.dev/original-min-replicas"
	floorAppliedKey  = "foresail.dev/applied-min-replicas"
)

// hpaFloor is an HPA whose minReplicas we manage.
type hpaFloor struct {
	hpa *autoscalingv2.HorizontalPodAutoscaler
}

// floorState follows the HPA of a workload in HPAFloor mode.
type floorState struct {
	sharedField
	// hpa is as our last write left it, for while the cache lags behind.
	hpa *autoscalingv2.HorizontalPodAutoscaler
	// warnedOf is the manager that has been warned about.
	warnedOf string
}

// newest returns a copy of the cached HPA, or of ours if that is newer.
func (s *floorState) newest(cached *autoscalingv2.HorizontalPodAutoscaler) *hpaFloor {
	if s.hpa == nil || s.hpa.UID != cached.UID {
		*s = floorState{hpa: cached}
	}
	if order, err := resourceversion.CompareResourceVersion(cached.ResourceVersion, s.hpa.ResourceVersion); err != nil || order >= 0 {
		s.hpa = cached
	}
	s.hpa = s.hpa.DeepCopy()
	return &hpaFloor{s.hpa}
}

func (f hpaFloor) current() int32 { return ptr.Deref(f.hpa.Spec.MinReplicas, 1) }

func (f hpaFloor) owner() string { return f.hpa.Annotations[floorOwnerKey] }

// standing reports whether minReplicas is what the annotations say that we wrote.
func (f hpaFloor) standing() bool {
	return f.hpa.Annotations[floorAppliedKey] == strconv.Itoa(int(f.current()))
}

// original returns the user's own minReplicas. A value that we did not write is the user's newest word.
func (f hpaFloor) original() int32 {
	stored, err := strconv.ParseInt(f.hpa.Annotations[floorOriginalKey], 10, 32)
	if err != nil || !f.standing() {
		return f.current()
	}
	return min(int32(stored), f.hpa.Spec.MaxReplicas)
}

// within fits a decision into the HPA's own bounds. No decision is under 1, so 1 leaves a minimum of 0 alone.
func (f hpaFloor) within(replicas int32) int32 {
	if replicas <= 1 {
		return f.original()
	}
	return min(max(replicas, f.original()), f.hpa.Spec.MaxReplicas)
}

// set writes minReplicas on behalf of owner. Without an owner it also removes our annotations.
func (f hpaFloor) set(ctx context.Context, c client.Client, owner string, floor int32) error {
	after := f.hpa.DeepCopy()
	after.Spec.MinReplicas = &floor
	for key, value := range map[string]string{
		floorOwnerKey:    owner,
		floorOriginalKey: strconv.Itoa(int(f.original())),
		floorAppliedKey:  strconv.Itoa(int(floor)),
	} {
		if owner == "" {
			delete(after.Annotations, key)
		} else {
			metav1.SetMetaDataAnnotation(&after.ObjectMeta, key, value)
		}
	}
	if err := c.Patch(ctx, after, client.MergeFromWithOptions(f.hpa, client.MergeFromWithOptimisticLock{})); err != nil {
		return err
	}
	*f.hpa = *after
	return nil
}

func (f hpaFloor) minimumManager() string { return ownerName("minReplicas", f.hpa.ManagedFields) }

// raiseFloor sets the HPA's minReplicas to the decision.
func (p *pass) raiseFloor(ctx context.Context) error {
	p.warnOfApplier()
	from, to := p.floor.current(), p.floor.within(p.outcome.Replicas)
	kept, err := p.floored.keep(p.now, p.r.pace(), fieldWrite{
		found:  from,
		wanted: to,
		owner:  p.floor.minimumManager,
		write: func() error {
			if err := p.floor.set(ctx, p.r.client, p.wf.Name, to); err != nil {
				return err
			}
			p.noteScaled(max(from, p.floored.ours()), to)
			p.r.record(p.identity, corev1.EventTypeNormal, "FloorSet", "Scale",
				"Set minReplicas of HorizontalPodAutoscaler %s from %d to %d. %s", p.floor.hpa.Name, from, to, p.outcome.Reason)
			return nil
		},
	})
	if kept && to == p.floor.original() { // the user's own minimum is the user's to change
		p.floored.release()
	}
	if outdated := p.floor.owner() != "" && (p.floor.owner() != p.wf.Name || !p.floor.standing()); kept && outdated {
		return p.floor.set(ctx, p.r.client, p.wf.Name, to)
	}
	return err
}

// warnOfApplier speaks up before our write takes the field from a tool whose next apply will then conflict.
func (p *pass) warnOfApplier() {
	for _, entry := range othersOwning("minReplicas", p.floor.hpa.ManagedFields) {
		if entry.Operation != metav1.ManagedFieldsOperationApply || entry.Manager == p.floored.warnedOf {
			continue
		}
		p.floored.warnedOf = entry.Manager
		p.r.record(p.identity, corev1.EventTypeWarning, "MinReplicasApplied", "Scale",
			"%s applies spec.minReplicas of HorizontalPodAutoscaler %s, and will conflict with the floor. "+
				"Leave the field out of the HPA's manifest, and set the minimum in this WorkloadForecast.", entry.Manager, p.floor.hpa.Name)
		return
	}
}
