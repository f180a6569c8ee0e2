// Package nn is a small float32 engine for training networks by reverse-mode differentiation.
//
// A Tensor is a matrix. A batch of sequences is stored step by step: all rows of step 0, then all of step 1.
// A Graph records the operations of one pass and reuses their memory for the next, so a steady training step
// allocates nothing. Shapes come from code, so a mismatch panics.
package nn

import (
	"math/rand/v2"

	"github.com/foresail-dev/foresail/internal/nn/kernel"
)

// Tensor is a row-major matrix, with its gradient if it has one. One that a Graph made lasts until Reset.
type Tensor struct {
	Rows, Cols int
	Data, Grad []float32

	// transposed is shared by the uses of the tensor within one backward pass.
	transposed []float32
}

func (t *Tensor) values() kernel.Matrix    { return kernel.Dense(t.Rows, t.Cols, t.Data) }
func (t *Tensor) gradients() kernel.Matrix { return kernel.Dense(t.Rows, t.Cols, t.Grad) }

// Row returns row i.
func (t *Tensor) Row(i int) []float32 { return t.Data[i*t.Cols:][:t.Cols] }

// Graph is the memory and record of one pass. The zero value is ready for Reset. It is not safe for concurrent use.
type Graph struct {
	random *rand.Rand // nil unless training
	floats []float32
	used   int // floats asked for in this pass, which may be more than there are
	spare  []*Tensor
	made   int
	tape   []operation
	cached []*Tensor // those with a transpose
}

// operation is what the backward pass needs of one forward call. Its fields mean what that call makes of them;
// a closure would be clearer, but would allocate.
type operation struct {
	backward func(*Graph, *operation)
	out      *Tensor
	in       [3]*Tensor
	saved    [4]kernel.Matrix
	layer    *Recurrent
	n        int
	factor   float32
}

// Reset begins a pass. With a source of randomness it is a training pass: it has gradients, and dropout.
func (g *Graph) Reset(training *rand.Rand) {
	if g.used > len(g.floats) {
		g.floats = make([]float32, g.used)
	}
	g.random, g.used, g.made, g.tape = training, 0, 0, g.tape[:0]
}

// Used returns the floats that the pass has needed so far.
func (g *Graph) Used() int { return g.used }

// scratch returns memory of unspecified content, aligned for the widest vectors.
func (g *Graph) scratch(rows, cols int) kernel.Matrix {
	n, start := rows*cols, g.used
	if g.used += (n + 15) &^ 15; g.used > len(g.floats) {
		return kernel.Dense(rows, cols, make([]float32, n))
	}
	return kernel.Dense(rows, cols, g.floats[start:])
}

func (g *Graph) zeros(rows, cols int) kernel.Matrix {
	m := g.scratch(rows, cols)
	clear(m.Data)
	return m
}

func (g *Graph) wrap(rows, cols int, data []float32) *Tensor {
	if g.made == len(g.spare) {
		g.spare = append(g.spare, new(Tensor))
	}
	t := g.spare[g.made]
	g.made++
	*t = Tensor{Rows: rows, Cols: cols, Data: data}
	return t
}

// Input returns a tensor of zeros, without a gradient, for the caller to fill.
func (g *Graph) Input(rows, cols int) *Tensor {
	return g.wrap(rows, cols, g.zeros(rows, cols).Data)
}

// record returns an operation's result, of unspecified content. If any input has a gradient, so has the
// result, and the operation goes on the tape.
func (g *Graph) record(rows, cols int, op operation) *Tensor {
	op.out = g.wrap(rows, cols, g.scratch(rows, cols).Data)
	for _, in := range op.in {
		if g.random != nil && in != nil && in.Grad != nil {
			op.out.Grad = g.zeros(rows, cols).Data
			g.tape = append(g.tape, op)
			break
		}
	}
	return op.out
}

// Backward adds the gradient of the losses taken in this pass to the parameters. Call it once.
func (g *Graph) Backward() {
	for i := len(g.tape) - 1; i >= 0; i-- {
		g.tape[i].backward(g, &g.tape[i])
	}
	for _, t := range g.cached {
		t.transposed = nil
	}
	g.cached = g.cached[:0]
}

func (g *Graph) transpose(t *Tensor) kernel.Matrix {
	if t.transposed == nil {
		flipped := g.scratch(t.Cols, t.Rows)
		kernel.Transpose(flipped, t.values())
		t.transposed, g.cached = flipped.Data, append(g.cached, t)
	}
	return kernel.Dense(t.Cols, t.Rows, t.transposed)
}
