package nn

import "github.com/foresail-dev/foresail/internal/nn/kernel"

// MatMul returns a·b, plus the one row of bias if that is not nil.
func (g *Graph) MatMul(a, b, bias *Tensor) *Tensor {
	out := g.record(a.Rows, b.Cols, operation{backward: matMulBackward, in: [3]*Tensor{a, b, bias}})
	if bias == nil {
		bias = g.Input(1, b.Cols)
	}
	kernel.Mul(out.values(), kernel.Repeat(a.Rows, bias.Data), a.values(), b.values())
	return out
}

func matMulBackward(g *Graph, op *operation) {
	a := op.in[0]
	dA := kernel.Matrix{}
	if a.Grad != nil {
		dA = a.gradients()
	}
	g.productBackward(op.out.gradients(), a.values(), dA, op.in[1], op.in[2])
}

// productBackward passes back the gradient of a·b + bias. An empty dA, or a nil bias, gets none.
func (g *Graph) productBackward(dOut, a, dA kernel.Matrix, b, bias *Tensor) {
	if dA.Data != nil {
		kernel.MulAdd(dA, dOut, g.transpose(b))
	}
	if b.Grad != nil {
		kernel.MulAddTransposed(b.gradients(), a, dOut)
	}
	if bias != nil && bias.Grad != nil {
		kernel.AddColumnSums(bias.Grad, dOut)
	}
}

// MixSteps applies a matrix along time: step i of the result is the sum of mix[i][j] × step j of x.
func (g *Graph) MixSteps(mix, x *Tensor) *Tensor {
	return g.Reshape(g.MatMul(mix, g.Reshape(x, len(x.Data)/mix.Cols), nil), x.Cols)
}

// Add returns a + b.
func (g *Graph) Add(a, b *Tensor) *Tensor { return g.addScaled(a, b, 1) }

// Sub returns a - b.
func (g *Graph) Sub(a, b *Tensor) *Tensor { return g.addScaled(a, b, -1) }

func (g *Graph) addScaled(a, b *Tensor, factor float32) *Tensor {
	out := g.record(a.Rows, a.Cols, operation{backward: addBackward, in: [3]*Tensor{a, b}, factor: factor})
	copy(out.Data, a.Data)
	kernel.AddScaled(out.Data, b.Data, factor)
	return out
}

func addBackward(_ *Graph, op *operation) {
	passBack(op.in[0], op.out.Grad, 1)
	passBack(op.in[1], op.out.Grad, op.factor)
}

// Mul returns a × b, element by element.
func (g *Graph) Mul(a, b *Tensor) *Tensor {
	out := g.record(a.Rows, a.Cols, operation{backward: mulBackward, in: [3]*Tensor{a, b}})
	clear(out.Data)
	kernel.AddProduct(kernel.Vector(out.Data), kernel.Vector(a.Data), kernel.Vector(b.Data))
	return out
}

func mulBackward(_ *Graph, op *operation) {
	for i, t := range op.in[:2] {
		if t.Grad != nil {
			kernel.AddProduct(kernel.Vector(t.Grad), kernel.Vector(op.out.Grad), kernel.Vector(op.in[1-i].Data))
		}
	}
}

// Dropout zeroes a share of x in training, and scales the rest up to make good the loss.
func (g *Graph) Dropout(x *Tensor, rate float64) *Tensor {
	if g.random == nil || rate == 0 {
		return x
	}
	mask, kept, threshold := g.Input(x.Rows, x.Cols), float32(1/(1-rate)), uint16(rate*(1<<16))
	var bits uint64
	for i := range mask.Data {
		if bits >>= 16; i%4 == 0 {
			bits = g.random.Uint64()
		}
		if uint16(bits) >= threshold {
			mask.Data[i] = kept
		}
	}
	return g.Mul(x, mask)
}
