// Package wavelet is Mallat's discrete wavelet transform with Daubechies filters. Signals are mirrored at
// their ends, as in PyWavelets' symmetric mode.
package wavelet

import (
	"slices"

	"github.com/foresail-dev/foresail/internal/nn"
)

// Name is a wavelet, as PyWavelets calls it.
type Name string

// Names lists the wavelets. The first is Haar's.
var Names = []Name{"db1", "db2", "db3", "db4"}

// scalingFilters are Daubechies' coefficients.
var scalingFilters = map[Name][]float64{
	"db1": {0.7071067811865476, 0.7071067811865476},
	"db2": {0.48296291314453416, 0.8365163037378079, 0.2241438680420134, -0.12940952255126037},
	"db3": {0.33267055295008263, 0.8068915093110925, 0.45987750211849154, -0.13501102001025458, -0.08544127388202666, 0.03522629188570953},
	"db4": {
		0.2303778133088965, 0.7148465705529157, 0.6308807679298589, -0.027983769416859854,
		-0.18703481171909309, 0.030841381835560764, 0.0328830116668852, -0.010597401785069032,
	},
}

func (w Name) filters() (low, high []float64) {
	low, high = scalingFilters[w], slices.Clone(scalingFilters[w])
	slices.Reverse(high)
	for i := 1; i < len(high); i += 2 {
		high[i] = -high[i]
	}
	return low, high
}

// Bands splits a signal into the approximation and then the details, coarsest first. Each is rebuilt to the
// signal's length, and together they add up to it.
func (w Name) Bands(signal []float64, levels int) [][]float64 {
	if levels == 0 {
		return [][]float64{signal}
	}
	low, high := w.filters()
	bands := w.Bands(analyse(signal, low), levels-1)
	for i, band := range bands {
		bands[i] = synthesise(band, low, len(signal))
	}
	return append(bands, synthesise(analyse(signal, high), high, len(signal)))
}

// analyse filters a signal and keeps every second value.
func analyse(signal, filter []float64) []float64 {
	n := len(signal)
	coefficients := make([]float64, (n+len(filter)-1)/2)
	for k := range coefficients {
		for j, tap := range filter {
			i := ((2*k+2-len(filter)+j)%(2*n) + 2*n) % (2 * n)
			coefficients[k] += tap * signal[min(i, 2*n-1-i)]
		}
	}
	return coefficients
}

// synthesise is the transpose of analyse, within the signal's n values.
func synthesise(coefficients, filter []float64, n int) []float64 {
	signal := make([]float64, n)
	for k, c := range coefficients {
		for j, tap := range filter {
			if i := 2*k + 2 - len(filter) + j; i >= 0 && i < n {
				signal[i] += tap * c
			}
		}
	}
	return signal
}

// Operators returns, for each band, the matrix that extracts it from n steps. The transform is linear, so a
// network can apply it to each window on its own, and so never sees beyond a window's end.
func (w Name) Operators(n, levels int) []*nn.Tensor {
	operators := make([]*nn.Tensor, levels+1)
	for b := range operators {
		operators[b] = &nn.Tensor{Rows: n, Cols: n, Data: make([]float32, n*n)}
	}
	for j := range n {
		impulse := make([]float64, n)
		impulse[j] = 1
		for b, band := range w.Bands(impulse, levels) {
			for i, v := range band {
				operators[b].Row(i)[j] = float32(v)
			}
		}
	}
	return operators
}
