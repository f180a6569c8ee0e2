package elm

import (
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// blackHole searches the simplex for the weights of least cost. Stars drift toward the best one; a star
// whose cost comes within the event horizon is swallowed, and a new one appears at random.
func blackHole(dimensions, stars, rounds int, cost func([]float64) float64, random *rand.Rand) []float64 {
	positions, costs := make([][]float64, stars), make([]float64, stars)
	respawn := func(i int) {
		for d := range positions[i] {
			positions[i][d] = random.ExpFloat64()
		}
		floats.Scale(1/floats.Sum(positions[i]), positions[i])
		costs[i] = cost(positions[i])
	}
	for i := range positions {
		positions[i] = make([]float64, dimensions)
		respawn(i)
	}
	// One star is the plain average, so the result is never worse than that.
	positions[0] = slices.Repeat([]float64{1 / float64(dimensions)}, dimensions)
	costs[0] = cost(positions[0])

	for range rounds {
		hole := floats.MinIdx(costs)
		for i, star := range positions {
			if i == hole {
				continue
			}
			for d := range star {
				star[d] += random.Float64() * (positions[hole][d] - star[d])
			}
			floats.Scale(1/floats.Sum(star), star)
			costs[i] = cost(star)
		}
		hole = floats.MinIdx(costs)
		// The distance is relative to the hole's cost, as the radius is, so that units do not matter.
		radius := costs[hole] / floats.Sum(costs) / float64(rounds)
		for i := range positions {
			if i != hole && costs[i]-costs[hole] <= radius*costs[hole] {
				respawn(i)
			}
		}
	}
	return positions[floats.MinIdx(costs)]
}
