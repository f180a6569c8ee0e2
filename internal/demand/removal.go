package demand

import (
	"strconv"
	"strings"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
)

// mayOutlast counts the pods that do not serve, and that a scale-down might keep in place of ones that do.
//
// A ReplicaSet removes its unready pods first, but a Deployment shrinks each of its ReplicaSets in proportion.
// A StatefulSet removes its highest ordinals. Of other controllers nothing is known.
func mayOutlast(pods []Pod) int32 {
	var unready []*Pod
	servingByController := map[string]int{}
	busiest := ""
	highestServing := -1
	for i := range pods {
		pod := &pods[i]
		if !Alive(pod) {
			continue
		}
		if _, ready := ReadySince(pod); !ready {
			unready = append(unready, pod)
			continue
		}
		kind, name := controllerOf(pod)
		servingByController[name]++
		if servingByController[name] > servingByController[busiest] {
			busiest = name
		}
		if kind == "StatefulSet" {
			highestServing = max(highestServing, ordinal(pod))
		}
	}

	var n int32
	for _, pod := range unready {
		kind, name := controllerOf(pod)
		goesFirst := name == busiest && (kind == "ReplicaSet" || kind == "StatefulSet" && ordinal(pod) > highestServing)
		if !goesFirst {
			n++
		}
	}
	return n
}

func controllerOf(pod *Pod) (kind, name string) {
	if controller := metav1.GetControllerOfNoCopy(pod); controller != nil {
		return controller.Kind, controller.Name
	}
	return "", ""
}

func ordinal(pod *Pod) int {
	n, _ := strconv.Atoi(pod.Name[strings.LastIndex(pod.Name, "-")+1:]) // a StatefulSet's pods always have one
	return n
}
