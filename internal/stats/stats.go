// Package stats has the order statistics that hot loops need. Unlike gonum's, they take unsorted input,
// which they reorder, and do not allocate. The input holds no NaN; empty input gives NaN.
package stats

import (
	"cmp"
	"math"
	"slices"
)

// Median returns the middle value.
func Median(values []float64) float64 { return Quantile(values, 0.5) }

// Quantile returns the q-quantile, interpolated between its two neighbours.
func Quantile(values []float64, q float64) float64 {
	if len(values) == 0 {
		return math.NaN()
	}
	position := q * float64(len(values)-1)
	k := int(position)
	partition(values, k)
	if position == float64(k) {
		return values[k]
	}
	return values[k] + (position-float64(k))*(slices.Min(values[k+1:])-values[k])
}

// TrimmedMean returns the mean of the middle half. One odd value among three is outvoted.
func TrimmedMean(values []float64) float64 {
	slices.Sort(values)
	cut := (len(values) + 1) / 4
	sum := 0.0
	for _, v := range values[cut : len(values)-cut] {
		sum += v
	}
	return sum / float64(len(values)-2*cut)
}

// Clamp returns the value in [low, high] that is nearest to v.
func Clamp[T cmp.Ordered](v, low, high T) T { return min(max(v, low), high) }

// partition puts the k-th smallest value at index k, with no larger one before it and no smaller one after.
func partition(values []float64, k int) {
	for low, high := 0, len(values)-1; low < high; {
		pivot, i, j := values[k], low, high
		for i <= j {
			for values[i] < pivot {
				i++
			}
			for values[j] > pivot {
				j--
			}
			if i <= j {
				values[i], values[j] = values[j], values[i]
				i, j = i+1, j-1
			}
		}
		if j < k {
			low = i
		}
		if k < i {
			high = j
		}
	}
}
