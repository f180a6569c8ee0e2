package dwtbigru

import (
	"github.com/foresail-dev/foresail/internal/nn"
	"github.com/foresail-dev/foresail/predictors/internal/scale"
)

// zScore normalises one band. Its numbers are stored with the weights, but measured and not trained.
type zScore struct{ mean, deviation, shift, factor *nn.Tensor }

func newZScore(p *nn.Params) zScore {
	return zScore{mean: p.Frozen(0), deviation: p.Frozen(1), shift: p.Frozen(0), factor: p.Frozen(1)}
}

func (z zScore) measure(band *nn.Tensor) {
	values := make([]float64, len(band.Data))
	for i, v := range band.Data {
		values[i] = float64(v)
	}
	measured := scale.ZScore(values)
	deviation := max(measured.Unit, 1e-3) // the band comes from a window that is already scaled
	z.mean.Data[0], z.deviation.Data[0] = float32(measured.Offset), float32(deviation)
	z.shift.Data[0], z.factor.Data[0] = float32(-measured.Offset/deviation), float32(1/deviation)
}

func (z zScore) apply(g *nn.Graph, x *nn.Tensor) *nn.Tensor { return g.MatMul(x, z.factor, z.shift) }
func (z zScore) undo(g *nn.Graph, x *nn.Tensor) *nn.Tensor  { return g.MatMul(x, z.deviation, z.mean) }
