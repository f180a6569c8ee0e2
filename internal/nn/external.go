package nn

import "github.com/foresail-dev/foresail/internal/nn/kernel"

// ExternalAttention is the multi-head external attention of Guo et al. Steps attend to two small memories,
// which all heads and samples share, and not to each other, so its cost is linear in their number.
type ExternalAttention struct {
	query, output Dense
	keys, values  *Tensor
}

// ExternalAttention adds a layer. The width must be a multiple of heads.
func (p *Params) ExternalAttention(width, heads, slots int) ExternalAttention {
	size := width / heads
	return ExternalAttention{
		query: p.Dense(width, width), output: p.Dense(width, width), keys: p.Uniform(size, slots, size), values: p.Uniform(slots, size, size),
	}
}

// Apply attends to the memories from each step of x.
func (l ExternalAttention) Apply(g *Graph, x *Tensor, batch int) *Tensor {
	heads := g.Reshape(l.query.Apply(g, x), l.keys.Rows)
	weights := g.doubleNormalize(g.MatMul(heads, l.keys, nil), x.Rows/batch)
	return l.output.Apply(g, g.Reshape(g.MatMul(weights, l.values, nil), x.Cols))
}

// doubleNormalize takes a softmax over time, and then scales each row of memory slots to a sum of one.
func (g *Graph) doubleNormalize(scores *Tensor, steps int) *Tensor {
	width := len(scores.Data) / steps
	overTime, byColumn, factors := g.scratch(steps, width), g.scratch(1, width).Data, g.scratch(1, scores.Rows)
	copy(overTime.Data, scores.Data)
	copy(byColumn, scores.Data)
	for t := range steps {
		for j, v := range overTime.Row(t)[:len(byColumn)] {
			byColumn[j] = max(byColumn[j], v)
		}
	}
	for t := range steps {
		kernel.AddScaled(overTime.Row(t), byColumn, -1)
	}
	kernel.Exp(overTime.Data, overTime.Data)
	clear(byColumn)
	kernel.AddColumnSums(byColumn, overTime)
	for j, sum := range byColumn {
		byColumn[j] = 1 / sum
	}
	softmax := g.zeros(steps, width)
	kernel.AddProduct(softmax, overTime, kernel.Repeat(steps, byColumn))

	out := g.record(scores.Rows, scores.Cols, operation{
		backward: doubleNormalizeBackward, in: [3]*Tensor{scores}, saved: [4]kernel.Matrix{softmax, factors},
	})
	copy(out.Data, softmax.Data)
	for i := range out.Rows {
		factors.Data[i] = normalize(out.Row(i))
	}
	return out
}

func doubleNormalizeBackward(g *Graph, op *operation) {
	softmax, factors, dOut := op.saved[0], op.saved[1].Data, op.out.gradients()
	for i, factor := range factors {
		d := dOut.Row(i)
		mean := kernel.Dot(op.out.Row(i), d)
		for j := range d {
			d[j] = factor * (d[j] - mean)
		}
	}
	dSoftmax, means := kernel.Dense(softmax.Rows, softmax.Cols, dOut.Data), g.zeros(1, softmax.Cols).Data
	kernel.AddProduct(kernel.Repeat(softmax.Rows, means), dSoftmax, softmax)
	for t := range softmax.Rows {
		kernel.AddScaled(dSoftmax.Row(t), means, -1)
	}
	kernel.AddProduct(kernel.Dense(softmax.Rows, softmax.Cols, op.in[0].Grad), dSoftmax, softmax)
}
