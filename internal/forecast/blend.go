package forecast

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// blend weighs rivals by their recent losses on data that they had not seen.
type blend struct {
	// Losses holds each rival's moving mean loss, by lead.
	Losses [][]float64
}

func emptyBlend(rivals, horizon int) (b blend) {
	for range rivals {
		b.Losses = append(b.Losses, make([]float64, horizon))
	}
	return b
}

// sharpness sets how fast weight falls with loss: a rival that is 10% worse gets 0.3 times as much.
const sharpness = 12

// weightsAt returns each rival's share at one lead. Other leads count too, the near ones most, since one
// lead's losses alone are noisy.
func (b *blend) weightsAt(lead int) []float64 {
	weights := make([]float64, len(b.Losses))
	for k, byLead := range b.Losses {
		for i := lead / 4; i < min(len(byLead), 4*(lead+1)); i++ {
			nearness := float64(min(i, lead)+1) / float64(max(i, lead)+1)
			weights[k] += nearness * nearness * byLead[i]
		}
	}
	least := floats.Min(weights)
	for k, loss := range weights {
		if weights[k] = 1; loss > least {
			weights[k] = math.Exp(-sharpness * (loss/least - 1))
		}
	}
	floats.Scale(1/floats.Sum(weights), weights)
	return weights
}

// weights returns the shares at every lead.
func (b *blend) weights() [][]float64 {
	weights := make([][]float64, len(b.Losses[0]))
	for lead := range weights {
		weights[lead] = b.weightsAt(lead)
	}
	return weights
}

func (b *blend) note(rival, lead int, loss, rate float64) {
	b.Losses[rival][lead] += rate * (loss - b.Losses[rival][lead])
}

// noteVotes scores point forecasts by their absolute error.
func (b *blend) noteVotes(votes [][]float64, lead int, actual, rate float64) {
	for k, vote := range votes {
		b.note(k, lead, math.Abs(actual-vote[lead]), rate)
	}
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
