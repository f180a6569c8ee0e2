package features

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/predictors"
)

// TrainingOrigins returns at most limit observed steps to learn from, in rising order, or an error if the
// history has fewer than needed. Where there are too many it draws them at random, since a fixed stride
// would see only some minutes of the hour.
func TrainingOrigins(history predictors.History, needed, limit int, random *rand.Rand) ([]int, error) {
	var origins []int
	for t := range len(history.Values) - 1 {
		if !series.IsGap(history.Values[t]) && !series.IsGap(history.Values[t+1]) {
			origins = append(origins, t)
		}
	}
	if len(origins) < needed {
		return nil, fmt.Errorf("%w: %d usable steps, %d needed", predictors.ErrShortHistory, len(origins), needed)
	}
	// The first day has no daily profile, so it is left out when there is enough besides.
	if day := series.Steps(series.Day, history.Step); len(origins) >= max(3*day, needed+day) {
		origins = origins[day:]
	}
	if len(origins) > limit {
		random.Shuffle(len(origins), func(i, j int) { origins[i], origins[j] = origins[j], origins[i] })
		origins = origins[:limit]
		slices.Sort(origins)
	}
	return origins, nil
}

// Weight returns how much an origin counts in training, around 1. Recent origins count more. So do jumpy
// ones, since errors are paid in demand and not in units of the scale.
func (o *Origin) Weight() float64 {
	const halfLifeDays = 5
	f := o.frame
	age := float64(len(f.values)-o.Index) / float64(f.day)
	return math.Exp2(-age/halfLifeDays) * math.Sqrt(or(o.Scale/(10*f.stage.Floor), 1))
}

// Squash compresses the tails of features in place, for models that small inputs suit better.
func Squash(values []float32) {
	for i, v := range values {
		values[i] = v / float32(math.Sqrt(4+2*math.Abs(float64(v))))
	}
}
