// Package scale has the two normalisations that the papers use.
package scale

import (
	"math"

	"github.com/foresail-dev/foresail/internal/series"
)

// Affine maps a value v to (v - Offset) / Unit.
type Affine struct {
	Offset float64 `cbor:"Offset"`
	Unit   float64 `cbor:"Unit"`
}

// Apply returns v scaled. Values far outside the training range are cut off to keep float32 sums finite.
func (a Affine) Apply(v float64) float32 { return float32(min(max((v-a.Offset)/a.Unit, -1e6), 1e6)) }

// Invert returns the value that scaled stands for.
func (a Affine) Invert(scaled float32) float64 { return a.Offset + float64(scaled)*a.Unit }

// MinMax maps the observed values onto [low, high].
func MinMax(values []float64, low, high float64) Affine {
	least, most := math.Inf(1), math.Inf(-1)
	for _, v := range values {
		if !series.IsGap(v) {
			least, most = min(least, v), max(most, v)
		}
	}
	unit := nonZero(most-least, most) / (high - low)
	return Affine{Offset: least - low*unit, Unit: unit}
}

// ZScore gives the observed values mean 0 and standard deviation 1.
func ZScore(values []float64) Affine {
	n, mean, squares := 0.0, 0.0, 0.0
	for _, v := range values {
		if !series.IsGap(v) {
			n++
			before := v - mean
			mean += before / n
			squares += before * (v - mean)
		}
	}
	return Affine{Offset: mean, Unit: nonZero(math.Sqrt(squares/n), mean)}
}

// nonZero gives a constant series a unit in proportion to its level.
func nonZero(spread, level float64) float64 {
	if spread > 0 {
		return spread
	}
	return max(1e-3*math.Abs(level), 1e-30)
}
