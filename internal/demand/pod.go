package demand

import (
	"fmt"
	"time"

	corev1 "k8s.io/api/core/v1"
)

// Pod is what a workload's demand depends on in one of its pods.
type Pod = corev1.Pod

// Alive reports whether a pod runs or is about to. As in an HPA, the others are ignored.
func Alive(pod *Pod) bool {
	return pod.DeletionTimestamp == nil && pod.Status.Phase != corev1.PodFailed && pod.Status.Phase != corev1.PodSucceeded
}

// ReadySince returns when a pod's readiness last changed, and whether it is ready.
func ReadySince(pod *Pod) (time.Time, bool) {
	for _, c := range pod.Status.Conditions {
		if c.Type == corev1.PodReady {
			return c.LastTransitionTime.Time, c.Status == corev1.ConditionTrue
		}
	}
	return time.Time{}, false
}

// firstStatusDelay is how soon after a pod's start the kubelet first reports it as not ready, as an HPA assumes.
const firstStatusDelay = 30 * time.Second

// lostReadiness reports whether a pod that is not ready has been so before.
func lostReadiness(pod *Pod) bool {
	changed, ready := ReadySince(pod)
	return !ready && pod.Status.StartTime != nil && changed.Sub(pod.Status.StartTime.Time) > firstStatusDelay
}

func restarted(pod *Pod) bool {
	for i := range pod.Status.ContainerStatuses {
		if pod.Status.ContainerStatuses[i].RestartCount > 0 {
			return true
		}
	}
	return false
}

// Obstacle is what keeps a pod from becoming ready.
type Obstacle struct {
	// Unschedulable is set if no node takes the pod.
	Unschedulable bool
	// Cause is in the scheduler's or the kubelet's words.
	Cause string
}

// FindObstacle returns the most telling obstacle among the pods, and false if all are ready.
func FindObstacle(pods []Pod) (Obstacle, bool) {
	var found Obstacle
	for i := range pods {
		pod := &pods[i]
		if _, ready := ReadySince(pod); ready || !Alive(pod) {
			continue
		}
		for _, c := range pod.Status.Conditions {
			if c.Type == corev1.PodScheduled && c.Status == corev1.ConditionFalse {
				return Obstacle{Unschedulable: true, Cause: fmt.Sprintf("pod %s is not scheduled: %s", pod.Name, c.Message)}, true
			}
		}
		if reason := waitingReason(pod); reason != "" {
			found.Cause = fmt.Sprintf("pod %s is in %s", pod.Name, reason)
		} else if found.Cause == "" {
			found.Cause = fmt.Sprintf("pod %s is not ready", pod.Name)
		}
	}
	return found, found.Cause != ""
}

func waitingReason(pod *Pod) string {
	for _, statuses := range [][]corev1.ContainerStatus{pod.Status.InitContainerStatuses, pod.Status.ContainerStatuses} {
		for i := range statuses {
			if waiting := statuses[i].State.Waiting; waiting != nil {
				return waiting.Reason
			}
		}
	}
	return ""
}
