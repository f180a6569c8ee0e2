package controllers

import (
	"context"
	"errors"
	"time"

	autoscalingv2 "k8s.io/api/autoscaling/v2"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	ctrl "sigs.k8s.io/controller-runtime"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/controller/controllerutil"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/internal/spec"
)

// releaseUnmanaged gives back the floors that the workload no longer manages. A pass that ended early, as on a
// mistake in the spec, lowers none, unless the spec plainly asks for no floor.
func (p *pass) releaseUnmanaged(ctx context.Context) error {
	switch {
	case p.floor != nil:
		return p.r.releaseHPAs(ctx, p.watch, client.ObjectKeyFromObject(p.wf), p.floor.hpa.Name)
	case p.standDown != nil, p.wf.Spec.Suspend, p.wf.Spec.Mode != v1alpha1.ModeHPAFloor:
		p.floored.release()
		return p.r.releaseHPAs(ctx, p.watch, client.ObjectKeyFromObject(p.wf), "")
	default:
		return nil
	}
}

// releaseOrphans gives back the floors of a WorkloadForecast that has been deleted. It reports whether there were any.
func (r *reconciler) releaseOrphans(ctx context.Context, w *watch, owner client.ObjectKey) (bool, error) {
	if hpas, err := w.hpas(ctx, indexed(owner.Namespace, floorOwnerIndex, owner.Name)...); len(hpas) == 0 {
		return false, err
	}
	// The cache may have the HPA, as another shard wrote it, before it has the WorkloadForecast.
	if err := r.live.Get(ctx, owner, spec.Raw()); !apierrors.IsNotFound(err) {
		return true, err
	}
	return true, r.releaseHPAs(ctx, w, owner, "")
}

// releaseHPAs gives each HPA that bears the owner's name, but for one, its own minimum back.
func (r *reconciler) releaseHPAs(ctx context.Context, w *watch, owner client.ObjectKey, except string) error {
	hpas, err := w.hpas(ctx, indexed(owner.Namespace, floorOwnerIndex, owner.Name)...)
	for i := range hpas {
		if hpas[i].Name != except {
			err = errors.Join(err, client.IgnoreNotFound(r.releaseHPA(ctx, &hpas[i])))
		}
	}
	return err
}

// releaseHPA can be undone too, by a tool whose manifest was exported with our annotations in it.
func (r *reconciler) releaseHPA(ctx context.Context, hpa *autoscalingv2.HorizontalPodAutoscaler) error {
	floor := hpaFloor{hpa.DeepCopy()}
	write := func() error { return floor.set(ctx, r.client, "", floor.original()) }
	if floor.current() == floor.original() {
		return write()
	}
	stored, _ := r.releases.Get(hpa.UID)
	field, _ := stored.(sharedField)
	wish := fieldWrite{found: floor.current(), wanted: floor.original(), owner: floor.minimumManager, write: write}
	kept, err := field.keep(time.Now(), r.pace(), wish)
	r.releases.Set(hpa.UID, field, contestedSpan)
	if !kept && err == nil {
		ctrl.LoggerFrom(ctx).Info("A writer keeps putting a floor back; remove Foresail's annotations from its manifest",
			"writer", field.overwriter, "hpa", hpa.Name)
	}
	return err
}

// floorFinalizer is on objects that an earlier release ran in HPAFloor mode. It would hold up the deletion of a
// namespace for ever once the operator's rights there had gone.
const floorFinalizer = "foresail.dev/restore-hpa"

func (r *reconciler) removeFinalizer(ctx context.Context, wf *v1alpha1.WorkloadForecast) error {
	before := forecastRef(wf)
	before.ResourceVersion = wf.ResourceVersion
	before.Finalizers = wf.Finalizers
	after := before.DeepCopy()
	if !controllerutil.RemoveFinalizer(after, floorFinalizer) {
		return nil
	}
	return r.client.Patch(ctx, after, client.MergeFromWithOptions(before, client.MergeFromWithOptimisticLock{}))
}
