package bayesopt

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/foresail-dev/foresail/internal/series"
)

// process is a Gaussian process with a Matérn 5/2 kernel, conditioned on some points.
type process struct {
	points  [][]float64
	length  float64
	factors mat.Cholesky
	weights mat.VecDense
}

func standardize(values []float64) []float64 {
	out := slices.Clone(values)
	worst := slices.Max(append(slices.DeleteFunc(slices.Clone(values), series.IsGap), -math.MaxFloat32))
	for i, v := range out {
		if series.IsGap(v) {
			out[i] = worst
		}
	}
	mean, deviation := stat.MeanStdDev(out, nil)
	floats.AddConst(-mean, out)
	floats.Scale(1/max(deviation, 1e-300), out)
	return out
}

// fitProcess picks the length scale and noise with the greatest marginal likelihood, or returns nil if none works.
func fitProcess(points [][]float64, values []float64) *process {
	var best *process
	targets, likeliest := mat.NewVecDense(len(values), values), math.Inf(-1)
	for _, length := range []float64{0.1, 0.2, 0.35, 0.6, 1, 2} {
		for _, noise := range []float64{1e-6, 1e-3, 0.03, 0.3} {
			p, covariance := &process{points: points, length: length}, mat.NewSymDense(len(points), nil)
			for i, a := range points {
				for j, b := range points[:i] {
					covariance.SetSym(i, j, p.kernel(a, b))
				}
				covariance.SetSym(i, i, 1+noise)
			}
			if !p.factors.Factorize(covariance) || p.factors.SolveVecTo(&p.weights, targets) != nil {
				continue
			}
			if likelihood := -mat.Dot(targets, &p.weights) - p.factors.LogDet(); likelihood > likeliest {
				best, likeliest = p, likelihood
			}
		}
	}
	return best
}

func (p *process) kernel(a, b []float64) float64 {
	r := math.Sqrt(5) * floats.Distance(a, b, 2) / p.length
	return (1 + r + r*r/3) * math.Exp(-r)
}

func (p *process) predict(at []float64) (mean, deviation float64) {
	similarity := mat.NewVecDense(len(p.points), nil)
	for i, point := range p.points {
		similarity.SetVec(i, p.kernel(at, point))
	}
	var solved mat.VecDense
	_ = p.factors.SolveVecTo(&solved, similarity) // the same factors have solved before
	return mat.Dot(similarity, &p.weights), math.Sqrt(max(1e-12, 1-mat.Dot(similarity, &solved)))
}
