package controllers

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"sync"
	"time"

	autoscalingv2 "k8s.io/api/autoscaling/v2"
	corev1 "k8s.io/api/core/v1"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	toolscache "k8s.io/client-go/tools/cache"
	ctrl "sigs.k8s.io/controller-runtime"
	"sigs.k8s.io/controller-runtime/pkg/cache"
	"sigs.k8s.io/controller-runtime/pkg/manager"

	"github.com/foresail-dev/foresail/internal/history"
	"github.com/foresail-dev/foresail/internal/spec"
)

// watch is the cache of one namespace, or of all.
type watch struct {
	cache.Cache
	// ctx ends with the cache.
	ctx             context.Context
	targetInformers sync.Map // schema.GroupVersionKind to cache.Informer
}

// watchOf returns the watch that covers a namespace, or nil while there is none that has caught up.
func (r *reconciler) watchOf(namespace string) *watch {
	for _, key := range []string{namespace, metav1.NamespaceAll} {
		if w, ok := r.watches.Load(key); ok {
			return w.(*watch)
		}
	}
	return nil
}

// checkWatches is the readiness check. One namespace that cannot be read must not hold up a rollout of the
// operator, and so it fails only if none can.
func (r *reconciler) checkWatches(*http.Request) error {
	for range r.watches.Range {
		return nil
	}
	return errors.New("no namespace is being watched")
}

// onEveryReplica is a runnable that does not wait for the lease, so that a standby's caches are warm.
type onEveryReplica struct{ manager.RunnableFunc }

func (onEveryReplica) NeedLeaderElection() bool { return false }

// addWatches gives each of Options.Namespaces a cache of its own. Without any, the manager's cache serves.
func (r *reconciler) addWatches(ctx context.Context, mgr manager.Manager) error {
	if len(r.Namespaces) == 0 {
		w, err := r.newWatch(ctx, mgr.GetCache())
		return errors.Join(err, mgr.Add(onEveryReplica{func(ctx context.Context) error {
			r.serve(ctx, metav1.NamespaceAll, w)
			return nil
		}}))
	}
	for _, namespace := range distinct(r.Namespaces) {
		r.metrics.watched.WithLabelValues(namespace).Set(0)
		if err := mgr.Add(onEveryReplica{func(ctx context.Context) error {
			r.keepWatching(ctx, mgr, namespace)
			return nil
		}}); err != nil {
			return err
		}
	}
	return nil
}

// keepWatching starts a namespace's watch anew whenever it is refused, until ctx ends.
func (r *reconciler) keepWatching(ctx context.Context, mgr manager.Manager, namespace string) {
	for failures := 1; ctx.Err() == nil; failures++ {
		err := r.watchUntilRefused(ctx, mgr, namespace)
		if ctx.Err() != nil {
			return
		}
		ctrl.Log.Error(err, "Nothing is scaled in a namespace that cannot be watched; it will be tried again", "namespace", namespace)
		select {
		case <-ctx.Done():
		case <-time.After(history.Backoff(min(r.Interval, 2*time.Second), failures)):
		}
	}
}

func (r *reconciler) watchUntilRefused(ctx context.Context, mgr manager.Manager, namespace string) error {
	ctx, end := context.WithCancelCause(ctx)
	defer end(nil)
	options := CacheOptions(nil)
	if namespace != metav1.NamespaceAll {
		options = CacheOptions([]string{namespace})
	}
	options.Scheme = mgr.GetScheme()
	options.Mapper = mgr.GetRESTMapper()
	options.HTTPClient = mgr.GetHTTPClient()
	options.DefaultWatchErrorHandler = func(ctx context.Context, reflector *toolscache.Reflector, err error) {
		// Without a watch of the targets, each decision reads its own.
		ofTargets := strings.Contains(reflector.TypeDescription(), "PartialObjectMetadata")
		if refused := apierrors.IsForbidden(err) || apierrors.IsUnauthorized(err); refused && !ofTargets {
			end(err)
			return
		}
		toolscache.DefaultWatchErrorHandler(ctx, reflector, err)
	}
	c, err := cache.New(mgr.GetConfig(), options)
	if err != nil {
		return err
	}
	w, err := r.newWatch(ctx, c)
	if err != nil {
		return err
	}
	go func() { end(c.Start(ctx)) }()
	r.serve(ctx, namespace, w)
	return context.Cause(ctx)
}

// newWatch registers what every reconcile reads with a cache that has not been started.
func (r *reconciler) newWatch(ctx context.Context, c cache.Cache) (*watch, error) {
	w := &watch{Cache: c, ctx: ctx}
	hpa := &autoscalingv2.HorizontalPodAutoscaler{}
	_, podsErr := c.GetInformer(ctx, &corev1.Pod{})
	err := errors.Join(
		podsErr,
		c.IndexField(ctx, spec.Raw(), targetIndex, indexByTarget),
		c.IndexField(ctx, hpa, targetIndex, indexByTarget),
		c.IndexField(ctx, hpa, floorOwnerIndex, indexByFloorOwner),
		r.followForecasts(w),
		r.followHPAs(w),
	)
	if err != nil {
		return nil, fmt.Errorf("starting a watch: %w", err)
	}
	return w, nil
}

// serve lets reconciles use a watch from when it has caught up until ctx ends.
func (r *reconciler) serve(ctx context.Context, namespace string, w *watch) {
	if !w.WaitForCacheSync(ctx) {
		return
	}
	r.watches.Store(namespace, w)
	r.metrics.watched.WithLabelValues(namespace).Set(1)
	r.enqueueAll(w)
	<-ctx.Done()
	r.watches.Delete(namespace)
	r.metrics.watched.WithLabelValues(namespace).Set(0)
}
