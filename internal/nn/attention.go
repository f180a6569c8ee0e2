package nn

import (
	"slices"

	"github.com/foresail-dev/foresail/internal/nn/kernel"
)

// Attention is Luong's general attention: a step's score is query·W·step.
type Attention struct{ weight *Tensor }

// Attention adds attention over vectors of the given size.
func (p *Params) Attention(size int) Attention { return Attention{p.Uniform(size, size, size)} }

// Memory is a batch of sequences, laid out for being attended to any number of times.
type Memory struct {
	sequences *Tensor
	batch     int
	// transposed has a block for each sequence, whose columns are its steps, padded to whole vectors.
	transposed kernel.Matrix
}

// sequence returns the steps of the b-th sequence in a batch.
func sequence(all kernel.Matrix, b, batch int) kernel.Matrix {
	return kernel.Matrix{Rows: all.Rows / batch, Cols: all.Cols, Stride: batch * all.Cols, Data: all.Data[b*all.Cols:]}
}

// Remember prepares a batch of sequences for attention.
func (g *Graph) Remember(sequences *Tensor, batch int) Memory {
	steps := sequences.Rows / batch
	m := Memory{sequences: sequences, batch: batch, transposed: g.zeros(batch*sequences.Cols, (steps+15)&^15)}
	for b := range batch {
		kernel.Transpose(m.transposed.Block(b, sequences.Cols).Columns(0, steps), sequence(sequences.values(), b, batch))
	}
	return m
}

// Apply returns, for each step of queries, the mean of its sequence's steps weighted by the softmax of their scores.
func (l Attention) Apply(g *Graph, m Memory, queries *Tensor) *Tensor {
	queries = g.MatMul(queries, l.weight, nil)
	steps, each := m.sequences.Rows/m.batch, queries.Rows/m.batch
	weights := g.zeros(queries.Rows, m.transposed.Cols)
	out := g.record(queries.Rows, queries.Cols, operation{
		backward: attentionBackward, in: [3]*Tensor{queries, m.sequences}, saved: [4]kernel.Matrix{weights, m.transposed}, n: m.batch,
	})
	for b := range m.batch {
		kernel.MulAdd(weights.Block(b, each), sequence(queries.values(), b, m.batch), m.transposed.Block(b, queries.Cols))
	}
	softmaxRows(weights, steps)
	clear(out.Data)
	for b := range m.batch {
		kernel.MulAdd(sequence(out.values(), b, m.batch), weights.Block(b, each).Columns(0, steps), sequence(m.sequences.values(), b, m.batch))
	}
	return out
}

// softmaxRows works on the first n columns of a dense matrix.
func softmaxRows(m kernel.Matrix, n int) {
	for i := range m.Rows {
		row := m.Row(i)[:n]
		highest := slices.Max(row)
		for j := range row {
			row[j] -= highest
		}
	}
	kernel.Exp(m.Data, m.Data)
	for i := range m.Rows {
		normalize(m.Row(i)[:n])
	}
}

// normalize scales positive values to a sum of one, and returns the factor.
func normalize(values []float32) float32 {
	sum := float32(0)
	for _, v := range values {
		sum += v
	}
	factor := 1 / sum
	for i := range values {
		values[i] *= factor
	}
	return factor
}

func attentionBackward(g *Graph, op *operation) {
	queries, sequences, weights, transposed, batch := op.in[0], op.in[1], op.saved[0], op.saved[1], op.n
	steps, each := sequences.Rows/batch, queries.Rows/batch
	dAll := g.zeros(weights.Rows, weights.Cols)
	for b := range batch {
		dOut, weight := sequence(op.out.gradients(), b, batch), weights.Block(b, each).Columns(0, steps)
		kernel.MulAdd(dAll.Block(b, each), dOut, transposed.Block(b, queries.Cols))
		dScores := dAll.Block(b, each).Columns(0, steps)
		for i := range each {
			w, d := weight.Row(i), dScores.Row(i)
			mean := kernel.Dot(w, d)
			for j := range d {
				d[j] = w[j] * (d[j] - mean)
			}
		}
		kernel.MulAdd(sequence(queries.gradients(), b, batch), dScores, sequence(sequences.values(), b, batch))
		if sequences.Grad != nil {
			dSequence := sequence(sequences.gradients(), b, batch)
			kernel.MulAddTransposed(dSequence, weight, dOut)
			kernel.MulAddTransposed(dSequence, dScores, sequence(queries.values(), b, batch))
		}
	}
}
