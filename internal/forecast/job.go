package forecast

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/foresail-dev/foresail/internal/contain"
	"github.com/foresail-dev/foresail/internal/features"
	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/predictors"
)

// Job is one run of training. It shares nothing that changes with its Forecaster.
type Job struct {
	work     Work
	config   Config
	history  predictors.History
	previous *ensemble
	turn     int

	result  *ensemble
	card    *scorecard // set by auditions
	trouble string
}

// Run trains. It fails only if the context ends; a predictor's failure shows in the forecaster's Health.
func (j *Job) Run(ctx context.Context) error {
	if err := j.run(ctx); err != nil {
		j.result, j.trouble = nil, err.Error()
	}
	return ctx.Err()
}

func (j *Job) run(ctx context.Context) (err error) {
	defer contain.Recover(&err)
	from := j.previous
	if j.work == FirstFit || j.work == Audition {
		if from, j.card, err = j.audition(ctx); err != nil {
			return err
		}
	}
	j.result = j.refit(ctx, from)
	return context.Cause(ctx)
}

// refit trains the models of from on the whole history. A model whose training fails stays as it is.
func (j *Job) refit(ctx context.Context, from *ensemble) *ensemble {
	next := &ensemble{
		names: from.names, models: slices.Clone(from.models), envelope: from.envelope,
		stage: features.NewStage(j.history.Values, j.config.Horizon),
	}
	for k, name := range from.names {
		if member, _ := j.config.Roster.member(name); j.work != Refresh || member.Tier == Cheap {
			next.models[k] = j.fit(ctx, name, member.Predictor, j.history, from.models[k])
		}
	}
	if from.envelope != nil && j.work != Refresh {
		next.envelope = j.fit(ctx, envelopeName, j.config.Roster.Envelope, j.history, from.envelope)
	}
	return next
}

// fit returns the new model or, having noted the trouble, the previous one, which may be nil.
func (j *Job) fit(
	ctx context.Context, name string, predictor predictors.Predictor, history predictors.History, previous predictors.Model,
) predictors.Model {
	incumbent := previous
	if incumbent == nil {
		incumbent = j.previous.model(name)
	}
	model, err := fitChecked(ctx, predictor, incumbent, predictors.Task{
		History: history, Horizon: j.config.Horizon, Seed: j.config.Seed, Previous: previous,
	})
	if err == nil {
		return model
	}
	// A blend is meant to do without the members that the history is too short for.
	if !j.config.Roster.Blend || !errors.Is(err, predictors.ErrShortHistory) {
		j.trouble = fmt.Sprintf("%s: %v", name, err)
	}
	return previous
}

// fitChecked refuses a model that is broken, or far worse than the one it would replace.
func fitChecked(
	ctx context.Context, predictor predictors.Predictor, incumbent predictors.Model, task predictors.Task,
) (model predictors.Model, err error) {
	defer contain.Recover(&err)
	if model, err = predictor.Fit(ctx, task); err != nil {
		return nil, err
	}
	miss, level, err := recentError(model, task)
	if err != nil {
		return nil, fmt.Errorf("training diverged: %w", err)
	}
	if incumbent != nil {
		if before, _, err := recentError(incumbent, task); err == nil && miss > 3*before+0.05*level {
			return nil, errors.New("training diverged: the new model is far worse than the one in use")
		}
	}
	return model, nil
}

// recentError sums a model's absolute errors, and the actual values, over a few recent forecasts.
func recentError(model predictors.Model, task predictors.Task) (miss, level float64, err error) {
	values := task.History.Values
	for k := range 8 {
		origin := series.LastObserved(values[:max(0, len(values)-k*(task.Horizon+1))])
		if origin < 0 {
			break
		}
		forecast, err := predict(model, task.History.Head(origin+1), task.Horizon)
		if err != nil {
			return 0, 0, err
		}
		for lead, v := range forecast {
			if actual := timeline(task.History).At(origin + lead + 1); !series.IsGap(actual) {
				miss, level = miss+math.Abs(actual-v), level+actual
			}
		}
	}
	return miss, level, nil
}
