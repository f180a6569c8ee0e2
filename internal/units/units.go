// Package units reads and writes amounts.
package units

import (
	"math"
	"strconv"
	"strings"

	"k8s.io/apimachinery/pkg/api/resource"

	"github.com/foresail-dev/foresail/internal/series"
)

// Number writes v with four significant digits, and no exponent where that is reasonable. A gap is empty.
func Number(v float64) string {
	if series.IsGap(v) {
		return ""
	}
	short := strconv.FormatFloat(v, 'g', 4, 64)
	if rounded, err := strconv.ParseFloat(short, 64); err == nil && math.Abs(v) >= 1e-6 && math.Abs(v) < 1e15 {
		return strconv.FormatFloat(rounded, 'f', -1, 64)
	}
	return short
}

// Parse is the inverse of Number: what it cannot read is a gap.
func Parse(text string) float64 {
	v, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return series.Gap()
	}
	return v
}

// ParseQuantity reads a plain number or a Kubernetes quantity. What it cannot read is a gap.
func ParseQuantity(text string) float64 {
	if v := Parse(text); !series.IsGap(v) {
		return v
	}
	if strings.ContainsAny(text, "eE") { // an exponent that Parse refused can take ages to expand
		return series.Gap()
	}
	quantity, err := resource.ParseQuantity(text)
	if err != nil {
		return series.Gap()
	}
	return quantity.AsApproximateFloat64()
}

// For returns the way to write amounts of the metric with the given name.
func For(metric string) func(float64) string {
	switch kind, _, _ := strings.Cut(metric, "/"); kind {
	case "cpu":
		return cores
	case "memory":
		return bytes
	default:
		return Number
	}
}

func cores(v float64) string {
	if Number(v) == "1" {
		return "1 core"
	}
	return Number(v) + " cores"
}

func bytes(v float64) string {
	for _, unit := range []string{" B", " KiB", " MiB", " GiB"} {
		if v < 1024 {
			return Number(v) + unit
		}
		v /= 1024
	}
	return Number(v) + " TiB"
}
