package nn

import "github.com/foresail-dev/foresail/internal/nn/kernel"

// Recurrent is the weights of an LSTM or GRU layer. The gates lie side by side, in PyTorch's order.
type Recurrent struct {
	size                          int
	input, state, bias, stateBias *Tensor
}

func (p *Params) recurrent(inputs, size, gates int) Recurrent {
	return Recurrent{
		size: size, input: p.Uniform(inputs, gates*size, max(inputs, 4)), state: p.Uniform(size, gates*size, size), bias: p.Filled(1, gates*size, 0),
	}
}

// states returns memory for a first state and one more for each step, as a tensor with a gradient in training.
func (g *Graph) states(rows, cols int) *Tensor {
	t := g.wrap(rows, cols, g.scratch(rows, cols).Data)
	if g.random != nil {
		t.Grad = g.zeros(rows, cols).Data
	}
	return t
}

// begin copies a first state into place. Nil means zeros.
func begin(dst kernel.Matrix, first *Tensor) {
	if first == nil {
		clear(dst.Data[:dst.Rows*dst.Cols])
	} else {
		copy(dst.Data, first.Data)
	}
}

// stepGradient returns the gradient of one step of x, which is empty if x has none.
func stepGradient(x *Tensor, step, batch int) kernel.Matrix {
	if x.Grad == nil {
		return kernel.Matrix{}
	}
	return x.gradients().Block(step, batch)
}

// LSTM is a layer of long short-term memory.
type LSTM struct{ Recurrent }

// State is what an LSTM carries from step to step. The zero value is all zeros.
type State struct{ Hidden, Cell *Tensor }

// LSTM adds a layer. Its forget gates begin open.
func (p *Params) LSTM(inputs, size int) *LSTM {
	l := &LSTM{p.recurrent(inputs, size, 4)}
	for i := range size {
		l.bias.Data[size+i] = 1
	}
	return l
}

// Run returns the hidden state at each step of x, and the last state.
func (l *LSTM) Run(g *Graph, x *Tensor, batch int, first State) (*Tensor, State) {
	hidden, cells := g.states(x.Rows+batch, l.size), g.scratch(x.Rows+batch, l.size)
	gates, squashed := g.scratch(x.Rows, 4*l.size), g.scratch(x.Rows, l.size)
	begin(hidden.values().Block(0, batch), first.Hidden)
	begin(cells.Block(0, batch), first.Cell)
	for t := range x.Rows / batch {
		gate := gates.Block(t, batch)
		kernel.Mul(gate, kernel.Repeat(batch, l.bias.Data), x.values().Block(t, batch), l.input.values())
		kernel.MulAdd(gate, hidden.values().Block(t, batch), l.state.values())
		kernel.LSTMForward(gate, cells.Block(t, batch), cells.Block(t+1, batch), squashed.Block(t, batch), hidden.values().Block(t+1, batch))
	}
	lastCell := g.wrap(batch, l.size, cells.Data[x.Rows*l.size:])
	if g.random != nil {
		dCell := g.zeros(batch, l.size)
		lastCell.Grad = dCell.Data
		g.tape = append(g.tape, operation{
			backward: lstmBackward, layer: &l.Recurrent, out: hidden, in: [3]*Tensor{x, first.Hidden, first.Cell},
			saved: [4]kernel.Matrix{gates, cells, squashed, dCell},
		})
	}
	return g.LastRows(hidden, x.Rows), State{Hidden: g.LastRows(hidden, batch), Cell: lastCell}
}

func lstmBackward(g *Graph, op *operation) {
	l, x, hidden := op.layer, op.in[0], op.out
	gates, cells, squashed, dCell := op.saved[0], op.saved[1], op.saved[2], op.saved[3]
	batch := dCell.Rows
	for t := x.Rows/batch - 1; t >= 0; t-- {
		dGates := gates.Block(t, batch)
		kernel.LSTMBackward(dGates, cells.Block(t, batch), squashed.Block(t, batch), hidden.gradients().Block(t+1, batch), dCell)
		g.productBackward(dGates, hidden.values().Block(t, batch), hidden.gradients().Block(t, batch), l.state, nil)
		g.productBackward(dGates, x.values().Block(t, batch), stepGradient(x, t, batch), l.input, l.bias)
	}
	if op.in[1] != nil {
		passBack(op.in[1], hidden.Grad[:len(dCell.Data)], 1)
		passBack(op.in[2], dCell.Data, 1)
	}
}

// MaxLayers is the most layers in a Stack.
const MaxLayers = 5

// Stack is LSTM layers, each of which reads the one below.
type Stack []*LSTM

// States holds the state of each layer of a Stack.
type States [MaxLayers]State

// Stack adds LSTM layers of one size.
func (p *Params) Stack(inputs, size, layers int) Stack {
	stack := Stack{p.LSTM(inputs, size)}
	for len(stack) < layers {
		stack = append(stack, p.LSTM(size, size))
	}
	return stack
}

// Run returns the top layer's hidden state at each step of x, and every layer's last state.
func (s Stack) Run(g *Graph, x *Tensor, batch int, states States) (*Tensor, States) {
	for i, layer := range s {
		x, states[i] = layer.Run(g, x, batch, states[i])
	}
	return x, states
}
