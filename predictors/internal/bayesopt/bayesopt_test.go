package bayesopt

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/optimize/functions"
)

func TestBeatsRandomSearchAtEqualTrials(t *testing.T) {
	const seeds, trials = 30, 30
	for name, c := range map[string]struct {
		dimensions int
		value      func(x []float64) float64
	}{
		"Branin": {2, func(x []float64) float64 { return functions.BraninHoo{}.Func([]float64{15*x[0] - 5, 15 * x[1]}) }},
		"camel":  {2, func(x []float64) float64 { return functions.CamelSix{}.Func([]float64{4*x[0] - 2, 2*x[1] - 1}) }},
		"Ackley": {4, func(x []float64) float64 {
			return functions.Ackley{}.Func([]float64{9*x[0] - 3, 9*x[1] - 3, 9*x[2] - 6, 9*x[3] - 6})
		}},
		"Rosenbrock": {3, func(x []float64) float64 {
			return math.Log1p(functions.ExtendedRosenbrock{}.Func([]float64{4*x[0] - 2, 4*x[1] - 2, 4*x[2] - 2}))
		}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			wins := 0
			for seed := range uint64(seeds) {
				guided, blind := New(c.dimensions, rand.New(rand.NewPCG(seed, 1))), New(c.dimensions, rand.New(rand.NewPCG(seed, 2)))
				bestGuided, bestBlind := math.Inf(1), math.Inf(1)
				for range trials {
					point := guided.Next()
					guided.Report(point, c.value(point))
					bestGuided, bestBlind = min(bestGuided, c.value(point)), min(bestBlind, c.value(blind.draw(nil)))
				}
				if bestGuided < bestBlind {
					wins++
				}
			}
			if wins < 22 { // a fair coin does that well less than once in a hundred
				t.Errorf("it won %d of %d", wins, seeds)
			}
		})
	}
}

func TestFailedTrialsDoNotSpoilTheSearch(t *testing.T) {
	s := New(2, rand.New(rand.NewPCG(1, 1)))
	for i := range 12 {
		point := s.Next()
		if !(point[0] >= 0 && point[0] <= 1) {
			t.Fatalf("proposed %v", point)
		}
		s.Report(point, []float64{math.Inf(1), math.NaN(), 1}[min(i/4, 2)])
	}
}
