package controllers

import (
	"context"
	"slices"
	"strings"

	autoscalingv2 "k8s.io/api/autoscaling/v2"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"
	"k8s.io/apimachinery/pkg/runtime/schema"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/foresail-dev/foresail/internal/spec"
)

// forecastRef stands for a WorkloadForecast in a patch, whose answer is then not decoded either.
func forecastRef(wf metav1.Object) *metav1.PartialObjectMetadata {
	ref := &metav1.PartialObjectMetadata{ObjectMeta: metav1.ObjectMeta{Namespace: wf.GetNamespace(), Name: wf.GetName()}}
	ref.SetGroupVersionKind(spec.Kind)
	return ref
}

const (
	// targetIndex finds WorkloadForecasts and HPAs by the workload that they name.
	targetIndex = "scaleTarget"
	// floorOwnerIndex finds HPAs by the WorkloadForecast that has set their minimum.
	floorOwnerIndex = "floorOwner"
)

// targetKey leaves out the version and the case of the kind, on which the HPA controller does not insist.
func targetKey(apiVersion, kind, name string) string {
	return schema.FromAPIVersionAndKind(apiVersion, strings.ToLower(kind)).GroupKind().String() + "/" + name
}

func indexByTarget(object client.Object) []string {
	switch o := object.(type) {
	case *autoscalingv2.HorizontalPodAutoscaler:
		ref := o.Spec.ScaleTargetRef
		return []string{targetKey(ref.APIVersion, ref.Kind, ref.Name)}
	case *unstructured.Unstructured:
		ref, _, _ := unstructured.NestedStringMap(o.Object, "spec", "scaleTargetRef")
		return []string{targetKey(ref["apiVersion"], ref["kind"], ref["name"])}
	default:
		return nil
	}
}

func indexByFloorOwner(hpa client.Object) []string {
	if owner := hpa.GetAnnotations()[floorOwnerKey]; owner != "" {
		return []string{owner}
	}
	return nil
}

// These two read the cache without copying, so the items must not be changed.

func (w *watch) forecasts(ctx context.Context, options ...client.ListOption) ([]unstructured.Unstructured, error) {
	list := spec.RawList()
	err := w.List(ctx, list, append(options, client.UnsafeDisableDeepCopy)...)
	return list.Items, err
}

func (w *watch) hpas(ctx context.Context, options ...client.ListOption) ([]autoscalingv2.HorizontalPodAutoscaler, error) {
	var list autoscalingv2.HorizontalPodAutoscalerList
	err := w.List(ctx, &list, append(options, client.UnsafeDisableDeepCopy)...)
	return list.Items, err
}

// indexed selects the objects of a namespace that have a key in an index.
func indexed(namespace, index, key string) []client.ListOption {
	return []client.ListOption{client.InNamespace(namespace), client.MatchingFields{index: key}}
}

func distinct(names []string) []string { return slices.Compact(slices.Sorted(slices.Values(names))) }
