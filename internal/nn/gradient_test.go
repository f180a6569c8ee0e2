package nn_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/foresail-dev/foresail/internal/nn"
	"github.com/foresail-dev/foresail/internal/nn/nntest"
)

const steps, batch, width = 3, 2, 4

type pass = func(*nn.Graph) *nn.Tensor

func TestLayerGradients(t *testing.T) {
	// Each case gets two sequences that are weights themselves, so the gradients of inputs are checked too.
	for name, build := range map[string]func(p *nn.Params, x, y *nn.Tensor) pass{
		"dense": func(p *nn.Params, x, _ *nn.Tensor) pass {
			l := p.Dense(width, 5)
			return func(g *nn.Graph) *nn.Tensor { return l.Apply(g, x) }
		},
		"PReLU": func(p *nn.Params, x, _ *nn.Tensor) pass {
			l := p.PReLU()
			return func(g *nn.Graph) *nn.Tensor { return l.Apply(g, x) }
		},
		"activations": func(_ *nn.Params, x, y *nn.Tensor) pass {
			return func(g *nn.Graph) *nn.Tensor { return g.Sub(g.Mul(g.Tanh(x), g.Sigmoid(y)), g.Add(g.SiLU(x), y)) }
		},
		"dropout": func(_ *nn.Params, x, _ *nn.Tensor) pass {
			return func(g *nn.Graph) *nn.Tensor { return g.Dropout(x, 0.4) }
		},
		"shapes": func(_ *nn.Params, x, y *nn.Tensor) pass {
			return func(g *nn.Graph) *nn.Tensor {
				return g.Reshape(g.Beside(g.Then(x, g.Rows(y, 1, 2)), g.Repeat(g.LastRows(y, 2), 4)), 2)
			}
		},
		"mixing steps": func(p *nn.Params, x, _ *nn.Tensor) pass {
			mix := p.Uniform(5, steps, 1)
			return func(g *nn.Graph) *nn.Tensor { return g.MixSteps(mix, x) }
		},
		"LSTM, with its state carried on": func(p *nn.Params, x, y *nn.Tensor) pass {
			l := p.Stack(width, 5, 2)
			return func(g *nn.Graph) *nn.Tensor {
				first, states := l.Run(g, x, batch, nn.States{})
				second, states := l.Run(g, y, batch, states)
				return g.Then(g.Add(first, second), states[0].Cell)
			}
		},
		"BiGRU, with its state carried on": func(p *nn.Params, x, y *nn.Tensor) pass {
			l := p.BiGRU(width, 5)
			return func(g *nn.Graph) *nn.Tensor {
				first, ends := l.Run(g, x, batch, nn.Ends{})
				second, _ := l.Run(g, y, batch, ends)
				return g.Add(first, second)
			}
		},
		"attention": func(p *nn.Params, x, y *nn.Tensor) pass {
			l := p.Attention(width)
			return func(g *nn.Graph) *nn.Tensor { return l.Apply(g, g.Remember(x, batch), g.LastRows(y, 2*batch)) }
		},
		"external attention": func(p *nn.Params, x, _ *nn.Tensor) pass {
			l := p.ExternalAttention(width, 2, 3)
			return func(g *nn.Graph) *nn.Tensor { return l.Apply(g, x, batch) }
		},
	} {
		t.Run(name, func(t *testing.T) {
			nntest.CheckGradients(t, nn.Squared, func(p *nn.Params) pass {
				return build(p, p.Uniform(steps*batch, width, 1), p.Uniform(steps*batch, width, 1))
			})
		})
	}
}

func TestLossGradients(t *testing.T) {
	for _, loss := range []nn.Loss{nn.Absolute, nn.Huber(0.7)} {
		nntest.CheckGradients(t, loss, func(p *nn.Params) pass {
			x := p.Uniform(5, 5, 1)
			return func(*nn.Graph) *nn.Tensor { return x }
		})
	}
}

func TestAdamClipsAndSkipsWhatIsNotFinite(t *testing.T) {
	var w, frozen *nn.Tensor
	adam := nn.NewAdam(nn.NewParams(rand.New(rand.NewPCG(1, 1)), func(p *nn.Params) { w, frozen = p.Filled(1, 1, 1), p.Frozen(3) }), 0.1)
	adam.MaxNorm, adam.L2 = 1, 1e-9
	if w.Grad[0] = float32(math.NaN()); adam.Step() || w.Data[0] != 1 || w.Grad[0] != 0 {
		t.Fatalf("a NaN gradient left the weight at %v", w.Data[0])
	}
	// Cut to the same length, two gradients give two steps of the rate each. Uncut, the second would be shorter.
	for _, gradient := range []float32{1000, 2} {
		w.Grad[0] = gradient
		adam.Step()
	}
	if math.Abs(float64(w.Data[0])-0.8) > 1e-4 || frozen.Data[0] != 3 {
		t.Errorf("the weights are %v and %v", w.Data[0], frozen.Data[0])
	}
}
