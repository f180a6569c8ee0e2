package forecast

import (
	"slices"
	"time"

	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/internal/stats"
	"github.com/foresail-dev/foresail/predictors"
)

// An outlier is far above the usual peak, brief, and does not recur by the clock. Learning from one would widen
// the bound for a day. If it was real demand, present demand has scaled for it all the same.
const (
	outlierFactor  = 3
	usualPeakShare = 0.99
	longestOutlier = 10 * time.Minute
)

// withoutOutliers returns h with gaps in their place. A leap in the newest steps is one until it has lasted.
func withoutOutliers(h predictors.History) predictors.History {
	h.Values = blankOutliers(h.Values, h.Step)
	h.Related = slices.Clone(h.Related)
	for i, values := range h.Related {
		h.Related[i] = blankOutliers(values, h.Step)
	}
	return h
}

// blankOutliers copies the values only if it changes them.
func blankOutliers(values []float64, step time.Duration) []float64 {
	longest := series.Steps(longestOutlier, step) + 1 // it need not begin with a step
	limit := outlierFactor * usualPeak(values, longest)
	var blanked []float64
	for from := 0; from < len(values); from++ {
		to := from
		for to < len(values) && values[to] > limit {
			to++
		}
		if to > from && to-from <= longest && !recurs(values, from, to, step, longest) {
			if blanked == nil {
				blanked = slices.Clone(values)
			}
			for i := from; i < to; i++ {
				blanked[i] = series.Gap()
			}
		}
		from = to
	}
	if blanked == nil {
		return values
	}
	return blanked
}

// usualPeak returns a high level of the steps that have any demand, and leaves out at least the given number of
// the highest. It is a gap while there are too few to tell.
func usualPeak(values []float64, highest int) float64 {
	busy := make([]float64, 0, len(values))
	for _, v := range values {
		if v > 0 && !series.IsGap(v) {
			busy = append(busy, v)
		}
	}
	if len(busy) < max(MinSteps/2, 2*highest) {
		return series.Gap()
	}
	return stats.Quantile(busy, min(usualPeakShare, 1-float64(highest+1)/float64(len(busy))))
}

// recurs reports whether steps [from, to) have their like a day or a week away, or in two of the hours around
// them, give or take slack steps.
func recurs(values []float64, from, to int, step time.Duration, slack int) bool {
	alike := slices.Max(values[from:to]) / 2
	likes := func(distances ...time.Duration) (n int) {
		for _, distance := range distances {
			shift := int(distance / step)
			for i := max(0, from+shift-slack); i < min(len(values), to+shift+slack); i++ {
				if outside := i < from || i >= to; outside && values[i] >= alike {
					n++
					break
				}
			}
		}
		return n
	}
	return likes(-series.Week, -series.Day, series.Day, series.Week) > 0 || likes(-2*time.Hour, -time.Hour, time.Hour, 2*time.Hour) > 1
}
