package controllers

import (
	"context"
	"slices"
	"strings"

	autoscalingv1 "k8s.io/api/autoscaling/v1"
	corev1 "k8s.io/api/core/v1"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"
	"k8s.io/apimachinery/pkg/labels"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/apimachinery/pkg/runtime/schema"
	"k8s.io/client-go/dynamic"
	ctrl "sigs.k8s.io/controller-runtime"
	"sigs.k8s.io/controller-runtime/pkg/cache"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/handler"
	"sigs.k8s.io/controller-runtime/pkg/predicate"
	"sigs.k8s.io/controller-runtime/pkg/source"

	"github.com/foresail-dev/foresail/internal/history"
)

// target is a workload as its scale subresource shows it.
type target struct {
	kind     schema.GroupVersionKind
	name     string
	api      dynamic.ResourceInterface
	scale    *unstructured.Unstructured
	replicas int32
	selector string
}

func (t *target) String() string { return t.kind.Kind + " " + t.name }

// accept takes the answer to a read or write of the scale subresource.
func (t *target) accept(object *unstructured.Unstructured, err error) error {
	if err != nil {
		return err
	}
	var scale autoscalingv1.Scale
	if err := runtime.DefaultUnstructuredConverter.FromUnstructured(object.Object, &scale); err != nil {
		return err
	}
	t.scale, t.replicas, t.selector = object, scale.Spec.Replicas, scale.Status.Selector
	return nil
}

func (t *target) read(ctx context.Context) error {
	return t.accept(t.api.Get(ctx, t.name, metav1.GetOptions{}, "scale"))
}

func (t *target) metadata() *metav1.PartialObjectMetadata {
	object := &metav1.PartialObjectMetadata{}
	object.SetGroupVersionKind(t.kind)
	return object
}

// findTarget reads the target's scale, unless the watch shows that it has not changed.
func (p *pass) findTarget(ctx context.Context) error {
	ref := p.wf.Spec.ScaleTargetRef
	kind := schema.FromAPIVersionAndKind(ref.APIVersion, ref.Kind)
	if !slices.Contains(p.r.TargetKinds, kind.GroupKind().String()) {
		return problemf("TargetKindNotAllowed", "%s may not be scaled. Use one of %s, or ask the administrator to add it to --target-kinds.",
			kind.GroupKind(), strings.Join(p.r.TargetKinds, ", "))
	}
	if p.target == nil || p.target.kind != kind || p.target.name != ref.Name {
		mapping, err := p.r.client.RESTMapper().RESTMapping(kind.GroupKind(), kind.Version)
		if meta.IsNoMatchError(err) {
			return problemf("TargetNotFound", "The cluster has no kind %s in %s. Correct spec.scaleTargetRef.", ref.Kind, ref.APIVersion)
		} else if err != nil {
			return err
		}
		p.target = &target{kind: kind, name: ref.Name, api: p.r.dynamic.Resource(mapping.Resource).Namespace(p.wf.Namespace)}
		p.writes = writeState{}
	}

	watched := p.target.metadata()
	if p.r.watchTargets(ctx, watched) && p.target.scale != nil &&
		p.r.cache.Get(ctx, client.ObjectKey{Namespace: p.wf.Namespace, Name: ref.Name}, watched) == nil &&
		watched.ResourceVersion == p.target.scale.GetResourceVersion() {
		return nil
	}
	switch err := p.target.read(ctx); {
	case apierrors.IsNotFound(err):
		return problemf("TargetNotFound",
			"%s does not exist in this namespace, or has no scale subresource. Create it, or correct spec.scaleTargetRef.", p.target)
	case apierrors.IsForbidden(err):
		return problemf("TargetForbidden", "The operator may not read the scale of %s. Ask the administrator to extend its role.", p.target)
	default:
		return err
	}
}

// watchTargets starts watching a kind when it is first used, and reports whether that watch has caught up.
func (r *reconciler) watchTargets(ctx context.Context, object *metav1.PartialObjectMetadata) bool {
	kind := object.GroupVersionKind()
	if informer, ok := r.targetInformers.Load(kind); ok {
		return informer.(cache.Informer).HasSynced()
	}
	informer, err := r.cache.GetInformer(ctx, object, cache.BlockUntilSynced(false))
	if err == nil {
		if _, started := r.targetInformers.LoadOrStore(kind, informer); started {
			return false
		}
		err = r.controller.Watch(&source.Informer{
			Informer:   informer,
			Predicates: []predicate.Predicate{predicate.GenerationChangedPredicate{}},
			Handler: handler.EnqueueRequestsFromMapFunc(func(ctx context.Context, o client.Object) []ctrl.Request {
				return r.requestsFor(ctx, o.GetNamespace(), targetKey(kind.GroupKind(), o.GetName()))
			}),
		})
	}
	if err != nil {
		ctrl.LoggerFrom(ctx).Error(err, "Cannot watch targets; changes to them are seen at the next interval", "kind", kind)
	}
	return false
}

func (p *pass) listPods(ctx context.Context) error {
	selector, err := labels.Parse(p.target.selector)
	if err != nil || selector.Empty() {
		return problemf("TargetHasNoSelector", "The scale of %s names no pod selector. Its CRD must set labelSelectorPath.", p.target)
	}
	var list corev1.PodList
	err = p.r.client.List(ctx, &list, client.InNamespace(p.wf.Namespace), client.MatchingLabelsSelector{Selector: selector}, client.UnsafeDisableDeepCopy)
	p.pods = p.withoutStrangers(list.Items)
	p.pilot.Measure(p.pods)
	return err
}

// withoutStrangers drops the pods of a canary or a Job that shares the target's labels. If that would drop all,
// the target owns its pods in some way of its own, and the labels decide.
func (p *pass) withoutStrangers(pods []corev1.Pod) []corev1.Pod {
	naming, known := history.NamingOf(p.target.kind.Kind)
	stranger := func(pod corev1.Pod) bool {
		owner := metav1.GetControllerOfNoCopy(&pod)
		return owner != nil && !(history.Workload{Name: p.target.name, Naming: naming}).Owns(owner.Kind, owner.Name)
	}
	if !known || !slices.ContainsFunc(pods, func(pod corev1.Pod) bool { return !stranger(pod) }) {
		return pods
	}
	return slices.DeleteFunc(pods, stranger)
}

// podNames returns how the target's pods are named. For a kind that is not well known, a live pod's owner
// tells; without one there is no answer yet.
func (p *pass) podNames() (history.Workload, bool) {
	names := history.Workload{Namespace: p.wf.Namespace, Name: p.target.name}
	var known bool
	if names.Naming, known = history.NamingOf(p.target.kind.Kind); known {
		return names, true
	}
	for i := range p.pods {
		pod := &p.pods[i]
		owner := metav1.GetControllerOf(pod)
		if owner == nil {
			continue
		}
		hash := pod.Labels["pod-template-hash"]
		switch names.Name = owner.Name; {
		case hash != "" && strings.HasSuffix(owner.Name, "-"+hash):
			names.Name, names.Naming = strings.TrimSuffix(owner.Name, "-"+hash), history.ByReplicaSet
		case owner.Kind == "StatefulSet" || pod.GenerateName == "":
			names.Naming = history.ByOrdinal
		default:
			names.Naming = history.BySuffix
		}
		return names, true
	}
	return names, false
}
