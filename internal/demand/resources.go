package demand

import (
	"fmt"
	"slices"

	corev1 "k8s.io/api/core/v1"
)

// Selection is a resource of one container or, where Container is empty, of the whole pod.
type Selection struct {
	Resource  corev1.ResourceName
	Container string
}

// grant is what a container, or a whole pod, has been given of one resource. Zero means not set.
type grant struct {
	name           string
	request, limit float64
	hasRequest     bool
}

// grantOf prefers what the kubelet reports to what the spec asks for, since a resize in place may be pending.
func (s Selection) grantOf(name string, asked, reported *corev1.ResourceRequirements) grant {
	if reported != nil {
		if _, known := reported.Requests[s.Resource]; known {
			asked = reported
		}
	}
	request, hasRequest := asked.Requests[s.Resource]
	limit := asked.Limits[s.Resource]
	return grant{name: name, request: request.AsApproximateFloat64(), limit: limit.AsApproximateFloat64(), hasRequest: hasRequest}
}

// appendContainers appends the selected containers that run for the pod's whole life, native sidecars included.
func (s Selection) appendContainers(dst []grant, pod *Pod) []grant {
	add := func(c *corev1.Container, statuses []corev1.ContainerStatus) {
		if s.Container != "" && c.Name != s.Container {
			return
		}
		var reported *corev1.ResourceRequirements
		for i := range statuses {
			if statuses[i].Name == c.Name {
				reported = statuses[i].Resources
			}
		}
		dst = append(dst, s.grantOf(c.Name, &c.Resources, reported))
	}
	for i := range pod.Spec.Containers {
		add(&pod.Spec.Containers[i], pod.Status.ContainerStatuses)
	}
	for i := range pod.Spec.InitContainers {
		c := &pod.Spec.InitContainers[i]
		if c.RestartPolicy != nil && *c.RestartPolicy == corev1.ContainerRestartPolicyAlways {
			add(c, pod.Status.InitContainerStatuses)
		}
	}
	return dst
}

// wholePod returns the pod's own requests and limits, which apply unless a container is named.
func (s Selection) wholePod(pod *Pod) grant {
	if s.Container != "" || pod.Spec.Resources == nil {
		return grant{}
	}
	return s.grantOf("", pod.Spec.Resources, pod.Status.Resources)
}

func (s Selection) podRequest(pod *Pod, containers []grant) (float64, error) {
	if whole := s.wholePod(pod); whole.request > 0 {
		return whole.request, nil
	}
	total := 0.0
	for _, c := range containers {
		if !c.hasRequest {
			return 0, fmt.Errorf("container %q has no %s request: add one, name the container to scale on, or set targetPerPod",
				c.name, s.Resource)
		}
		total += c.request
	}
	if total == 0 {
		return 0, fmt.Errorf("the %s request is zero: raise it or set targetPerPod", s.Resource)
	}
	return total, nil
}

// Requests are those of the pods that count. They differ during a rollout or a resize.
type Requests struct {
	// Typical is the median, so that one odd pod does not change what a pod is taken to serve.
	Typical  float64
	Smallest float64
}

// Requests returns what the pods that count have been granted, or zeros if there are none.
func (s Selection) Requests(census Census) (Requests, error) {
	requests := make([]float64, 0, len(census.members))
	var containers []grant
	for _, m := range census.members {
		containers = s.appendContainers(containers[:0], m.pod)
		if len(containers) == 0 {
			continue
		}
		request, err := s.podRequest(m.pod, containers)
		if err != nil {
			return Requests{}, err
		}
		requests = append(requests, request)
	}
	if len(requests) == 0 {
		return Requests{}, nil
	}
	slices.Sort(requests)
	return Requests{Typical: requests[(len(requests)-1)/2], Smallest: requests[0]}, nil
}
