package nn

import "github.com/foresail-dev/foresail/internal/nn/kernel"

// view returns rows × cols of x's memory from the given float on. It needs no backward step.
func (g *Graph) view(x *Tensor, from, rows, cols int) *Tensor {
	t := g.wrap(rows, cols, x.Data[from:][:rows*cols])
	if g.random != nil && x.Grad != nil {
		t.Grad = x.Grad[from:][:rows*cols]
	}
	return t
}

// Rows returns n rows of x, beginning at from.
func (g *Graph) Rows(x *Tensor, from, n int) *Tensor { return g.view(x, from*x.Cols, n, x.Cols) }

// LastRows returns the last n rows of x.
func (g *Graph) LastRows(x *Tensor, n int) *Tensor { return g.Rows(x, x.Rows-n, n) }

// Reshape returns x with the given number of columns.
func (g *Graph) Reshape(x *Tensor, cols int) *Tensor { return g.view(x, 0, len(x.Data)/cols, cols) }

// Beside returns a and b side by side. If b is nil, that is a.
func (g *Graph) Beside(a, b *Tensor) *Tensor {
	if b == nil {
		return a
	}
	out := g.record(a.Rows, a.Cols+b.Cols, operation{backward: besideBackward, in: [3]*Tensor{a, b}})
	for i := range a.Rows {
		copy(out.Row(i), a.Row(i))
		copy(out.Row(i)[a.Cols:], b.Row(i))
	}
	return out
}

func besideBackward(_ *Graph, op *operation) {
	a, b := op.in[0], op.in[1]
	if a.Grad != nil {
		kernel.Add(a.gradients(), op.out.gradients().Columns(0, a.Cols))
	}
	if b.Grad != nil {
		kernel.Add(b.gradients(), op.out.gradients().Columns(a.Cols, b.Cols))
	}
}

// Then returns the rows of a followed by those of b. If a is nil, that is b.
func (g *Graph) Then(a, b *Tensor) *Tensor {
	if a == nil {
		return b
	}
	out := g.record(a.Rows+b.Rows, a.Cols, operation{backward: thenBackward, in: [3]*Tensor{a, b}})
	copy(out.Data[copy(out.Data, a.Data):], b.Data)
	return out
}

func thenBackward(_ *Graph, op *operation) {
	split := len(op.in[0].Data)
	passBack(op.in[0], op.out.Grad[:split], 1)
	passBack(op.in[1], op.out.Grad[split:], 1)
}

// Repeat returns the rows of x, n times over.
func (g *Graph) Repeat(x *Tensor, n int) *Tensor {
	out := g.record(n*x.Rows, x.Cols, operation{backward: repeatBackward, in: [3]*Tensor{x}, n: n})
	for i := range n {
		copy(out.Data[i*len(x.Data):], x.Data)
	}
	return out
}

func repeatBackward(_ *Graph, op *operation) {
	x := op.in[0]
	kernel.Add(kernel.Repeat(op.n, x.Grad), kernel.Dense(op.n, len(x.Grad), op.out.Grad))
}

// passBack adds factor × gradient to that of t, if it has one.
func passBack(t *Tensor, gradient []float32, factor float32) {
	if t.Grad != nil {
		kernel.AddScaled(t.Grad, gradient, factor)
	}
}
