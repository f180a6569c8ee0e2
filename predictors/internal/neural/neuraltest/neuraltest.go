// Package neuraltest has the checks that every whole network must pass.
package neuraltest

import (
	"math/rand/v2"
	"testing"

	"github.com/foresail-dev/foresail/internal/nn"
	"github.com/foresail-dev/foresail/internal/nn/nntest"
	"github.com/foresail-dev/foresail/predictors/internal/neural"
)

// CheckNetwork checks, for the paper's shape and the standard one, the gradients, and that a steady training
// step does not allocate.
func CheckNetwork(t *testing.T, paper neural.Shape, build func(*nn.Params, neural.Shape) neural.Network) {
	t.Helper()
	const size = 2
	standard := paper
	standard.Span, standard.Known = 3, 4
	for _, shape := range []neural.Shape{paper, standard} {
		var inputs nn.Graph
		batch := neural.Batch{Size: size, Past: nntest.Noise(&inputs, shape.Window*size, shape.Channels)}
		if shape.Known > 0 {
			batch.Known = nntest.Noise(&inputs, shape.Span*size, shape.Known)
		}
		nntest.CheckGradients(t, nn.Squared, func(p *nn.Params) func(*nn.Graph) *nn.Tensor {
			network := build(p, shape)
			return func(g *nn.Graph) *nn.Tensor { return network.Forward(g, batch) }
		})

		var network neural.Network
		var g nn.Graph
		random, noise := rand.New(rand.NewPCG(1, 1)), nntest.Noise(&inputs, shape.Span*size, 1)
		adam := nn.NewAdam(nn.NewParams(random, func(p *nn.Params) { network = build(p, shape) }), 0.01)
		step := func() {
			g.Reset(random)
			g.Cost(nn.Absolute, network.Forward(&g, batch), noise, noise)
			g.Backward()
			adam.Step()
		}
		step()
		if allocations := testing.AllocsPerRun(5, step); allocations != 0 {
			t.Errorf("%v allocations in a training step", allocations)
		}
	}
}
