// Package forecast turns predictors into forecasts that can be scaled on: it decides when to train, blends
// models by their errors on unseen data, and calibrates an upper bound.
//
// It keeps no history and reads no clock. The caller passes the history, whose end is "now".
package forecast

import (
	"slices"
	"time"

	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/predictors"
)

// MinSteps is the number of observed steps from which there is a forecast.
const MinSteps = 24

// Config is fixed for the life of a Forecaster.
type Config struct {
	Roster Roster
	// Horizon is in steps.
	Horizon  int
	Quantile float64
	// Exclude lists times not to learn from.
	Exclude []series.Range
	Seed    uint64
}

// Roster is the set of predictors behind one predictor type.
type Roster struct {
	// Members begins with the last value, and rises in cost.
	Members []Member
	// Blend mixes the members by their errors. Without it the last trained member is used alone, and the
	// ones before it only stand in until it is trained.
	Blend bool
	// Envelope, if not nil, predicts the upper quantile itself, and so shapes the bound.
	Envelope predictors.Predictor
}

// Member is one predictor of a roster.
type Member struct {
	Name      string
	Predictor predictors.Predictor
	Tier      Tier
}

// Tier is how dear a member is to train.
type Tier int

const (
	// Cheap members are trained first and often, and are never dropped.
	Cheap Tier = iota
	// Regular members take part in every audition.
	Regular
	// Challenger members take turns, one in each audition, and stay for as long as they earn their place.
	Challenger
)

func (r Roster) member(name string) (Member, bool) {
	i := slices.IndexFunc(r.Members, func(m Member) bool { return m.Name == name })
	if i < 0 {
		return Member{}, false
	}
	return r.Members[i], true
}

func (r Roster) cheapOnly() bool {
	return r.Envelope == nil && r.Members[len(r.Members)-1].Tier == Cheap
}

func timeline(h predictors.History) series.Series {
	return series.Series{Start: h.Start, Step: h.Step, Values: h.Values}
}

// without returns h with gaps in place of the excluded ranges that end no later than until.
func (c Config) without(h predictors.History, until time.Time) predictors.History {
	steps, copied := timeline(h), false
	for _, r := range c.Exclude {
		if r.End.After(until) || !r.Overlaps(steps.Start, steps.End()) {
			continue
		}
		if !copied {
			h.Values, copied = slices.Clone(h.Values), true
		}
		for i := max(0, steps.Index(r.Start)); i < len(h.Values) && steps.Time(i).Before(r.End); i++ {
			h.Values[i] = series.Gap()
		}
	}
	return h
}

// forTraining hides every excluded range.
func (c Config) forTraining(h predictors.History) predictors.History {
	return c.without(h, timeline(h).End().AddDate(1000, 0, 0))
}

// forPrediction hides the excluded ranges that are over. One that is still going on stays in view, since a
// forecast must start from the present, however unusual that is.
func (c Config) forPrediction(h predictors.History) predictors.History {
	return c.without(h, timeline(h).End().Add(-h.Step))
}

func (c Config) excluded(start time.Time, step time.Duration) bool {
	return slices.ContainsFunc(c.Exclude, func(r series.Range) bool { return r.Overlaps(start, start.Add(step)) })
}
