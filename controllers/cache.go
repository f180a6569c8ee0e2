package controllers

import (
	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"sigs.k8s.io/controller-runtime/pkg/cache"

	"github.com/foresail-dev/foresail/api/v1alpha1"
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
	if meta, ok := object.(metav1.Object); ok {
		meta.SetManagedFields(nil)
	}
	switch o := object.(type) {
	case *corev1.Pod:
		trimPod(o)
	case *metav1.PartialObjectMetadata:
		o.Annotations, o.Labels = nil, nil
	case *v1alpha1.WorkloadForecast:
		o.Annotations, o.Status.Metrics, o.Status.Upcoming = nil, nil, nil
	}
	return object, nil
}

func trimPod(pod *corev1.Pod) {
	keep := func(containers []corev1.Container) []corev1.Container {
		for i, c := range containers {
			containers[i] = corev1.Container{Name: c.Name, Resources: c.Resources, RestartPolicy: c.RestartPolicy}
		}
		return containers
	}
	status := corev1.PodStatus{Phase: pod.Status.Phase}
	for _, c := range pod.Status.Conditions {
		if c.Type == corev1.PodReady {
			status.Conditions = append(status.Conditions, c)
		}
	}
	for _, c := range pod.Status.ContainerStatuses {
		if c.RestartCount > 0 {
			status.ContainerStatuses = append(status.ContainerStatuses, corev1.ContainerStatus{RestartCount: c.RestartCount})
		}
	}
	pod.Annotations, pod.Status = nil, status
	pod.Spec = corev1.PodSpec{
		Containers: keep(pod.Spec.Containers), InitContainers: keep(pod.Spec.InitContainers), Resources: pod.Spec.Resources,
	}
}
