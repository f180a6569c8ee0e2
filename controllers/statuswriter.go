package controllers

import (
	"context"
	"encoding/json"
	"sync"

	"k8s.io/apimachinery/pkg/types"
	"k8s.io/client-go/util/workqueue"
	ctrl "sigs.k8s.io/controller-runtime"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/internal/fair"
)

// statusWriters is low on purpose. A status is the most expensive thing that we ask of the API server, and the least
// urgent: when a whole fleet starts, decisions go first, and statuses that queue up are merged into one write.
const statusWriters, statusWritersOfNamespace = 3, 2

func newStatusQueue() *fair.Queue[*workload] {
	queue := workqueue.NewTypedRateLimitingQueue(workqueue.DefaultTypedControllerRateLimiter[*workload]())
	return fair.NewQueue(queue, statusWritersOfNamespace, func(w *workload) string { return w.identity.Namespace })
}

// queueStatus has status written in the background, in place of any that still waits.
func (r *reconciler) queueStatus(w *workload, status v1alpha1.WorkloadForecastStatus) {
	w.unwritten.Store(&status)
	r.statuses.Add(w)
}

// writeStatuses runs until ctx ends.
func (r *reconciler) writeStatuses(ctx context.Context) error {
	var writers sync.WaitGroup
	for range statusWriters {
		writers.Go(func() {
			for w, stopped := r.statuses.Get(); !stopped; w, stopped = r.statuses.Get() {
				if err := r.writeStatus(ctx, w); client.IgnoreNotFound(err) != nil && ctx.Err() == nil {
					ctrl.Log.Error(err, "The status was not written and will be tried again", "object", client.ObjectKeyFromObject(w.identity))
					w.rewrite.Store(true)
				}
				r.statuses.Done(w)
			}
		})
	}
	<-ctx.Done()
	r.statuses.ShutDown()
	writers.Wait()
	return nil
}

// writeStatus replaces the whole status, so a cache that lags behind our own writes cannot distort the patch.
// The tests in the patch keep an operator that has lost the object from taking it back.
func (r *reconciler) writeStatus(ctx context.Context, w *workload) error {
	status := w.unwritten.Swap(nil)
	if status == nil || w.done.Err() != nil {
		return nil
	}
	operations := []map[string]any{{"op": "test", "path": "/metadata/uid", "value": w.identity.UID}}
	if status.Shard != "" {
		operations = append(operations, map[string]any{"op": "test", "path": "/status/shard", "value": status.Shard})
	}
	patch, err := json.Marshal(append(operations, map[string]any{"op": "add", "path": "/status", "value": status}))
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, reconcileTimeout)
	defer cancel()
	return r.client.Status().Patch(ctx, forecastRef(w.identity), client.RawPatch(types.JSONPatchType, patch))
}
