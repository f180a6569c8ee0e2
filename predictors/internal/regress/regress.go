// Package regress fits ridge regressions under squared or pinball loss.
package regress

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/foresail-dev/foresail/internal/nn/kernel"
)

// Problem is a weighted regression. It has no intercept unless a column is constant.
type Problem struct {
	Width int
	// Rows holds Width inputs for each sample.
	Rows             []float32
	Targets, Weights []float32
}

// Add appends a sample.
func (p *Problem) Add(row []float32, target, weight float64) {
	p.Rows = append(p.Rows, row...)
	p.Targets, p.Weights = append(p.Targets, float32(target)), append(p.Weights, float32(weight))
}

// Reset drops the samples and keeps their memory.
func (p *Problem) Reset() { p.Rows, p.Targets, p.Weights = p.Rows[:0], p.Targets[:0], p.Weights[:0] }

// Row returns the inputs of sample i.
func (p *Problem) Row(i int) []float32 { return p.Rows[i*p.Width : (i+1)*p.Width] }

// Squared returns the coefficients with the least squared error. The ridge penalty counts in samples:
// it pulls toward zero as hard as that many average samples with a target of zero would.
func (p *Problem) Squared(ridge float64) ([]float32, error) { return p.solve(p.Weights, ridge) }

// Quantile is Squared for the pinball loss of a quantile, which at 0.5 is absolute error. It iterates reweighted
// least squares. Errors below a fifth of the mean error count as squared, which keeps the weights bounded.
func (p *Problem) Quantile(quantile, ridge float64, rounds int) ([]float32, error) {
	coefficients := make([]float32, p.Width)
	weights := make([]float32, len(p.Targets))
	for round := range rounds {
		mean := float32(0)
		for i, target := range p.Targets {
			weights[i] = target - kernel.Dot(p.Row(i), coefficients)
			mean += float32(math.Abs(float64(weights[i]))) / float32(len(weights))
		}
		for i, miss := range weights {
			side := float32(0.5 + math.Copysign(1, float64(miss))*(quantile-0.5))
			if miss = max(miss, -miss, mean/5, 1e-6); round == 0 {
				// Nothing is explained yet, so a large target is no outlier: it may be the very leap to learn.
				miss = float32(math.Sqrt(float64(miss)))
			}
			weights[i] = p.Weights[i] * side / miss
		}
		var err error
		if coefficients, err = p.solve(weights, ridge); err != nil {
			return nil, err
		}
	}
	return coefficients, nil
}

func (p *Problem) solve(weights []float32, ridge float64) ([]float32, error) {
	coefficients := make([]float32, p.Width)
	gram, moments := p.normalEquations(weights)
	diagonal := mat.Trace(gram) / float64(p.Width)
	if diagonal == 0 {
		return coefficients, nil
	}
	// The penalty is mostly relative to each input's own size, so that an input that is seldom large is not
	// crushed. The small constant parts cover the rounding of float32 sums.
	for i := range p.Width {
		own := gram.At(i, i)
		gram.SetSym(i, i, own+(0.9*own+0.1*diagonal)*ridge/float64(len(weights))+1e-5*own+1e-7*diagonal)
	}
	var factors mat.Cholesky
	var solution mat.VecDense
	if !factors.Factorize(gram) || factors.SolveVecTo(&solution, moments) != nil {
		return nil, errors.New("the regression has no stable solution")
	}
	for i := range coefficients {
		coefficients[i] = float32(solution.AtVec(i))
	}
	return coefficients, nil
}

// normalEquations returns XᵀWX and XᵀWy. Blocks are multiplied in float32 and summed in float64.
func (p *Problem) normalEquations(weights []float32) (*mat.SymDense, *mat.VecDense) {
	const block = 128
	width := p.Width
	padded := (width + 1 + 15) &^ 15 // the inputs, the target, and zeros up to a whole vector
	weighted, product := make([]float32, block*padded), make([]float32, width*padded)
	gram, moments := make([]float64, width*width), make([]float64, width)
	for from := 0; from < len(weights); from += block {
		n := min(block, len(weights)-from)
		clear(weighted)
		for i := range n {
			kernel.AddScaled(weighted[i*padded:][:width], p.Row(from+i), weights[from+i])
			weighted[i*padded+width] = weights[from+i] * p.Targets[from+i]
		}
		clear(product)
		kernel.MulAddTransposed(kernel.Dense(width, padded, product),
			kernel.Dense(n, width, p.Rows[from*width:]), kernel.Dense(n, padded, weighted))
		for i := range width {
			for j := i; j < width; j++ {
				gram[i*width+j] += float64(product[i*padded+j])
			}
			moments[i] += float64(product[i*padded+width])
		}
	}
	return mat.NewSymDense(width, gram), mat.NewVecDense(width, moments)
}
