package controllers

import (
	"slices"

	autoscalingv2 "k8s.io/api/autoscaling/v2"
	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/api/equality"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"
	"sigs.k8s.io/controller-runtime/pkg/cache"

	"github.com/foresail-dev/foresail/internal/spec"
)

// CacheOptions returns a cache of the given namespaces, or of all, that keeps only the fields in use.
func CacheOptions(namespaces []string) cache.Options {
	options := cache.Options{DefaultTransform: trim}
	if len(namespaces) > 0 {
		options.DefaultNamespaces = map[string]cache.Config{}
	}
	for _, namespace := range namespaces {
		options.DefaultNamespaces[namespace] = cache.Config{}
	}
	return options
}

// trim drops what is never read. Objects from the cache are therefore patched, and never updated.
func trim(object any) (any, error) {
	var minimumOwners []metav1.ManagedFieldsEntry
	switch o := object.(type) {
	case *corev1.Pod:
		trimPod(o)
	case *autoscalingv2.HorizontalPodAutoscaler:
		minimumOwners = othersOwning("minReplicas", o.ManagedFields)
	case *metav1.PartialObjectMetadata:
		o.Annotations, o.Labels = nil, nil
	case *unstructured.Unstructured:
		trimForecast(o)
	}
	if meta, ok := object.(metav1.Object); ok {
		meta.SetManagedFields(minimumOwners)
	}
	return object, nil
}

func trimForecast(wf *unstructured.Unstructured) {
	if wf.GroupVersionKind() != spec.Kind {
		return
	}
	wf.SetAnnotations(nil)
	unstructured.RemoveNestedField(wf.Object, "status", "metrics")
	unstructured.RemoveNestedField(wf.Object, "status", "upcoming")
}

func trimPod(pod *corev1.Pod) {
	pod.Annotations = nil
	pod.Status = corev1.PodStatus{
		Phase:                 pod.Status.Phase,
		StartTime:             pod.Status.StartTime,
		Resources:             pod.Status.Resources,
		Conditions:            trimConditions(pod.Status.Conditions),
		ContainerStatuses:     trimStatuses(pod.Status.ContainerStatuses, pod.Spec.Containers),
		InitContainerStatuses: trimStatuses(pod.Status.InitContainerStatuses, pod.Spec.InitContainers),
	}
	pod.Spec = corev1.PodSpec{
		Containers:     trimContainers(pod.Spec.Containers),
		InitContainers: trimContainers(pod.Spec.InitContainers),
		Resources:      pod.Spec.Resources,
	}
}

func trimContainers(containers []corev1.Container) []corev1.Container {
	for i, c := range containers {
		containers[i] = corev1.Container{Name: c.Name, Resources: c.Resources, RestartPolicy: c.RestartPolicy}
	}
	return containers
}

func trimConditions(conditions []corev1.PodCondition) (kept []corev1.PodCondition) {
	for _, c := range conditions {
		if c.Type == corev1.PodReady || c.Type == corev1.PodScheduled && c.Status == corev1.ConditionFalse {
			kept = append(kept, c)
		}
	}
	return kept
}

// trimStatuses keeps those of containers that have restarted, are waiting, or have other resources than their spec.
func trimStatuses(statuses []corev1.ContainerStatus, containers []corev1.Container) (kept []corev1.ContainerStatus) {
	for _, s := range statuses {
		trimmed := corev1.ContainerStatus{Name: s.Name, RestartCount: s.RestartCount}
		if waiting := s.State.Waiting; waiting != nil {
			trimmed.State.Waiting = &corev1.ContainerStateWaiting{Reason: waiting.Reason}
		}
		resizing := s.Resources != nil && !slices.ContainsFunc(containers, func(c corev1.Container) bool {
			return c.Name == s.Name && equality.Semantic.DeepEqual(&c.Resources, s.Resources)
		})
		if resizing {
			trimmed.Resources = s.Resources
		}
		if resizing || s.RestartCount > 0 || s.State.Waiting != nil {
			kept = append(kept, trimmed)
		}
	}
	return kept
}
