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
// The estimate leans low, because too low a baseline only slows convergence, while too high a one overshoots.
func (r Record) Baseline() float64 {
	var kinks, perPod []float64
	for i := 2; i < len(r.Total); i++ {
		total := float64(r.Total[i]) - 2*float64(r.Total[i-1]) + float64(r.Total[i-2])
		pods := float64(r.Pods[i] - 2*r.Pods[i-1] + r.Pods[i-2])
		if ratio := total / pods; !series.IsGap(ratio) {
			kinks = append(kinks, ratio)
		}
		if usage := float64(r.Total[i] / r.Pods[i]); !series.IsGap(usage) {
			perPod = append(perPod, usage)
		}
	}
	if len(kinks) < minScalingEvents {
		return 0
	}
	middle := stats.Median(kinks)
	spread := stats.Quantile(kinks, 0.75) - stats.Quantile(kinks, 0.25)
	if spread > middle { // the kinks are the load's noise
		return 0
	}
	margin := 2 * spread / math.Sqrt(float64(len(kinks)))
	return max(0, min(middle-margin, stats.Quantile(perPod, 0.01)))
}
