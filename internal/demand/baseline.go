package demand

import (
	"math"

	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/internal/stats"
)

const minScalingEvents = 6

// Baseline estimates what one pod uses with no load, or zero if the record does not show it.
//
// Load and pods rise together, so regressing one on the other would blame the pods for the load. But load
// moves smoothly where pods come in jumps: the kink in the total at a kink in the pod count is the pods' own.
// Where pods follow a jump in load within the step, the kink is too large, so the lower quartile counts.
// The estimate leans low, because too low a baseline only slows convergence, while too high a one overshoots.
//
// Only scaling counts. Pods also come and go in rollouts and failures, when the history misses some of their load.
func (r Record) Baseline() float64 {
	var kinks, perPod []float64
	for i := 2; i < len(r.Total); i++ {
		if ratio := kink(r.Total, i) / kink(r.Pods, i); r.scaledAround(i) && !series.IsGap(ratio) {
			kinks = append(kinks, ratio)
		}
		if usage := float64(r.Total[i] / r.Pods[i]); !series.IsGap(usage) {
			perPod = append(perPod, usage)
		}
	}
	if len(kinks) < minScalingEvents {
		return 0
	}
	low := stats.Quantile(kinks, 0.25)
	spread := stats.Quantile(kinks, 0.75) - low
	if spread > stats.Median(kinks) { // the kinks are the load's noise
		return 0
	}
	margin := 2 * spread / math.Sqrt(float64(len(kinks)))
	return max(0, min(low-margin, stats.Quantile(perPod, 0.01)))
}

// kink returns the second difference that ends at i.
func kink(values []float32, i int) float64 {
	return float64(values[i]) - 2*float64(values[i-1]) + float64(values[i-2])
}

// scaledAround reports whether, in the three steps that end at i, the replicas were seen to change and no pods
// ran beyond them.
func (r Record) scaledAround(i int) bool {
	for k := i - 2; k <= i; k++ {
		if !(float64(r.Pods[k]) <= r.ReplicasAt(k)) {
			return false
		}
	}
	return r.Replicas[i] != r.Replicas[i-1] || r.Replicas[i-1] != r.Replicas[i-2]
}
