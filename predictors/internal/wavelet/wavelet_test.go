package wavelet

import (
	"fmt"
	"testing"

	"github.com/foresail-dev/foresail/internal/fixture"
)

func TestBandsAgreeWithPyWaveletsAndAddUpToTheSignal(t *testing.T) {
	var cases []struct {
		Wavelet Name
		Signal  []float64
		Bands   [][]float64
	}
	if fixture.ReadJSON(t, "testdata/pywavelets.json", &cases); len(cases) == 0 {
		t.Fatal("no cases")
	}
	for _, c := range cases {
		levels := len(c.Bands) - 1
		bands, operators := c.Wavelet.Bands(c.Signal, levels), c.Wavelet.Operators(len(c.Signal), levels)
		for i, value := range c.Signal {
			sum := 0.0
			for b, want := range c.Bands {
				what, byOperator := fmt.Sprintf("%s, band %d, step %d", c.Wavelet, b, i), 0.0
				for j, weight := range operators[b].Row(i) {
					byOperator += float64(weight) * c.Signal[j]
				}
				fixture.Near(t, what, bands[b][i], want[i], 1e-9)
				fixture.Near(t, what+" by its operator", byOperator, want[i], 1e-5)
				sum += bands[b][i]
			}
			fixture.Near(t, "the sum", sum, value, 1e-9)
		}
	}
}
