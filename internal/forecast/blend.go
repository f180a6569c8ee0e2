package forecast

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// blend weighs the models by their recent errors on data that they had not seen.
type blend struct {
	// Errors holds each model's moving mean absolute error, by lead.
	Errors [][]float64
}

// sharpness sets how fast weight falls with error: a model that is 5% worse gets about a third as much.
const sharpness = 20

// weights returns each model's share at one lead. Other leads count too, the near ones most, since one
// lead's errors alone are noisy.
func (b *blend) weights(lead int) []float64 {
	errs := make([]float64, len(b.Errors))
	for k, byLead := range b.Errors {
		for i, e := range byLead {
			ratio := float64(min(i, lead)+1) / float64(max(i, lead)+1)
			errs[k] += ratio * e
		}
	}
	least := floats.Min(errs)
	for k, e := range errs {
		errs[k] = 1
		if e > least {
			errs[k] = math.Exp(-sharpness * (e/least - 1))
		}
	}
	floats.Scale(1/floats.Sum(errs), errs)
	return errs
}

func (b *blend) allWeights() [][]float64 {
	weights := make([][]float64, len(b.Errors[0]))
	for lead := range weights {
		weights[lead] = b.weights(lead)
	}
	return weights
}

func mix(weights, votes [][]float64) []float64 {
	point := make([]float64, len(votes[0]))
	for lead := range point {
		// Summing differences keeps a unanimous vote exact.
		point[lead] = votes[0][lead]
		for k, weight := range weights[lead] {
			point[lead] += weight * (votes[k][lead] - votes[0][lead])
		}
		point[lead] = max(0, point[lead])
	}
	return point
}

func (b *blend) learn(votes [][]float64, lead int, actual, rate float64) {
	for k := range b.Errors {
		b.Errors[k][lead] += rate * (math.Abs(actual-votes[k][lead]) - b.Errors[k][lead])
	}
}
