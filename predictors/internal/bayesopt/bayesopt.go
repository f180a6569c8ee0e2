// Package bayesopt minimises a costly function on the unit cube: a Gaussian process models what has been
// tried, and the next trial goes where the expected improvement is greatest.
package bayesopt

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/foresail-dev/foresail/internal/stats"
)

// Search proposes points and learns their values.
type Search struct {
	dimensions int
	random     *rand.Rand
	points     [][]float64
	values     []float64
}

// New returns a search that has tried nothing.
func New(dimensions int, random *rand.Rand) *Search {
	return &Search{dimensions: dimensions, random: random}
}

// Report adds a trial. A value that is not finite counts as the worst seen.
func (s *Search) Report(point []float64, value float64) {
	s.points, s.values = append(s.points, point), append(s.values, value)
}

const candidates = 400

// Next returns the point to try. The first few are random.
func (s *Search) Next() []float64 {
	best := s.draw(nil)
	if len(s.points) <= s.dimensions {
		return best
	}
	values := standardize(s.values)
	process := fitProcess(s.points, values)
	if process == nil {
		return best
	}
	leader, most := floats.MinIdx(values), -1.0
	for i := range candidates {
		candidate := s.draw(nil)
		if i%2 == 0 {
			candidate = s.draw(s.points[leader])
		}
		mean, deviation := process.predict(candidate)
		z := (values[leader] - mean) / deviation
		if improvement := deviation * (z*distuv.UnitNormal.CDF(z) + distuv.UnitNormal.Prob(z)); improvement > most {
			best, most = candidate, improvement
		}
	}
	return best
}

// draw returns a point near center, or anywhere if that is nil.
func (s *Search) draw(center []float64) []float64 {
	point, radius := make([]float64, s.dimensions), 0.2*math.Pow(0.05, s.random.Float64())
	for d := range point {
		if point[d] = s.random.Float64(); center != nil {
			point[d] = stats.Clamp(center[d]+radius*s.random.NormFloat64(), 0, 1)
		}
	}
	return point
}
