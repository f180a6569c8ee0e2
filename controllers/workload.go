package controllers

import (
	"context"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/types"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/internal/pilot"
	"github.com/foresail-dev/foresail/internal/spec"
)

// workload is what the operator remembers about one WorkloadForecast between reconciles.
type workload struct {
	// identity has only the kind, namespace, name and UID, and never changes.
	identity *v1alpha1.WorkloadForecast
	// done ends when the workload is forgotten, and stops its background work.
	done   context.Context
	forget context.CancelFunc
	// report is what the operator's metrics show.
	report atomic.Pointer[report]
	// unwritten is the status that waits to be written, if any.
	unwritten atomic.Pointer[v1alpha1.WorkloadForecastStatus]
	// rewrite is set when a status could not be written.
	rewrite atomic.Bool

	// mu guards the rest. Reconciles hold it throughout; background work takes it to begin and to deliver.
	mu         sync.Mutex
	generation int64 // of the spec that the pilot has
	pilot      *pilot.Pilot
	queries    []string // confined, for each Query metric; empty for the others
	target     *target  // as last read
	floored    floorState
	lastScale  time.Time
	due        time.Time     // when the next decision is
	delay      time.Duration // of the last one

	// learning is nil until the workload has been admitted, and while it rests after a panic.
	learning  *learning
	restUntil time.Time
	// extraMemory is what the spec needs of Options.ModelMemory, and reserved what the workload holds.
	extraMemory, reserved int64

	status  v1alpha1.WorkloadForecastStatus // as last written
	written time.Time
	shown   time.Time // the end of the newest step in the status
	known   int       // the metrics whose present demand is in the status
}

// remember returns the state for wf, which is new if the object is.
func (r *reconciler) remember(ctx context.Context, wf *v1alpha1.WorkloadForecast) *workload {
	r.mu.Lock()
	defer r.mu.Unlock()
	key := client.ObjectKeyFromObject(wf)
	if w := r.workloads[key]; w != nil && w.identity.UID == wf.UID {
		return w
	} else if w != nil {
		w.forget()
	}
	w := &workload{
		identity: &v1alpha1.WorkloadForecast{
			TypeMeta:   metav1.TypeMeta{APIVersion: v1alpha1.GroupVersion.String(), Kind: spec.Kind.Kind},
			ObjectMeta: metav1.ObjectMeta{Namespace: wf.Namespace, Name: wf.Name, UID: wf.UID},
		},
		status: wf.Status,
	}
	w.done, w.forget = context.WithCancel(context.WithoutCancel(ctx))
	context.AfterFunc(w.done, func() {
		w.mu.Lock()
		defer w.mu.Unlock()
		r.reserve(w, 0)
	})
	r.workloads[key] = w
	return w
}

// forget drops a workload's state and metrics, and returns the state if there was any.
func (r *reconciler) forget(key types.NamespacedName) *workload {
	r.mu.Lock()
	defer r.mu.Unlock()
	w := r.workloads[key]
	if w != nil {
		w.forget()
		delete(r.workloads, key)
	}
	return w
}

func (r *reconciler) allWorkloads() []*workload {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.Collect(maps.Values(r.workloads))
}

// loseSight drops the gauges of a workload whose namespace cannot be watched, and in the end the workload too,
// since its deletion would go unseen. It reports whether the workload is still remembered.
func (r *reconciler) loseSight(key types.NamespacedName) bool {
	r.mu.Lock()
	w := r.workloads[key]
	r.mu.Unlock()
	if w == nil {
		return false
	}
	w.report.Store(nil)
	w.mu.Lock()
	unseen := time.Since(w.due)
	w.mu.Unlock()
	if unseen < unseenFor {
		return true
	}
	r.forget(key)
	return false
}

// unseenFor outlasts a restart of the API server.
const unseenFor = 10 * time.Minute
