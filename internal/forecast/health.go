package forecast

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"
)

// Share is one model's part in the forecast.
type Share struct {
	Name   string
	Weight float64
}

// Health describes the models in use.
type Health struct {
	// Shares is empty without a model, and otherwise begins with the largest.
	Shares    []Share
	TrainedAt time.Time
	// RelativeError is the recent mean absolute error over that of the last value, and Coverage the recent
	// share of actual values under the bound. Both come from unseen data.
	RelativeError, Coverage float64
	// Observed counts the steps that training may use.
	Observed int
	// Trouble says why a predictor is not in use, if that is for want of history or through a failure.
	Trouble string
}

// Health describes the models in use.
func (f *Forecaster) Health() Health {
	h := Health{Observed: f.observed, Trouble: f.schedule.Trouble, TrainedAt: f.schedule.Refreshed}
	if f.failure != nil {
		h.Trouble = f.failure.Error()
	}
	if f.ensemble == nil {
		return h
	}
	h.RelativeError, h.Coverage = f.card.Long.relative(), f.card.Long.Coverage
	if !f.config.Roster.Blend {
		h.Shares = []Share{{Name: f.ensemble.names[len(f.ensemble.names)-1], Weight: 1}}
		return h
	}
	for k, weight := range f.card.Blend.weightsAt(f.config.Horizon / 3) {
		h.Shares = append(h.Shares, Share{Name: f.ensemble.names[k], Weight: weight})
	}
	slices.SortStableFunc(h.Shares, func(a, b Share) int { return cmp.Compare(b.Weight, a.Weight) })
	return h
}

// InUse names a lone model, or the members of a blend that have a say in it.
func (h Health) InUse() string {
	if len(h.Shares) == 1 {
		return h.Shares[0].Name
	}
	var parts []string
	for _, share := range h.Shares {
		if share.Weight >= 0.005 {
			parts = append(parts, fmt.Sprintf("%s %.0f%%", share.Name, 100*share.Weight))
		}
	}
	return strings.Join(parts, ", ")
}
