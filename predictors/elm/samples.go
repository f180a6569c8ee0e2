package elm

import (
	"math"
	"math/rand/v2"

	"github.com/foresail-dev/foresail/internal/features"
	"github.com/foresail-dev/foresail/internal/nn/kernel"
	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/internal/stats"
	"github.com/foresail-dev/foresail/predictors"
	"github.com/foresail-dev/foresail/predictors/internal/regress"
)

const maxSamples = 20_000

// samples is what the experts learn from, oldest first.
type samples struct {
	regress.Problem
	ridge float64
	// units converts each sample's error to that of demand scaled to [0, 1], where the thresholds apply.
	units []float64
}

func (s *samples) inputs() kernel.Matrix { return kernel.Dense(len(s.Targets), s.Width, s.Rows) }

// paperSamples maps a window of scaled values to the next one.
func (m *model) paperSamples(history predictors.History, random *rand.Rand) (*samples, error) {
	origins, err := features.TrainingOrigins(history, m.Lags+24, maxSamples, random)
	if err != nil {
		return nil, err
	}
	data := &samples{Problem: regress.Problem{Width: m.Lags}, ridge: 0.01}
	for _, t := range origins {
		data.Add(m.paperWindow(history.Values, t), float64(m.Scale.Apply(history.Values[t+1])), 1)
		data.units = append(data.units, 1)
	}
	return data, nil
}

func (m *model) paperWindow(values []float64, origin int) []float32 {
	window, scaled := make([]float64, m.Lags), make([]float32, m.Lags)
	series.Window(window, values, origin)
	for i, v := range window {
		scaled[i] = m.Scale.Apply(v)
	}
	return scaled
}

// standardSamples maps lags and shared features to what the linear skip misses.
func (m *model) standardSamples(history predictors.History, origins []features.Origin, random *rand.Rand) *samples {
	data := &samples{Problem: regress.Problem{Width: features.Width + m.Lags}, ridge: 300}
	share := float64(maxSamples) / float64(len(origins)*m.Horizon)
	input, misses := make([]float32, data.Width), []float64{}
	for i := range origins {
		origin := &origins[i]
		for lead := 1; lead <= m.Horizon; lead++ {
			if change := origin.Change(lead); random.Float64() < share && !series.IsGap(change) {
				miss := change - m.standardInput(input, origin, history.Values, lead)
				data.Add(input, miss, origin.Weight())
				data.units, misses = append(data.units, origin.Scale/m.Scale.Unit), append(misses, math.Abs(miss))
			}
		}
	}
	// Least squares on clipped errors aims at the median, as the absolute loss does.
	limit := float32(1.5 * stats.Median(misses))
	for i, miss := range data.Targets {
		data.Targets[i] = stats.Clamp(miss, -limit, limit)
	}
	return data
}

// standardInput fills input for one lead, and returns the linear skip's change.
func (m *model) standardInput(input []float32, origin *features.Origin, values []float64, lead int) float64 {
	origin.Row(input[:features.Width], lead)
	change := m.Skip.Change(input, lead)
	var space [101]float64
	lags := space[:m.Lags+1]
	series.Window(lags, values, origin.Index)
	origin.Changes(input[features.Width:], lags[:m.Lags])
	features.Squash(input)
	return change
}
