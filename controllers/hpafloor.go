package controllers

import (
	"context"
	"strconv"

	autoscalingv2 "k8s.io/api/autoscaling/v2"
	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/api/equality"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/utils/ptr"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/controller/controllerutil"
	"sigs.k8s.io/controller-runtime/pkg/event"
	"sigs.k8s.io/controller-runtime/pkg/predicate"

	"github.com/foresail-dev/foresail/api/v1alpha1"
)

// The HPA itself carries what is needed to undo the floor, written in the same request as the floor. That
// survives any restart. The finalizer keeps the WorkloadForecast until it has been undone.
const (
	floorOwnerKey    = "foresail.dev/floor-owner"
	floorOriginalKey = "foresail.dev/original-min-replicas"
	floorAppliedKey  = "foresail.dev/applied-min-replicas"
	floorFinalizer   = "foresail.dev/restore-hpa"
)

var hpaSpecChanged = predicate.Funcs{UpdateFunc: func(e event.UpdateEvent) bool {
	before, _ := e.ObjectOld.(*autoscalingv2.HorizontalPodAutoscaler)
	after, _ := e.ObjectNew.(*autoscalingv2.HorizontalPodAutoscaler)
	return !equality.Semantic.DeepEqual(before.Spec, after.Spec)
}}

// hpaFloor is an HPA whose minReplicas we manage.
type hpaFloor struct {
	hpa *autoscalingv2.HorizontalPodAutoscaler
}

func (f hpaFloor) current() int32 { return ptr.Deref(f.hpa.Spec.MinReplicas, 1) }

// original returns the user's own minReplicas. A value that we did not write is the user's newest word.
func (f hpaFloor) original() int32 {
	stored, err := strconv.ParseInt(f.hpa.Annotations[floorOriginalKey], 10, 32)
	if err != nil || f.hpa.Annotations[floorAppliedKey] != strconv.Itoa(int(f.current())) {
		return f.current()
	}
	return min(int32(stored), f.hpa.Spec.MaxReplicas)
}

// set writes minReplicas on behalf of owner. Without an owner it also removes our annotations.
func (f hpaFloor) set(ctx context.Context, c client.Client, owner string, floor int32) error {
	before := f.hpa.DeepCopy()
	for key, value := range map[string]string{
		floorOwnerKey: owner, floorOriginalKey: strconv.Itoa(int(f.original())), floorAppliedKey: strconv.Itoa(int(floor)),
	} {
		if delete(f.hpa.Annotations, key); owner != "" {
			metav1.SetMetaDataAnnotation(&f.hpa.ObjectMeta, key, value)
		}
	}
	f.hpa.Spec.MinReplicas = &floor
	if equality.Semantic.DeepEqual(before, f.hpa) {
		return nil
	}
	return c.Patch(ctx, f.hpa, client.MergeFromWithOptions(before, client.MergeFromWithOptimisticLock{}))
}

// raiseFloor sets the HPA's minReplicas to the decision, within the HPA's own bounds.
func (p *pass) raiseFloor(ctx context.Context) error {
	if err := p.r.editFinalizer(ctx, p.wf, controllerutil.AddFinalizer); err != nil {
		return err
	}
	if err := restoreHPAs(ctx, p.r.client, p.r.client, p.wf, p.floor.hpa.Name); err != nil {
		return err
	}
	from, to := p.floor.current(), min(max(p.outcome.Replicas, p.floor.original()), p.floor.hpa.Spec.MaxReplicas)
	if err := p.floor.set(ctx, p.r.client, p.wf.Name, to); err != nil || from == to {
		return err
	}
	p.noteScaled(from, to)
	p.r.events.Eventf(p.wf, nil, corev1.EventTypeNormal, "FloorSet", "Scale",
		"Set minReplicas of HorizontalPodAutoscaler %s from %d to %d. %s", p.floor.hpa.Name, from, to, p.outcome.Reason)
	return nil
}

// releaseHPAs gives back every floor that wf holds. It reads past the cache, which may lack our last write.
func (r *reconciler) releaseHPAs(ctx context.Context, wf *v1alpha1.WorkloadForecast) error {
	if !controllerutil.ContainsFinalizer(wf, floorFinalizer) {
		return nil
	}
	if err := restoreHPAs(ctx, r.live, r.client, wf, ""); err != nil {
		return err
	}
	return r.editFinalizer(ctx, wf, controllerutil.RemoveFinalizer)
}

func restoreHPAs(ctx context.Context, reader client.Reader, writer client.Client, wf *v1alpha1.WorkloadForecast, except string) error {
	var list autoscalingv2.HorizontalPodAutoscalerList
	if err := reader.List(ctx, &list, client.InNamespace(wf.Namespace), client.UnsafeDisableDeepCopy); err != nil {
		return err
	}
	for i := range list.Items {
		if hpa := &list.Items[i]; hpa.Annotations[floorOwnerKey] == wf.Name && hpa.Name != except {
			floor := hpaFloor{hpa.DeepCopy()}
			if err := floor.set(ctx, writer, "", floor.original()); client.IgnoreNotFound(err) != nil {
				return err
			}
		}
	}
	return nil
}

func (r *reconciler) editFinalizer(ctx context.Context, wf *v1alpha1.WorkloadForecast, edit func(client.Object, string) bool) error {
	edited := wf.DeepCopy()
	if !edit(edited, floorFinalizer) {
		return nil
	}
	return r.client.Patch(ctx, edited, client.MergeFromWithOptions(wf, client.MergeFromWithOptimisticLock{}))
}
