package demand

import (
	"fmt"
	"time"

	corev1 "k8s.io/api/core/v1"

	"github.com/foresail-dev/foresail/internal/stats"
)

// Pod is what a workload's demand depends on in one of its pods.
type Pod = corev1.Pod

// Alive reports whether a pod runs or is about to. As in an HPA, the others are ignored.
func Alive(pod *Pod) bool {
	return pod.DeletionTimestamp == nil && pod.Status.Phase != corev1.PodFailed && pod.Status.Phase != corev1.PodSucceeded
}

// ReadySince returns when a pod became ready, and false if it is not.
func ReadySince(pod *Pod) (time.Time, bool) {
	for _, c := range pod.Status.Conditions {
		if c.Type == corev1.PodReady {
			return c.LastTransitionTime.Time, c.Status == corev1.ConditionTrue
		}
	}
	return time.Time{}, false
}

// longestStartup is where a late readiness is taken for a recovery and not for a start.
const longestStartup = 30 * time.Minute

// MeasureStartup returns the time from creation to readiness that three pods in four keep within, and false
// if no pod shows it.
func MeasureStartup(pods []Pod) (time.Duration, bool) {
	var seconds []float64
	for i := range pods {
		since, ready := ReadySince(&pods[i])
		if took := since.Sub(pods[i].CreationTimestamp.Time); ready && took >= 0 && took <= longestStartup && !restarted(&pods[i]) {
			seconds = append(seconds, took.Seconds())
		}
	}
	if len(seconds) == 0 {
		return 0, false
	}
	return time.Duration(stats.Quantile(seconds, 0.75) * float64(time.Second)).Round(time.Second), true
}

func restarted(pod *Pod) bool {
	for i := range pod.Status.ContainerStatuses {
		if pod.Status.ContainerStatuses[i].RestartCount > 0 {
			return true
		}
	}
	return false
}

// Selection is a resource of one container or, where Container is empty, of the whole pod.
type Selection struct {
	Resource  corev1.ResourceName
	Container string
}

// containers returns the selected containers that run for the pod's whole life, native sidecars included.
func (s Selection) containers(pod *Pod) []*corev1.Container {
	var selected []*corev1.Container
	for i := range pod.Spec.Containers {
		if c := &pod.Spec.Containers[i]; s.Container == "" || c.Name == s.Container {
			selected = append(selected, c)
		}
	}
	for i := range pod.Spec.InitContainers {
		c := &pod.Spec.InitContainers[i]
		if c.RestartPolicy != nil && *c.RestartPolicy == corev1.ContainerRestartPolicyAlways && (s.Container == "" || c.Name == s.Container) {
			selected = append(selected, c)
		}
	}
	return selected
}

// sum adds up requests or limits. It returns zero, and the container at fault, if one has none.
// The pod's own figure is preferred unless a container is named.
func (s Selection) sum(pod *Pod, list func(*corev1.ResourceRequirements) corev1.ResourceList) (total float64, lacking string) {
	if s.Container == "" && pod.Spec.Resources != nil {
		if amount := list(pod.Spec.Resources)[s.Resource]; amount.Sign() > 0 {
			return amount.AsApproximateFloat64(), ""
		}
	}
	for _, c := range s.containers(pod) {
		amount, set := list(&c.Resources)[s.Resource]
		if !set {
			return 0, c.Name
		}
		total += amount.AsApproximateFloat64()
	}
	return total, ""
}

func requests(r *corev1.ResourceRequirements) corev1.ResourceList { return r.Requests }
func limits(r *corev1.ResourceRequirements) corev1.ResourceList   { return r.Limits }

// Request returns the mean request of the live pods, or zero if there are none.
func (s Selection) Request(pods []Pod) (float64, error) {
	total, n := 0.0, 0.0
	for i := range pods {
		pod := &pods[i]
		if !Alive(pod) || len(s.containers(pod)) == 0 {
			continue
		}
		request, lacking := s.sum(pod, requests)
		if lacking != "" {
			return 0, fmt.Errorf("container %q has no %s request: add one, name the container to scale on, or set targetPerPod",
				lacking, s.Resource)
		}
		if request == 0 {
			return 0, fmt.Errorf("the %s request is zero: raise it or set targetPerPod", s.Resource)
		}
		total, n = total+request, n+1
	}
	return total / max(n, 1), nil
}

// revisionLabels are the labels by which controllers tell one pod template from the next.
var revisionLabels = []string{"pod-template-hash", "controller-revision-hash", "rollouts-pod-template-hash"}

// RollingOut reports whether pods of several templates run side by side. A canary that has stood still for
// longer than any start-up takes does not count.
func RollingOut(pods []Pod, now time.Time) bool {
	revisions, moving := map[string]bool{}, false
	for i := range pods {
		if pod := &pods[i]; Alive(pod) {
			revision := ""
			for _, label := range revisionLabels {
				revision += pod.Labels[label]
			}
			revisions[revision], moving = true, moving || now.Sub(pod.CreationTimestamp.Time) < longestStartup
		}
	}
	return moving && len(revisions) > 1
}
