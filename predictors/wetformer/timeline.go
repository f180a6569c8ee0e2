package wetformer

import (
	"math"

	"github.com/foresail-dev/foresail/internal/nn"
	"github.com/foresail-dev/foresail/predictors/internal/wavelet"
)

// timeline holds the fixed matrices for sequences of one length.
type timeline struct{ approximate, positions *nn.Tensor }

func fixed(rows, cols int, value func(i, j int) float64) *nn.Tensor {
	t := &nn.Tensor{Rows: rows, Cols: cols, Data: make([]float32, rows*cols)}
	for i := range t.Data {
		t.Data[i] = float32(value(i/cols, i%cols))
	}
	return t
}

func (s Settings) newTimeline(steps int) timeline {
	return timeline{
		approximate: wavelet.Name(s.Wavelet).Operators(steps, s.Levels)[0],
		positions: fixed(steps, s.Width, func(step, j int) float64 {
			return math.Sin(float64(step)/math.Pow(10000, float64(j-j%2)/float64(s.Width)) + float64(j%2)*math.Pi/2)
		}),
	}
}

// decompose is the paper's wavelet block: the approximation at the deepest level, and all the rest as details.
func (t timeline) decompose(g *nn.Graph, x *nn.Tensor) (details, approximation *nn.Tensor) {
	approximation = g.MixSteps(t.approximate, x)
	return g.Sub(x, approximation), approximation
}

// withPositions adds the sinusoidal position encoding.
func (t timeline) withPositions(g *nn.Graph, x *nn.Tensor) *nn.Tensor {
	encoding, batch := g.Input(x.Rows, x.Cols), x.Rows/t.positions.Rows
	for i := range x.Rows {
		copy(encoding.Row(i), t.positions.Row(i/batch))
	}
	return g.Add(x, encoding)
}

// meanPadding lengthens a sequence with placeholders that hold its mean.
func meanPadding(from, to int) *nn.Tensor {
	return fixed(to, from, func(i, j int) float64 {
		switch {
		case i >= from:
			return 1 / float64(from)
		case i == j:
			return 1
		default:
			return 0
		}
	})
}

func firstChannel(channels int) *nn.Tensor {
	return fixed(channels, 1, func(i, _ int) float64 { return float64(max(0, 1-i)) })
}
