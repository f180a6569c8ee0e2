package nn

import (
	"math"

	"github.com/foresail-dev/foresail/internal/nn/kernel"
)

// Tanh returns tanh(x).
func (g *Graph) Tanh(x *Tensor) *Tensor {
	out := g.record(x.Rows, x.Cols, operation{backward: tanhBackward, in: [3]*Tensor{x}})
	kernel.Tanh(out.Data, x.Data)
	return out
}

func tanhBackward(_ *Graph, op *operation) {
	dX, dY := op.in[0].Grad[:len(op.out.Data)], op.out.Grad[:len(op.out.Data)]
	for i, y := range op.out.Data {
		dX[i] += dY[i] * (1 - y*y)
	}
}

// Sigmoid returns 1 / (1 + exp(-x)).
func (g *Graph) Sigmoid(x *Tensor) *Tensor {
	out := g.record(x.Rows, x.Cols, operation{backward: sigmoidBackward, in: [3]*Tensor{x}})
	kernel.Sigmoid(out.Data, x.Data)
	return out
}

func sigmoidBackward(_ *Graph, op *operation) {
	dX, dY := op.in[0].Grad[:len(op.out.Data)], op.out.Grad[:len(op.out.Data)]
	for i, y := range op.out.Data {
		dX[i] += dY[i] * y * (1 - y)
	}
}

// SiLU returns x × sigmoid(x), a smooth rectifier.
func (g *Graph) SiLU(x *Tensor) *Tensor { return g.Mul(x, g.Sigmoid(x)) }

// PReLU is a rectifier that learns its slope below zero.
type PReLU struct{ slope *Tensor }

// PReLU adds a rectifier.
func (p *Params) PReLU() PReLU { return PReLU{p.Filled(1, 1, 0.25)} }

// Apply returns x where it is positive, and slope × x elsewhere.
func (l PReLU) Apply(g *Graph, x *Tensor) *Tensor {
	out, slope := g.record(x.Rows, x.Cols, operation{backward: preluBackward, in: [3]*Tensor{x, l.slope}}), l.slope.Data[0]
	for i, v := range x.Data {
		out.Data[i] = v * (slope + (1-slope)*positive(v))
	}
	return out
}

func preluBackward(_ *Graph, op *operation) {
	x, slope, dSlope := op.in[0], op.in[1].Data[0], float32(0)
	for i, v := range x.Data {
		dSlope += op.out.Grad[i] * v * (1 - positive(v))
		op.out.Grad[i] *= slope + (1-slope)*positive(v)
	}
	passBack(x, op.out.Grad, 1)
	op.in[1].Grad[0] += dSlope
}

// positive is 1 or 0. It has no branch, which would be mispredicted half the time.
func positive(v float32) float32 { return float32(1 - math.Float32bits(v)>>31) }
