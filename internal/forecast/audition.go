package forecast

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/foresail-dev/foresail/internal/features"
	"github.com/foresail-dev/foresail/internal/series"
)

const (
	maxHeldBack = 3 * series.Day
	// Origins scored in a first fit and in a full audition.
	quickTrials, fullTrials = 250, 600
	// worthwhile is the share of the blend's error that a dear member must take off to stay.
	worthwhile = 0.001
)

// trial is a forecast of held-back history, with what came to pass.
type trial struct {
	*ballot
	actual []float64
}

// audition trains the candidates without the newest history, and scores them on it.
func (j *Job) audition(ctx context.Context) (*ensemble, *scorecard, error) {
	origins := j.heldBackOrigins()
	training := j.history.Head(origins[0] + 1)
	e := &ensemble{stage: features.NewStage(j.history.Values, j.config.Horizon)}
	for _, member := range j.candidates() {
		if model := j.fit(ctx, member.Name, member.Predictor, training, nil); model != nil {
			e.names, e.models = append(e.names, member.Name), append(e.models, model)
		} else if !j.config.Roster.Blend && j.previous.model(member.Name) != nil {
			return nil, nil, errors.New(j.trouble) // a working model is better than its stand-in
		}
	}
	if j.work == Audition && j.config.Roster.Envelope != nil {
		e.envelope = j.fit(ctx, envelopeName, j.config.Roster.Envelope, training, nil)
	}

	trials := make([]trial, len(origins))
	for i, t := range origins {
		if err := context.Cause(ctx); err != nil {
			return nil, nil, err
		}
		b, err := e.ask(j.history.Head(t + 1))
		if err != nil {
			j.trouble = err.Error()
		}
		trials[i].ballot = b
		for lead := range j.config.Horizon {
			trials[i].actual = append(trials[i].actual, timeline(j.history).At(t+lead+1))
		}
	}
	j.dropIdlers(e, trials)
	return e, j.newScorecard(trials), nil
}

// heldBackOrigins draws observed steps from the newest part of the history, in rising order.
func (j *Job) heldBackOrigins() []int {
	var observed []int
	for t, v := range j.history.Values {
		if !series.IsGap(v) {
			observed = append(observed, t)
		}
	}
	held := max(MinSteps/2, min(len(observed)/5, series.Steps(maxHeldBack, j.history.Step)))
	origins, limit := observed[len(observed)-held-1:len(observed)-1], fullTrials
	if j.work == FirstFit && !j.config.Roster.cheapOnly() {
		limit = quickTrials
	}
	if len(origins) > limit {
		rest := origins[1:]
		rand.New(rand.NewPCG(j.config.Seed, 2)).Shuffle(len(rest), func(a, b int) { rest[a], rest[b] = rest[b], rest[a] })
		origins = origins[:limit]
		slices.Sort(origins)
	}
	return origins
}

func (j *Job) candidates() []Member {
	var candidates, waiting []Member
	for _, member := range j.config.Roster.Members {
		switch {
		case j.work == FirstFit && member.Tier != Cheap:
		case member.Tier == Challenger && j.previous.model(member.Name) == nil:
			waiting = append(waiting, member)
		default:
			candidates = append(candidates, member)
		}
	}
	if len(waiting) > 0 {
		candidates = append(candidates, waiting[j.turn%len(waiting)])
	}
	return candidates
}

// dropIdlers removes, dearest first, the members without which the blend does as well.
func (j *Job) dropIdlers(e *ensemble, trials []trial) {
	for k := len(e.names) - 1; k > 0 && j.config.Roster.Blend; k-- {
		if member, _ := j.config.Roster.member(e.names[k]); member.Tier == Cheap {
			continue
		}
		fewer := make([]trial, len(trials))
		for i, t := range trials {
			b := *t.ballot
			b.votes = slices.Delete(slices.Clone(b.votes), k, k+1)
			fewer[i] = trial{ballot: &b, actual: t.actual}
		}
		if blendedError(fewer) <= (1+worthwhile)*blendedError(trials) {
			e.names, e.models = slices.Delete(e.names, k, k+1), slices.Delete(e.models, k, k+1)
			copy(trials, fewer)
		}
	}
}

func eachOutcome(trials []trial, visit func(i, lead int, actual float64)) {
	for i, t := range trials {
		for lead, actual := range t.actual {
			if !series.IsGap(actual) {
				visit(i, lead, actual)
			}
		}
	}
}

func newBlend(trials []trial) blend {
	horizon := len(trials[0].actual)
	b, counts := emptyBlend(len(trials[0].votes), horizon), make([]float64, horizon)
	eachOutcome(trials, func(i, lead int, actual float64) {
		counts[lead]++
		b.noteVotes(trials[i].votes, lead, actual, 1/counts[lead])
	})
	return b
}

func blendedPoints(b *blend, trials []trial) [][]float64 {
	weights, points := b.weights(), make([][]float64, len(trials))
	for i, t := range trials {
		points[i] = mix(weights, t.votes)
	}
	return points
}

func blendedError(trials []trial) float64 {
	b := newBlend(trials)
	points, sum := blendedPoints(&b, trials), 0.0
	eachOutcome(trials, func(i, lead int, actual float64) { sum += math.Abs(actual - points[i][lead]) })
	return sum
}

func (j *Job) newScorecard(trials []trial) *scorecard {
	card := &scorecard{Blend: newBlend(trials)}
	points, lasts := blendedPoints(&card.Blend, trials), make([][]float64, len(trials))
	for i, t := range trials {
		if lasts[i] = t.last(); !j.config.Roster.Blend {
			points[i] = t.votes[len(t.votes)-1]
		}
	}
	known := byEnvelope
	if trials[0].envelope != nil {
		known = shapes
	}
	card.Bound, card.Fallback = calibrate(trials, points, j.config.Quantile, known), calibrate(trials, lasts, j.config.Quantile, byEnvelope)
	forecasts, weights := make([]issued, len(trials)), card.Bound.Losses.weights()
	for i, t := range trials {
		forecasts[i] = issued{ballot: t.ballot, point: points[i], upper: card.Bound.upper(t.ballot, points[i], weights)}
	}
	n := 0.0
	eachOutcome(trials, func(i, lead int, actual float64) {
		n++
		card.Long.learn(forecasts[i].score(lead, actual), 1/n)
	})
	card.Short = card.Long
	card.updateGate()
	return card
}
