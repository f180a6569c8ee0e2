package forecast

import (
	"context"
	"time"

	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/internal/stats"
	"github.com/foresail-dev/foresail/predictors"
)

// Work is a kind of training. A lower value is more urgent.
type Work int

const (
	// NoWork means that nothing is due.
	NoWork Work = iota
	// FirstFit auditions the cheap members, for a forecast within moments.
	FirstFit
	// Refresh fits the cheap members again.
	Refresh
	// Refit trains every member in use on, from where it stands.
	Refit
	// Audition trains members afresh, scores them on held-back history, and keeps those that earn their place.
	Audition
)

func (w Work) String() string { return [...]string{"none", "first", "refresh", "refit", "audition"}[w] }

const (
	refreshEvery  = 6 * time.Hour
	refitEvery    = series.Day
	auditionEvery = series.Week
	retryAfter    = time.Hour
	maxDoublings  = 7
	// refreshGrace is how long a refresh waits for expensive work that would include it.
	refreshGrace = 2 * time.Hour
	// A history that has grown by this factor may hold a new season, and calls for an audition.
	auditionGrowth = 1.5
)

// schedule remembers what was trained when, by the history's clock.
type schedule struct {
	Refreshed, Refitted, Auditioned time.Time
	// AuditionedSteps is zero until all members have had an audition.
	AuditionedSteps int
	Auditions       int
	Trouble         string
	// Each kind of training backs off alone, so that cheap fits go on while an expensive one keeps failing.
	CheapRetry, RefitRetry, AuditionRetry retry
}

type retry struct {
	At       time.Time
	Failures int
}

func (s *schedule) retryOf(work Work) *retry {
	switch work {
	case Refit:
		return &s.RefitRetry
	case Audition:
		return &s.AuditionRetry
	default:
		return &s.CheapRetry
	}
}

// postpone notes a failure. The wait of expensive work doubles with each in a row, up to about five days.
func (s *schedule) postpone(work Work, now time.Time, step time.Duration) {
	r := s.retryOf(work)
	wait := min(retryAfter, MinSteps*step)
	if work >= Refit {
		wait <<= stats.Clamp(r.Failures, 0, maxDoublings)
	}
	r.At = now.Add(wait)
	r.Failures++
}

// Due returns the training that the forecaster wants now.
func (f *Forecaster) Due() Work {
	s := &f.schedule
	allowed := func(work Work) bool { return !f.now.Before(s.retryOf(work).At) }
	sinceRefresh := f.now.Sub(s.Refreshed)
	sinceRefit := f.now.Sub(s.Refitted)
	grown := float64(f.observed) >= auditionGrowth*float64(s.AuditionedSteps)
	switch {
	case f.observed < MinSteps, f.ensemble == nil && !allowed(FirstFit):
		return NoWork
	case f.ensemble == nil:
		return FirstFit
	case allowed(Refresh) && sinceRefresh >= refreshEvery+refreshGrace:
		return Refresh
	case allowed(Audition) && (grown || f.now.Sub(s.Auditioned) >= auditionEvery):
		return Audition
	case allowed(Refit) && (sinceRefit >= refitEvery || f.card.drifted() && sinceRefit >= refreshEvery):
		return Refit
	case allowed(Refresh) && sinceRefresh >= refreshEvery:
		return Refresh
	default:
		return NoWork
	}
}

// Distrust asks for an audition, because the meaning of the history has changed.
func (f *Forecaster) Distrust() { f.schedule.AuditionedSteps = 0 }

// Job returns the given training, to be run anywhere. The history must not change until it has run.
func (f *Forecaster) Job(work Work, history predictors.History) *Job {
	history = f.config.forTraining(withoutOutliers(history))
	return &Job{work: work, config: f.config, history: history, previous: f.ensemble, turn: f.schedule.Auditions}
}

// Adopt puts a finished job's models to use, and forecasts with them from the history as it now stands.
// After a failed job the old models stay.
func (f *Forecaster) Adopt(job *Job, history predictors.History) {
	s, trainedTo := &f.schedule, timeline(job.history).End()
	if job.work != Refresh || job.trouble != "" {
		s.Trouble = job.trouble
	}
	if job.result == nil {
		s.postpone(job.work, timeline(history).End(), history.Step)
		return
	}
	*s.retryOf(job.work) = retry{}
	f.ensemble, s.Refreshed = job.result, trainedTo
	if job.work != Refresh {
		s.Refitted = trainedTo
	}
	if job.card != nil {
		f.card, f.pending = *job.card, nil
		s.Auditioned, s.AuditionedSteps = trainedTo, 0
		if job.work == Audition || f.config.Roster.cheapOnly() {
			s.AuditionedSteps = series.Observed(job.history.Values)
			s.Auditions++
		}
	}
	f.Advance(history)
}

// Train runs, here and now, all the training that is due.
func (f *Forecaster) Train(ctx context.Context, history predictors.History) error {
	for work := f.Due(); work != NoWork; work = f.Due() {
		job := f.Job(work, history)
		if err := job.Run(ctx); err != nil {
			return err
		}
		f.Adopt(job, history)
	}
	return nil
}
