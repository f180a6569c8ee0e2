package peak

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// regression is a linear quantile regression that learns from one example at a time. Its steps are those of recursive
// least squares, with the slope of the pinball loss in place of the error.
type regression struct {
	weights features
	// uncertainty is the inverse of the sum of the examples' outer products.
	uncertainty [featureCount]features
	// meanError is the mean distance of an outcome from its bound, in units of noise.
	meanError float64
	// beats is how long it has learned.
	beats float64

	quantile float64
}

const (
	// The first weights count as much as the examples of priorBeats, and examples fade over weightMemory.
	priorBeats, weightMemory = 375, 5000
	errorMemory              = 375
	learningRate             = 3
	// No example has a feature of more than so many times its unit, or it would settle a weight by itself.
	mostLeverage = 30
	// An error counts for at most so many times the mean, which is at least leastError.
	largestError, leastError = 4, 0.05
)

func newRegression(quantile float64, weights features) regression {
	r := regression{weights: weights, meanError: 1, quantile: quantile}
	for i := range r.uncertainty {
		r.uncertainty[i][i] = 1.0 / priorBeats
	}
	return r
}

func (r *regression) predict(x *features) float64 { return floats.Dot(r.weights[:], x[:]) }

// learn takes an example and its outcome.
func (r *regression) learn(e *example, outcome float64) {
	miss := outcome - e.base - r.predict(&e.features)
	r.beats += e.beats
	share := min(1, e.beats/min(errorMemory, r.beats+assumedBeats))
	r.meanError += share * (min(math.Abs(miss)/e.noise, largestError*r.meanError) - r.meanError)
	r.meanError = max(r.meanError, leastError)

	unit := max(e.noise, floats.Norm(e.features[:], math.Inf(1))/mostLeverage)
	var x, direction features
	floats.ScaleTo(x[:], 1/unit, e.features[:])
	for i := range direction {
		direction[i] = floats.Dot(r.uncertainty[i][:], x[:])
	}
	effect := floats.Dot(direction[:], x[:])
	if !(effect > 0) {
		return
	}
	weight := e.beats * e.importance
	gain := weight / (1 + weight*effect)
	step := gain * learningRate * r.meanError * r.slope(miss)
	if closing := miss / unit / effect; math.Abs(step) > math.Abs(closing) { // no step goes past the outcome
		step = closing
	}
	floats.AddScaled(r.weights[:], step, direction[:])
	for i := range r.uncertainty {
		for j := range r.uncertainty[i] {
			// In this order the matrix stays exactly symmetric. Fading would only enlarge an asymmetry.
			r.uncertainty[i][j] -= gain * (direction[i] * direction[j])
		}
	}
	r.fade(e.beats)
}

// steepestSlope keeps one miss of a very high quantile from throwing the weights about.
const steepestSlope = 5

// slope is that of the pinball loss, scaled to a variance of one where that is not too steep.
func (r *regression) slope(miss float64) float64 {
	odds := r.quantile / (1 - r.quantile)
	above := min(math.Sqrt(odds), steepestSlope)
	if miss < 0 {
		return -above / odds
	}
	return above
}

// fade lets each weight become less certain, though never less than it was at first.
func (r *regression) fade(beats float64) {
	var factor features
	for i := range factor {
		factor[i] = math.Sqrt(min(1+beats/weightMemory, 1/(priorBeats*r.uncertainty[i][i])))
	}
	for i := range r.uncertainty {
		for j := range r.uncertainty[i] {
			r.uncertainty[i][j] *= factor[i] * factor[j]
		}
	}
}
