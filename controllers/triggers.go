package controllers

import (
	"context"
	"maps"

	autoscalingv2 "k8s.io/api/autoscaling/v2"
	"k8s.io/apimachinery/pkg/api/equality"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"
	toolscache "k8s.io/client-go/tools/cache"
	"k8s.io/client-go/util/workqueue"
	ctrl "sigs.k8s.io/controller-runtime"
	"sigs.k8s.io/controller-runtime/pkg/cache"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/foresail-dev/foresail/internal/spec"
)

// Besides the interval, these are the changes that bring about a decision.

type requestQueue = workqueue.TypedRateLimitingInterface[ctrl.Request]

// lead is the controller's one source. It is started once the lease is held.
func (r *reconciler) lead(_ context.Context, queue requestQueue) error {
	r.queue.Store(&queue)
	for _, w := range r.watches.Range {
		r.enqueueAll(w.(*watch))
	}
	return nil
}

// enqueue asks for a reconcile. A standby does not, since lead begins with every object.
func (r *reconciler) enqueue(namespace, name string) {
	if queue := r.queue.Load(); queue != nil {
		(*queue).Add(ctrl.Request{NamespacedName: client.ObjectKey{Namespace: namespace, Name: name}})
	}
}

func (r *reconciler) enqueueAll(w *watch) {
	r.enqueueForecasts(w)
	hpas, err := w.hpas(w.ctx)
	logListFailure(w, err)
	for i := range hpas {
		r.enqueueFloorOwner(&hpas[i])
	}
}

func (r *reconciler) enqueueForecasts(w *watch, options ...client.ListOption) {
	if r.queue.Load() == nil {
		return
	}
	forecasts, err := w.forecasts(w.ctx, options...)
	logListFailure(w, err)
	for i := range forecasts {
		r.enqueue(forecasts[i].GetNamespace(), forecasts[i].GetName())
	}
}

func logListFailure(w *watch, err error) {
	if err != nil && w.ctx.Err() == nil {
		ctrl.Log.Error(err, "Cannot read the cache")
	}
}

// enqueueRivals wakes the WorkloadForecasts that have the same target as a WorkloadForecast or an HPA.
func (r *reconciler) enqueueRivals(w *watch, object client.Object) {
	r.enqueueForecasts(w, indexed(object.GetNamespace(), targetIndex, indexByTarget(object)[0])...)
}

func (r *reconciler) enqueueFloorOwner(hpa client.Object) {
	for _, owner := range indexByFloorOwner(hpa) {
		r.enqueue(hpa.GetNamespace(), owner)
	}
}

func (r *reconciler) followForecasts(w *watch) error {
	holder := func(wf *unstructured.Unstructured) string {
		shard, _, _ := unstructured.NestedString(wf.Object, "status", "shard")
		return shard
	}
	changed := func(before, after *unstructured.Unstructured) bool {
		released := holder(before) != "" && holder(before) != holder(after)
		return released || specChanged(before, after) || !maps.Equal(before.GetLabels(), after.GetLabels())
	}
	_, err := follow(w, spec.Raw(), changed, func(wf *unstructured.Unstructured) {
		r.enqueue(wf.GetNamespace(), wf.GetName())
		r.enqueueRivals(w, wf)
	})
	return err
}

func (r *reconciler) followHPAs(w *watch) error {
	changed := func(before, after *autoscalingv2.HorizontalPodAutoscaler) bool {
		return !equality.Semantic.DeepEqual(before.Spec, after.Spec)
	}
	_, err := follow(w, &autoscalingv2.HorizontalPodAutoscaler{}, changed, func(hpa *autoscalingv2.HorizontalPodAutoscaler) {
		r.enqueueRivals(w, hpa)
		r.enqueueFloorOwner(hpa)
	})
	return err
}

// followTargets starts watching a kind when it is first used, and reports whether that watch has caught up.
func (r *reconciler) followTargets(w *watch, object *metav1.PartialObjectMetadata) bool {
	kind := object.GroupVersionKind()
	if stored, started := w.targetInformers.LoadOrStore(kind, nil); started {
		informer, _ := stored.(cache.Informer)
		return informer != nil && informer.HasSynced()
	}
	informer, err := follow(w, object, specChanged, func(target *metav1.PartialObjectMetadata) {
		key := targetKey(kind.GroupVersion().String(), kind.Kind, target.Name)
		r.enqueueForecasts(w, indexed(target.Namespace, targetIndex, key)...)
	})
	if err != nil {
		w.targetInformers.Delete(kind)
		ctrl.Log.Error(err, "Cannot watch targets; changes to them are seen at the next interval", "kind", kind)
		return false
	}
	w.targetInformers.Store(kind, informer)
	return false
}

func specChanged[T client.Object](before, after T) bool {
	return before.GetGeneration() != after.GetGeneration() || before.GetUID() != after.GetUID()
}

// follow calls react with each object of a kind that comes or goes, and with both versions of one that has changed.
func follow[T client.Object](w *watch, kind T, changed func(before, after T) bool, react func(T)) (cache.Informer, error) {
	informer, err := w.GetInformer(w.ctx, kind, cache.BlockUntilSynced(false))
	if err != nil {
		return nil, err
	}
	comesOrGoes := func(event any) {
		if missed, ok := event.(toolscache.DeletedFinalStateUnknown); ok {
			event = missed.Obj
		}
		if object, ok := event.(T); ok {
			react(object)
		}
	}
	_, err = informer.AddEventHandler(toolscache.ResourceEventHandlerFuncs{
		AddFunc:    comesOrGoes,
		DeleteFunc: comesOrGoes,
		UpdateFunc: func(before, after any) {
			if changed(before.(T), after.(T)) {
				comesOrGoes(before)
				comesOrGoes(after)
			}
		},
	})
	return informer, err
}
