// Package nntest checks gradients against finite differences.
package nntest

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/foresail-dev/foresail/internal/nn"
)

// Noise returns an input that is the same on every pass.
func Noise(g *nn.Graph, rows, cols int) *nn.Tensor {
	t, random := g.Input(rows, cols), rand.New(rand.NewPCG(uint64(rows), uint64(cols)))
	for i := range t.Data {
		t.Data[i] = float32(random.NormFloat64())
	}
	return t
}

// CheckGradients builds a network, and compares the gradient of each of its weights with the slope of the loss.
func CheckGradients(t *testing.T, loss nn.Loss, build func(*nn.Params) func(*nn.Graph) *nn.Tensor) {
	t.Helper()
	var forward func(*nn.Graph) *nn.Tensor
	random := rand.New(rand.NewPCG(1, 2))
	params := nn.NewParams(random, func(p *nn.Params) { forward = build(p) })
	gradient := params.Trainable()
	for _, tensor := range params.Trained() { // away from zeros, which would hide mistakes
		for i := range tensor.Data {
			tensor.Data[i] += float32(0.3 * random.NormFloat64())
		}
	}
	var g nn.Graph
	cost := func() float64 {
		g.Reset(rand.New(rand.NewPCG(3, 4))) // the same dropout each time
		output := forward(&g)
		weight := g.Input(output.Rows, output.Cols)
		for i := range weight.Data {
			weight.Data[i] = 1 / float32(1+i%3)
		}
		return g.Cost(loss, output, Noise(&g, output.Rows, output.Cols), weight)
	}
	size := cost()
	g.Backward()
	if slices.Max(gradient) == slices.Min(gradient) {
		t.Fatal("there is no gradient")
	}

	var wanted [][]float32 // later passes may add to the gradients
	for _, tensor := range params.Trained() {
		wanted = append(wanted, slices.Clone(tensor.Grad))
	}
	for k, tensor := range params.Trained() {
		for i, was := range tensor.Data {
			// A long step may cross a rectifier's kink, and a short one drowns in rounding. Either may agree.
			agrees, slope := false, 0.0
			for _, step := range []float32{1e-2, 2e-3, 3e-4} {
				tensor.Data[i] = was + step
				above := cost()
				tensor.Data[i] = was - step
				slope = (above - cost()) / float64(2*step)
				rounding := 2e-7 * size / float64(step)
				if agrees = math.Abs(slope-float64(wanted[k][i])) <= 0.01*math.Abs(slope)+rounding+1e-4; agrees {
					break
				}
			}
			if tensor.Data[i] = was; !agrees {
				t.Fatalf("weight %d of tensor %d has the gradient %v, but the slope %v", i, k, wanted[k][i], slope)
			}
		}
	}
}
