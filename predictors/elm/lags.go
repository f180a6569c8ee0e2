package elm

import (
	"slices"

	"github.com/foresail-dev/foresail/internal/series"
)

// selectLags is the paper's Algorithm 1. It returns the last lag of the leading run of significant
// autocorrelations, and differences the series while that run is empty or has no end.
func selectLags(values []float64, s Settings) int {
	values = slices.Clone(values)
	for order := 0; order <= s.Differences && len(values) > 1; order++ {
		if lags := significantLags(values, s.MaxLags, s.Significance); lags > 0 && lags < s.MaxLags {
			return lags
		}
		for i := range len(values) - 1 {
			values[i] = values[i+1] - values[i]
		}
		values = values[:len(values)-1]
	}
	return s.MaxLags
}

func significantLags(values []float64, maxLags int, threshold float64) int {
	mean, n := 0.0, float64(series.Observed(values))
	for _, v := range values {
		if !series.IsGap(v) {
			mean += v / n
		}
	}
	covariance := func(lag int) float64 {
		sum := 0.0
		for i := lag; i < len(values); i++ {
			if product := (values[i] - mean) * (values[i-lag] - mean); !series.IsGap(product) {
				sum += product
			}
		}
		return sum
	}
	variance := covariance(0)
	for lag := 1; lag <= maxLags; lag++ {
		if c := covariance(lag); max(c, -c) <= threshold*variance {
			return lag - 1
		}
	}
	return maxLags
}
