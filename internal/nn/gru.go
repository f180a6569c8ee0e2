package nn

import "github.com/foresail-dev/foresail/internal/nn/kernel"

// BiGRU is two layers of gated recurrent units: one reads a sequence forward, and one backward.
type BiGRU struct{ directions [2]Recurrent }

// Ends holds the state of each direction of a BiGRU. The zero value is all zeros.
type Ends [2]*Tensor

// BiGRU adds a layer with size units in each direction.
func (p *Params) BiGRU(inputs, size int) *BiGRU {
	var l BiGRU
	for i := range l.directions {
		l.directions[i] = p.recurrent(inputs, size, 3)
		l.directions[i].stateBias = p.Filled(1, 3*size, 0)
	}
	return &l
}

// Run returns both directions' states at each step of x, side by side, and the state in which each ends.
func (l *BiGRU) Run(g *Graph, x *Tensor, batch int, first Ends) (*Tensor, Ends) {
	ahead, back := runGRU(g, &l.directions[0], x, batch, first[0], 1), runGRU(g, &l.directions[1], x, batch, first[1], -1)
	return g.Beside(ahead, back), Ends{g.LastRows(ahead, batch), g.Rows(back, 0, batch)}
}

// gruOrder returns, for the k-th step that is taken, its place in the sequence and the blocks of hidden state
// that it reads and writes. Going backward, the first state lies at the far end.
func gruOrder(k, steps, direction int) (step, from, to int) {
	if direction > 0 {
		return k, k, k + 1
	}
	return steps - 1 - k, steps - k, steps - 1 - k
}

func runGRU(g *Graph, l *Recurrent, x *Tensor, batch int, first *Tensor, direction int) *Tensor {
	steps, hidden := x.Rows/batch, g.states(x.Rows+batch, l.size)
	gates, recurrent := g.scratch(x.Rows, 3*l.size), g.scratch(x.Rows, 3*l.size)
	_, start, _ := gruOrder(0, steps, direction)
	begin(hidden.values().Block(start, batch), first)
	for k := range steps {
		t, from, to := gruOrder(k, steps, direction)
		previous := hidden.values().Block(from, batch)
		kernel.Mul(recurrent.Block(t, batch), kernel.Repeat(batch, l.stateBias.Data), previous, l.state.values())
		kernel.Mul(gates.Block(t, batch), kernel.Repeat(batch, l.bias.Data), x.values().Block(t, batch), l.input.values())
		kernel.GRUForward(gates.Block(t, batch), recurrent.Block(t, batch), previous, hidden.values().Block(to, batch))
	}
	if g.random != nil {
		g.tape = append(g.tape, operation{
			backward: gruBackward, layer: l, out: hidden, in: [3]*Tensor{x, first}, saved: [4]kernel.Matrix{gates, recurrent}, n: direction,
		})
	}
	if direction > 0 {
		return g.LastRows(hidden, x.Rows)
	}
	return g.Rows(hidden, 0, x.Rows)
}

func gruBackward(g *Graph, op *operation) {
	l, x, hidden := op.layer, op.in[0], op.out
	batch := hidden.Rows - x.Rows
	for k := x.Rows/batch - 1; k >= 0; k-- {
		t, from, to := gruOrder(k, x.Rows/batch, op.n)
		dGates, dRecurrent := op.saved[0].Block(t, batch), op.saved[1].Block(t, batch)
		previous, dPrevious := hidden.values().Block(from, batch), hidden.gradients().Block(from, batch)
		kernel.GRUBackward(dGates, dRecurrent, previous, hidden.gradients().Block(to, batch), dPrevious)
		g.productBackward(dGates, x.values().Block(t, batch), stepGradient(x, t, batch), l.input, l.bias)
		g.productBackward(dRecurrent, previous, dPrevious, l.state, l.stateBias)
		if first := op.in[1]; k == 0 && first != nil {
			passBack(first, dPrevious.Data[:len(first.Data)], 1)
		}
	}
}
