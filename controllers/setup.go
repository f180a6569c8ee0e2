// Package controllers connects each WorkloadForecast to the cluster, its metrics API and Prometheus. It does the
// I/O; the arithmetic is in internal/pilot.
package controllers

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"

	"k8s.io/apimachinery/pkg/labels"
	"k8s.io/apimachinery/pkg/types"
	utilcache "k8s.io/apimachinery/pkg/util/cache"
	"k8s.io/client-go/dynamic"
	"k8s.io/client-go/tools/events"
	"k8s.io/client-go/util/workqueue"
	ctrl "sigs.k8s.io/controller-runtime"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/controller"
	"sigs.k8s.io/controller-runtime/pkg/manager"
	crmetrics "sigs.k8s.io/controller-runtime/pkg/metrics"
	"sigs.k8s.io/controller-runtime/pkg/source"

	"github.com/foresail-dev/foresail/internal/fair"
	"github.com/foresail-dev/foresail/internal/history"
	"github.com/foresail-dev/foresail/internal/podmetrics"
	"github.com/foresail-dev/foresail/internal/spec"
	"github.com/foresail-dev/foresail/internal/training"
)

// +kubebuilder:rbac:groups=foresail.dev,resources=workloadforecasts,verbs=get;list;watch;patch
// +kubebuilder:rbac:groups=foresail.dev,resources=workloadforecasts/status,verbs=patch
// +kubebuilder:rbac:groups=foresail.dev,resources=forecastcheckpoints,verbs=get;create;update
// +kubebuilder:rbac:groups=apps,resources=deployments;statefulsets,verbs=get;list;watch
// +kubebuilder:rbac:groups=apps,resources=deployments/scale;statefulsets/scale,verbs=get;update
// +kubebuilder:rbac:groups=argoproj.io,resources=rollouts,verbs=get;list;watch
// +kubebuilder:rbac:groups=argoproj.io,resources=rollouts/scale,verbs=get;update
// +kubebuilder:rbac:groups=autoscaling,resources=horizontalpodautoscalers,verbs=list;watch;patch
// +kubebuilder:rbac:groups="",resources=pods,verbs=list;watch
// +kubebuilder:rbac:groups=metrics.k8s.io,resources=pods,verbs=list
// +kubebuilder:rbac:groups=coordination.k8s.io,resources=leases,verbs=get
// +kubebuilder:rbac:groups=events.k8s.io,resources=events,verbs=create;patch

// fieldManager is the operator's name in managedFields and events.
const fieldManager = "foresail"

// There are many workers because a reconcile mostly waits. One namespace gets only some of them.
const workers, workersOfNamespace = 64, 8

// reconciler holds what all workloads share.
type reconciler struct {
	Options
	client   client.Client // only writes
	live     client.Reader // reads past the caches
	dynamic  dynamic.Interface
	events   events.EventRecorder
	selector labels.Selector
	metrics  *operatorMetrics

	watches   sync.Map // namespace to *watch
	queue     atomic.Pointer[requestQueue]
	statuses  *fair.Queue[*workload]
	sightings sync.Map            // types.NamespacedName to sighting
	releases  *utilcache.Expiring // an HPA's UID to its sharedField

	prometheus *history.Client
	sensor     *sensor
	queries    *history.Poller[queryKey, float64]
	trainer    *training.Pool
	shares

	mu        sync.Mutex
	workloads map[types.NamespacedName]*workload
}

// shares divides what is scarce between the namespaces.
type shares struct {
	// Together these leave one namespace under half of the 20 queries that Prometheus runs at a time.
	liveQueries, tails, backfills *fair.Gate
	// computing is for forecasts and the encoding of checkpoints, and saves for the whole of a checkpoint's write.
	computing, saves *fair.Gate
	memory           *fair.Budget
}

func newShares(modelMemory int64) shares {
	return shares{
		liveQueries: fair.NewGate(16, 4),
		tails:       fair.NewGate(12, 3),
		backfills:   fair.NewGate(3, 1),
		computing:   fair.NewGate(4, 1),
		saves:       fair.NewGate(4, 2),
		memory:      fair.NewBudget(modelMemory),
	}
}

// Setup adds the WorkloadForecast controller, and its readiness check, to a manager whose cache has the options
// of CacheOptions.
func Setup(ctx context.Context, mgr manager.Manager, options Options) error {
	r, err := newReconciler(mgr, options)
	if err != nil {
		return err
	}
	if _, err := mgr.GetRESTMapper().RESTMapping(spec.Kind.GroupKind(), spec.Kind.Version); err != nil {
		return fmt.Errorf("is the API server up, and are the Foresail CRDs installed? %w", err)
	}
	c, err := controller.New("workloadforecast", mgr, controller.Options{Reconciler: r, MaxConcurrentReconciles: workers, NewQueue: newQueue})
	if err != nil {
		return err
	}
	return errors.Join(
		c.Watch(source.Func(r.lead)),
		r.addWatches(ctx, mgr),
		crmetrics.Registry.Register(r.metrics),
		mgr.AddReadyzCheck("watches", r.checkWatches),
		mgr.Add(r.trainer),
		mgr.Add(manager.RunnableFunc(r.writeStatuses)),
		mgr.Add(manager.RunnableFunc(r.saveAllAtShutdown)),
	)
}

func newQueue(name string, limiter workqueue.TypedRateLimiter[ctrl.Request]) requestQueue {
	queue := workqueue.NewTypedRateLimitingQueueWithConfig(limiter, workqueue.TypedRateLimitingQueueConfig[ctrl.Request]{Name: name})
	return fair.NewQueue(queue, workersOfNamespace, func(request ctrl.Request) string { return request.Namespace })
}

func newReconciler(mgr manager.Manager, options Options) (*reconciler, error) {
	if err := options.Validate(); err != nil {
		return nil, err
	}
	r := &reconciler{
		Options:   options,
		client:    client.WithFieldOwner(mgr.GetClient(), fieldManager),
		live:      mgr.GetAPIReader(),
		events:    mgr.GetEventRecorder(fieldManager),
		statuses:  newStatusQueue(),
		releases:  utilcache.NewExpiring(),
		trainer:   training.NewPool(options.TrainingCPU),
		shares:    newShares(cmp.Or(options.ModelMemory, defaultModelMemory)),
		workloads: map[types.NamespacedName]*workload{},
	}
	r.metrics = newOperatorMetrics(r)
	api := &metricsAPI{requests: r.metrics.metricsAPIRequests}
	r.sensor = newSensor(options, api.list, r.fetchUsage)
	r.queries = history.NewPoller(options.pace(), r.fetchValue)
	options.Prometheus.Observe = r.metrics.countQuery
	var errs [4]error
	r.prometheus, errs[0] = history.NewClient(options.Prometheus)
	r.selector, errs[1] = labels.Parse(options.ShardSelector)
	r.dynamic, errs[2] = dynamic.NewForConfigAndClient(mgr.GetConfig(), mgr.GetHTTPClient())
	api.client, errs[3] = podmetrics.NewClient(mgr.GetConfig(), mgr.GetHTTPClient())
	return r, errors.Join(errs[:]...)
}
