package peak

import (
	"errors"
	"slices"

	"github.com/foresail-dev/foresail/internal/checkpoint"
	"github.com/foresail-dev/foresail/internal/series"
)

// Stored returns what the tracker has learned, or nil if it has seen nothing. Recent readings are not part of it.
func (t *Tracker) Stored() *checkpoint.Peaks {
	if t.noise.beats == 0 {
		return nil
	}
	return &checkpoint.Peaks{
		Noise:        checkpoint.Noise{Short: t.noise.short, Medium: t.noise.medium, Long: t.noise.long, Beats: t.noise.beats},
		Minutes:      slices.Clone(t.minutes.means),
		NewestMinute: t.minutes.newest,
		Order:        t.order.stored(),
		Keep:         t.keep.stored(),
	}
}

func (r *regression) stored() checkpoint.Regression {
	s := checkpoint.Regression{Weights: slices.Clone(r.weights[:]), Error: r.meanError, Beats: r.beats}
	for i := range r.uncertainty {
		s.Uncertainty = append(s.Uncertainty, r.uncertainty[i][:]...)
	}
	return s
}

var errMalformed = errors.New("the stored forecast of peaks has the wrong shape")

// Restore takes what was stored, and reports whether it did. It does not if it has learned for longer itself.
func (t *Tracker) Restore(s checkpoint.Peaks) (bool, error) {
	n := s.Noise
	if !amounts(n.Short, n.Medium, n.Long, n.Beats) || len(s.Minutes) == 0 || len(s.Minutes) > minutesKept ||
		!wellFormed(s.Order) || !wellFormed(s.Keep) {
		return false, errMalformed
	}
	if n.Beats <= t.noise.beats {
		return false, nil
	}
	t.noise = noise{short: n.Short, medium: n.Medium, long: n.Long, beats: n.Beats, last: n.Short}
	t.minutes = minutes{means: slices.Clone(s.Minutes), newest: s.NewestMinute}
	t.minutes.update(minutesInHour)
	t.order.restore(s.Order)
	t.keep.restore(s.Keep)
	return true, nil
}

func amounts(values ...float64) bool {
	return !slices.ContainsFunc(values, func(v float64) bool { return v < 0 || series.IsGap(v) })
}

func wellFormed(s checkpoint.Regression) bool {
	return len(s.Weights) == featureCount && series.Observed(s.Weights) == featureCount &&
		len(s.Uncertainty) == featureCount*featureCount && series.Observed(s.Uncertainty) == len(s.Uncertainty) &&
		amounts(s.Error, s.Beats)
}

func (r *regression) restore(s checkpoint.Regression) {
	r.weights = features(s.Weights)
	for i := range r.uncertainty {
		r.uncertainty[i] = features(s.Uncertainty[i*featureCount:])
	}
	r.meanError = s.Error
	r.beats = s.Beats
}
