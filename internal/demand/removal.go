package demand

import (
	"slices"
	"sort"
	"strconv"
	"strings"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
)

// Removal knows which pods a scale-down takes. The zero value knows of no pods.
type Removal struct {
	replicas, serving int32
	// lapsed counts the pods that count and do not serve, and unready all that do not serve.
	lapsed, unready int32
	// replicaSets is for a Deployment, and ordinals has those of a StatefulSet's serving pods, in rising order.
	replicaSets []replicaSet
	ordinals    []int32
}

type replicaSet struct {
	name          string
	pods, serving int32
}

func (r *Removal) add(pod *Pod, serving bool) {
	if serving {
		r.serving++
	} else {
		r.unready++
	}
	controller := metav1.GetControllerOfNoCopy(pod)
	switch {
	case controller == nil:
	case controller.Kind == "ReplicaSet":
		i := slices.IndexFunc(r.replicaSets, func(set replicaSet) bool { return set.name == controller.Name })
		if i < 0 {
			i = len(r.replicaSets)
			r.replicaSets = append(r.replicaSets, replicaSet{name: controller.Name})
		}
		r.replicaSets[i].pods++
		if serving {
			r.replicaSets[i].serving++
		}
	case controller.Kind == "StatefulSet" && serving:
		ordinal, _ := strconv.ParseInt(pod.Name[strings.LastIndex(pod.Name, "-")+1:], 10, 32) // its pods always have one
		at, _ := slices.BinarySearch(r.ordinals, int32(ordinal))
		r.ordinals = slices.Insert(r.ordinals, at, int32(ordinal))
	}
}

// Spare returns how many replicas it takes, beyond the needed ones, to leave that many pods serving.
// There is always room for the pods that have failed readiness, since it may have been for want of company.
func (r Removal) Spare(needed int32) int32 {
	kept := min(needed, r.serving)
	switch {
	case kept == 0:
		return r.lapsed
	case len(r.replicaSets) > 0:
		return max(r.lapsed, r.spareInProportion(kept))
	case int(kept) <= len(r.ordinals): // a StatefulSet removes its highest ordinals
		return max(r.lapsed, min(r.unready, r.ordinals[kept-1]+1-kept))
	default: // of other controllers nothing is known
		return r.unready
	}
}

// spareInProportion is for a Deployment. It shrinks its ReplicaSets in proportion, and each removes its unready
// pods first.
func (r Removal) spareInProportion(kept int32) int32 {
	if len(r.replicaSets) == 1 {
		return 0
	}
	// By default, a rollout may at any time take a quarter of the replicas out of service.
	unavailable := kept / 3
	whole := max(1, min(r.replicas, r.serving+r.unready))
	inProportion := sort.Search(int(max(0, whole-kept)), func(spare int) bool {
		var left int64
		for _, set := range r.replicaSets {
			left += min(int64(set.serving), int64(set.pods)*(int64(kept)+int64(spare))/int64(whole))
		}
		return left >= int64(kept)
	})
	const rounding = 1
	return max(unavailable, int32(inProportion)) + rounding
}
