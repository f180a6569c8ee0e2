package nn

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/foresail-dev/foresail/internal/fixture"
	"github.com/foresail-dev/foresail/internal/nn/kernel"
)

// knownAnswer is what hack/knownanswers/make.py got from PyTorch, for 4 steps, a batch of 2, 3 inputs and 5 units.
type knownAnswer struct {
	X, DX, Output, Seed []float32
	Weights, Gradients  map[string][]float32
}

func (want knownAnswer) check(t *testing.T, build func(*Params) (map[string]*Recurrent, func(*Graph, *Tensor) *Tensor)) {
	t.Helper()
	var (
		x       *Tensor
		layers  map[string]*Recurrent
		forward func(*Graph, *Tensor) *Tensor
		g       Graph
	)
	random := rand.New(rand.NewPCG(1, 1))
	NewParams(random, func(p *Params) {
		x = p.Filled(8, 3, 0)
		layers, forward = build(p)
	}).Trainable()
	copy(x.Data, want.X)
	named := map[string]*Tensor{}
	for suffix, l := range layers {
		named["weight_ih_"+suffix], named["weight_hh_"+suffix], named["bias_ih_"+suffix] = l.input, l.state, l.bias
		// PyTorch's two LSTM biases only ever act as their sum.
		if named["bias_hh_"+suffix] = l.stateBias; l.stateBias == nil {
			named["bias_hh_"+suffix] = l.bias
		}
	}
	for _, tensor := range named {
		clear(tensor.Data)
	}
	for name, weights := range want.Weights {
		kernel.AddScaled(named[name].Data, weights, 1)
	}

	g.Reset(random)
	output := forward(&g, x)
	copy(output.Grad, want.Seed)
	compare := func(what string, got, want []float32) {
		for i := range max(len(got), len(want)) {
			fixture.Near(t, fmt.Sprint(what, " ", i), float64(got[i]), float64(want[i]), 2e-5)
		}
	}
	compare("output", output.Data, want.Output)
	g.Backward()
	compare("dx", x.Grad, want.DX)
	for name, tensor := range named {
		compare(name, tensor.Grad, want.Gradients[name])
	}
}

func TestRecurrentLayersAgreeWithPyTorch(t *testing.T) {
	var answers struct{ LSTM, GRU knownAnswer }
	fixture.ReadJSON(t, "testdata/pytorch.json", &answers)
	answers.LSTM.check(t, func(p *Params) (map[string]*Recurrent, func(*Graph, *Tensor) *Tensor) {
		stack := p.Stack(3, 5, 2)
		return map[string]*Recurrent{"l0": &stack[0].Recurrent, "l1": &stack[1].Recurrent}, func(g *Graph, x *Tensor) *Tensor {
			output, _ := stack.Run(g, x, 2, States{})
			return output
		}
	})
	answers.GRU.check(t, func(p *Params) (map[string]*Recurrent, func(*Graph, *Tensor) *Tensor) {
		l := p.BiGRU(3, 5)
		return map[string]*Recurrent{"l0": &l.directions[0], "l0_reverse": &l.directions[1]}, func(g *Graph, x *Tensor) *Tensor {
			output, _ := l.Run(g, x, 2, Ends{})
			return output
		}
	})
}
