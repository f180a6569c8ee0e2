package controllers

import (
	"context"
	"slices"
	"strings"
	"time"

	appsv1 "k8s.io/api/apps/v1"
	autoscalingv1 "k8s.io/api/autoscaling/v1"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/apimachinery/pkg/runtime/schema"
	"k8s.io/apimachinery/pkg/types"
	"k8s.io/client-go/dynamic"
	ctrl "sigs.k8s.io/controller-runtime"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/foresail-dev/foresail/internal/history"
)

// target is a workload as its scale subresource shows it.
type target struct {
	kind          schema.GroupVersionKind
	name          string
	api           dynamic.ResourceInterface
	scale         *unstructured.Unstructured
	replicas      int32
	selector      string
	replicasField sharedField
	// oneByOne is set for an OrderedReady StatefulSet. Inspected is the UID of the one that it was read from.
	oneByOne  bool
	inspected types.UID
	// owners holds when each controller of a custom kind's pods was last seen with any.
	owners map[history.Owner]time.Time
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
	}

	watched := p.target.metadata()
	if p.r.followTargets(p.watch, p.target.metadata()) && p.target.scale != nil &&
		p.watch.Get(ctx, client.ObjectKey{Namespace: p.wf.Namespace, Name: ref.Name}, watched) == nil &&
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

// readPodManagement finds out whether the target starts its pods one by one. A StatefulSet cannot change that, so
// it is read once. A failure is tried again, and must not stop scaling.
func (p *pass) readPodManagement(ctx context.Context) error {
	t := p.target
	if t.kind.Kind != "StatefulSet" || t.inspected == t.scale.GetUID() {
		return nil
	}
	object, err := t.api.Get(ctx, t.name, metav1.GetOptions{})
	if err != nil {
		ctrl.LoggerFrom(ctx).Error(err, "Cannot read the target's podManagementPolicy")
		return nil
	}
	policy, _, _ := unstructured.NestedString(object.Object, "spec", "podManagementPolicy")
	t.oneByOne = policy == string(appsv1.OrderedReadyPodManagement)
	t.inspected = t.scale.GetUID()
	return nil
}
