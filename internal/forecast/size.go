package forecast

import "github.com/foresail-dev/foresail/internal/features"

const weightBytes, valueBytes = 4, 8

// sizedPredictor is a predictor whose settings can make its models large.
type sizedPredictor interface {
	MostWeights(horizon, channels int) int
}

// sizedModel is a model of such a predictor.
type sizedModel interface{ WeightCount() int }

// Footprint estimates the bytes that a forecaster holds once it is trained, on a workload with so many metrics.
func (c Config) Footprint(channels int) int64 {
	weights := 0
	for _, member := range c.Roster.Members {
		weights += c.Horizon * features.Linear
		if sized, ok := member.Predictor.(sizedPredictor); ok {
			weights += sized.MostWeights(c.Horizon, channels)
		}
	}
	// Each forecast is kept until its last step has been scored, with every member's and five rows of its own.
	pending := c.Horizon * c.Horizon * (len(c.Roster.Members) + 5)
	return int64(weights*weightBytes + pending*valueBytes)
}

// NetworkBytes returns the size of the networks in use, without encoding them.
func (f *Forecaster) NetworkBytes() int {
	if f.ensemble == nil {
		return 0
	}
	weights := 0
	for _, model := range f.ensemble.models {
		if sized, ok := model.(sizedModel); ok {
			weights += sized.WeightCount()
		}
	}
	return weights * weightBytes
}
