package elm

import (
	"math"
	"math/rand/v2"

	"github.com/foresail-dev/foresail/internal/nn/kernel"
	"github.com/foresail-dev/foresail/predictors/internal/regress"
)

// expert is one extreme learning machine. Its hidden layer is drawn from Seed on every use and never stored.
type expert struct {
	Seed uint64 `cbor:"Seed"`
	// Output has one weight for each hidden unit, and a bias.
	Output []float32 `cbor:"Output"`
}

// activate returns one row for each row of inputs: the hidden units' outputs, and a one for the bias.
func (e expert) activate(inputs kernel.Matrix) kernel.Matrix {
	width := len(e.Output)
	source := rand.NewPCG(e.Seed, 0)
	layer := kernel.Dense(inputs.Cols+1, width, make([]float32, (inputs.Cols+1)*width))
	spread := float32(2 / math.Sqrt(float64(inputs.Cols)))
	for i := range layer.Data {
		layer.Data[i] = spread * (float32(source.Uint64()>>40)/(1<<23) - 1)
	}
	hidden := kernel.Dense(inputs.Rows, width, make([]float32, inputs.Rows*width))
	kernel.Mul(hidden, kernel.Repeat(inputs.Rows, layer.Row(inputs.Cols)), inputs, layer.Block(0, inputs.Cols))
	kernel.Tanh(hidden.Data, hidden.Data)
	for i := range hidden.Rows {
		hidden.Row(i)[width-1] = 1
	}
	return hidden
}

func (e expert) vote(hidden kernel.Matrix) []float32 {
	votes := make([]float32, hidden.Rows)
	for i := range votes {
		votes[i] = kernel.Dot(hidden.Row(i), e.Output)
	}
	return votes
}

// solveExpert draws an expert and solves its output layer. It also returns its votes on the samples.
func solveExpert(data *samples, size int, seed uint64) (expert, []float32, error) {
	e := expert{Seed: seed, Output: make([]float32, size+1)}
	hidden := e.activate(data.inputs())
	problem := regress.Problem{Width: hidden.Cols, Rows: hidden.Data, Targets: data.Targets, Weights: data.Weights}
	var err error
	if e.Output, err = problem.Squared(data.ridge); err != nil {
		return expert{}, nil, err
	}
	return e, e.vote(hidden), nil
}
