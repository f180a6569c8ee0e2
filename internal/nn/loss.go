package nn

import "math"

// Loss maps an error to its cost and the cost's slope.
type Loss func(miss float32) (cost, slope float32)

// Squared is the squared error.
func Squared(miss float32) (cost, slope float32) { return miss * miss, 2 * miss }

// Absolute is the absolute error.
func Absolute(miss float32) (cost, slope float32) {
	if miss == 0 {
		return 0, 0
	}
	slope = float32(math.Copysign(1, float64(miss)))
	return miss * slope, slope
}

// Huber is half the squared error up to delta, and grows linearly beyond.
func Huber(delta float32) Loss {
	return func(miss float32) (cost, slope float32) {
		slope = min(max(miss, -delta), delta)
		return slope * (miss - slope/2), slope
	}
}

// Cost returns the weighted sum of the loss over all elements and, in training, notes its gradient.
func (g *Graph) Cost(loss Loss, output, target, weight *Tensor) float64 {
	sum := 0.0
	for i, v := range output.Data {
		cost, slope := loss(v - target.Data[i])
		if sum += float64(weight.Data[i]) * float64(cost); g.random != nil {
			output.Grad[i] += weight.Data[i] * slope
		}
	}
	return sum
}
