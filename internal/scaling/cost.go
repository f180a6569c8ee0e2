package scaling

import (
	"math"

	"github.com/foresail-dev/foresail/internal/peak"
)

// tailOfError is the distance over which the odds of demand passing a level fall by a factor of e, as a share of the
// usual distance between demand and its bound.
const tailOfError = 0.4

// worthRunning returns the pods that pay for themselves, given a level that demand passes with the given risk, and
// its usual distance from that level, both in pods.
//
// A pod costs one, and a missing pod (1-risk)/risk. So a pod pays if the share of it that is expected to be used is
// above the risk. Where demand is certain, that rounds nearly everything up. Where it is not, it rounds to the nearest.
func worthRunning(level, distance, risk float64) int32 {
	tail := max(tailOfError*distance, 1e-3)
	// Under a logistic tail, the pod that begins at level-slack is used to exactly the share risk.
	used := risk/tail + math.Log(-math.Expm1(-risk/tail)) - math.Log(-math.Expm1((risk-1)/tail))
	slack := tail * (used - math.Log(risk/(1-risk)))
	if !(slack > 0 && slack < 1) { // the tail is so wide that the terms cancel
		slack = 0.5
	}
	return toReplicas(level - slack)
}

// Whatever is forecast, present demand may exceed the count by no more than this share, as in an HPA, and by no more
// than half a pod. Pods that are ordered for a smaller excess mostly come when it has passed.
const toleratedShare, toleratedPods = 0.1, 0.5

// guard returns the count that follows the current one for present demand, which is in pods and may be a gap.
func guard(present float64, current int32) int32 {
	if tolerated := min(toleratedShare*float64(current), toleratedPods); present <= float64(current)+tolerated {
		return min(current, toReplicas(present))
	}
	return toReplicas(present)
}

// band is the range in which the count may stay as it is.
type band struct{ order, keep int32 }

func newBand(b peak.Bounds, perPod, risk float64) band {
	worth := func(bound peak.Bound) int32 { return worthRunning(bound.Level/perPod, bound.Error/perPod, risk) }
	return band{order: max(worth(b.Order), toReplicas(b.Floor/perPod-risk)), keep: worth(b.Keep)}
}

// from returns the count that follows the current one.
func (b band) from(current int32) int32 { return max(b.order, min(current, b.keep)) }
