// Package controllers connects each WorkloadForecast to the cluster and to Prometheus. It does the I/O; the
// arithmetic is in internal/pilot.
package controllers

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	autoscalingv2 "k8s.io/api/autoscaling/v2"
	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/labels"
	"k8s.io/apimachinery/pkg/runtime/schema"
	"k8s.io/apimachinery/pkg/types"
	"k8s.io/client-go/dynamic"
	"k8s.io/client-go/tools/events"
	"k8s.io/client-go/util/workqueue"
	ctrl "sigs.k8s.io/controller-runtime"
	"sigs.k8s.io/controller-runtime/pkg/builder"
	"sigs.k8s.io/controller-runtime/pkg/cache"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/controller"
	"sigs.k8s.io/controller-runtime/pkg/event"
	"sigs.k8s.io/controller-runtime/pkg/handler"
	"sigs.k8s.io/controller-runtime/pkg/manager"
	crmetrics "sigs.k8s.io/controller-runtime/pkg/metrics"
	"sigs.k8s.io/controller-runtime/pkg/predicate"
	"sigs.k8s.io/controller-runtime/pkg/source"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/internal/demand"
	"github.com/foresail-dev/foresail/internal/history"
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
// +kubebuilder:rbac:groups=coordination.k8s.io,resources=leases,verbs=get
// +kubebuilder:rbac:groups=events.k8s.io,resources=events,verbs=create;patch

// fieldManager is the operator's name in managedFields and events.
const fieldManager = "foresail"

// workers is high because a reconcile mostly waits, and a slow Prometheus must not hold up other namespaces.
const workers = 64

// reconciler holds what all workloads share.
type reconciler struct {
	Options
	client     client.Client
	live       client.Reader // reads past the cache
	cache      cache.Cache
	dynamic    dynamic.Interface
	events     events.EventRecorder
	controller controller.Controller
	selector   labels.Selector

	prometheus      *history.Client
	usage           *history.Poller[usageKey, demand.Usage]
	queries         *history.Poller[string, float64]
	bulkLoads       chan struct{} // semaphores
	tailLoads       chan struct{}
	trainer         *training.Pool
	metrics         *operatorMetrics
	statuses        workqueue.TypedInterface[*workload]
	wakeups         chan event.GenericEvent
	targetInformers sync.Map // schema.GroupVersionKind to cache.Informer
	sightings       sync.Map // types.UID to sighting

	mu        sync.Mutex
	workloads map[types.NamespacedName]*workload
}

// Setup adds the WorkloadForecast controller to a manager whose cache has the options of CacheOptions.
func Setup(ctx context.Context, mgr manager.Manager, options Options) error {
	r, err := newReconciler(mgr, options)
	if err != nil {
		return err
	}
	indexer := mgr.GetFieldIndexer()
	if err := indexer.IndexField(ctx, &v1alpha1.WorkloadForecast{}, targetIndex, indexByTarget); err != nil {
		return fmt.Errorf("is the API server up, and are the Foresail CRDs installed? %w", err)
	}
	_, podsErr := mgr.GetCache().GetInformer(ctx, &corev1.Pod{})
	if err := errors.Join(podsErr, indexer.IndexField(ctx, &autoscalingv2.HorizontalPodAutoscaler{}, targetIndex, indexByTarget)); err != nil {
		return err
	}

	rivals := handler.EnqueueRequestsFromMapFunc(func(ctx context.Context, object client.Object) []ctrl.Request {
		return r.requestsFor(ctx, object.GetNamespace(), indexByTarget(object)[0])
	})
	r.controller, err = ctrl.NewControllerManagedBy(mgr).
		For(&v1alpha1.WorkloadForecast{}, builder.WithPredicates(predicate.Or(
			predicate.GenerationChangedPredicate{}, predicate.LabelChangedPredicate{}, shardReleased))).
		Watches(&v1alpha1.WorkloadForecast{}, rivals, builder.WithPredicates(predicate.GenerationChangedPredicate{})).
		Watches(&autoscalingv2.HorizontalPodAutoscaler{}, rivals, builder.WithPredicates(hpaSpecChanged)).
		WatchesRawSource(source.Channel(r.wakeups, &handler.EnqueueRequestForObject{})).
		WithOptions(controller.Options{MaxConcurrentReconciles: workers}).
		Build(r)
	if err != nil {
		return err
	}
	return errors.Join(
		crmetrics.Registry.Register(r.metrics),
		mgr.Add(r.trainer),
		mgr.Add(manager.RunnableFunc(r.writeStatuses)),
		mgr.Add(manager.RunnableFunc(r.saveAllAtShutdown)),
	)
}

func newReconciler(mgr manager.Manager, options Options) (*reconciler, error) {
	if err := options.Validate(); err != nil {
		return nil, err
	}
	r := &reconciler{
		Options: options,
		client:  client.WithFieldOwner(mgr.GetClient(), fieldManager), live: mgr.GetAPIReader(), cache: mgr.GetCache(),
		events:    mgr.GetEventRecorder(fieldManager),
		bulkLoads: make(chan struct{}, 2), tailLoads: make(chan struct{}, 8),
		trainer:   training.NewPool(options.TrainingCPU),
		statuses:  workqueue.NewTyped[*workload](),
		wakeups:   make(chan event.GenericEvent, 64),
		workloads: map[types.NamespacedName]*workload{},
	}
	r.metrics = newOperatorMetrics(r)
	options.Prometheus.Observe = r.metrics.countQuery
	var errs [3]error
	r.prometheus, errs[0] = history.NewClient(options.Prometheus)
	r.selector, errs[1] = labels.Parse(options.ShardSelector)
	r.dynamic, errs[2] = dynamic.NewForConfigAndClient(mgr.GetConfig(), mgr.GetHTTPClient())
	r.usage = history.NewPoller(options.Interval, func(ctx context.Context, key usageKey) (demand.Usage, error) {
		usage, err := r.prometheus.Usage(ctx, key.namespace, key.resource, time.Now())
		return usage, logged(ctx, err)
	})
	r.queries = history.NewPoller(options.Interval, func(ctx context.Context, query string) (float64, error) {
		value, err := r.prometheus.Value(ctx, query, time.Now())
		return value, logged(ctx, err)
	})
	return r, errors.Join(errs[:]...)
}

// logged gives the administrator the whole of a query's error, of which the status shows only a summary.
func logged(ctx context.Context, err error) error {
	if err != nil && ctx.Err() == nil {
		ctrl.LoggerFrom(ctx).Info("A query failed", "cause", err.Error())
	}
	return err
}

// targetIndex finds WorkloadForecasts and HPAs by the workload that they scale.
const targetIndex = "scaleTarget"

func targetKey(kind schema.GroupKind, name string) string { return kind.String() + "/" + name }

func indexByTarget(object client.Object) []string {
	var apiVersion, kind, name string
	switch o := object.(type) {
	case *v1alpha1.WorkloadForecast:
		apiVersion, kind, name = o.Spec.ScaleTargetRef.APIVersion, o.Spec.ScaleTargetRef.Kind, o.Spec.ScaleTargetRef.Name
	case *autoscalingv2.HorizontalPodAutoscaler:
		apiVersion, kind, name = o.Spec.ScaleTargetRef.APIVersion, o.Spec.ScaleTargetRef.Kind, o.Spec.ScaleTargetRef.Name
	}
	return []string{targetKey(schema.FromAPIVersionAndKind(apiVersion, kind).GroupKind(), name)}
}

func (r *reconciler) requestsFor(ctx context.Context, namespace, target string) []ctrl.Request {
	var list v1alpha1.WorkloadForecastList
	if err := r.listByTarget(ctx, &list, namespace, target); err != nil {
		ctrl.LoggerFrom(ctx).Error(err, "Cannot list WorkloadForecasts")
	}
	requests := make([]ctrl.Request, len(list.Items))
	for i := range list.Items {
		requests[i].NamespacedName = client.ObjectKeyFromObject(&list.Items[i])
	}
	return requests
}

// listByTarget reads the cache without copying, so the items must not be changed.
func (r *reconciler) listByTarget(ctx context.Context, list client.ObjectList, namespace, target string) error {
	return r.client.List(ctx, list, client.InNamespace(namespace), client.MatchingFields{targetIndex: target}, client.UnsafeDisableDeepCopy)
}
