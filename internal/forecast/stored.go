package forecast

import "github.com/foresail-dev/foresail/internal/checkpoint"

// These convert to and from the types of a checkpoint, and share memory with them.

func (s scorecard) stored() checkpoint.Scorecard {
	return checkpoint.Scorecard{
		Blend:    checkpoint.Blend(s.Blend),
		Bound:    s.Bound.stored(),
		Fallback: s.Fallback.stored(),
		Long:     checkpoint.Accuracy(s.Long),
		Short:    checkpoint.Accuracy(s.Short),
		Gated:    s.Gated,
	}
}

func restoreScorecard(s checkpoint.Scorecard) scorecard {
	return scorecard{
		Blend:    blend(s.Blend),
		Bound:    restoreBound(s.Bound),
		Fallback: restoreBound(s.Fallback),
		Long:     accuracy(s.Long),
		Short:    accuracy(s.Short),
		Gated:    s.Gated,
	}
}

func (b bound) stored() checkpoint.Bound {
	return checkpoint.Bound{Sizes: b.Sizes, Losses: checkpoint.Blend(b.Losses), Gain: b.Gain, Alarm: b.Alarm}
}

func restoreBound(b checkpoint.Bound) bound {
	return bound{Sizes: b.Sizes, Losses: blend(b.Losses), Gain: b.Gain, Alarm: b.Alarm}
}

func (s schedule) stored() checkpoint.Schedule {
	return checkpoint.Schedule{
		Refreshed:       s.Refreshed,
		Refitted:        s.Refitted,
		Auditioned:      s.Auditioned,
		AuditionedSteps: s.AuditionedSteps,
		Auditions:       s.Auditions,
		RetryAt:         s.CheapRetry.At,
		RefitRetry:      checkpoint.Retry(s.RefitRetry),
		AuditionRetry:   checkpoint.Retry(s.AuditionRetry),
		Trouble:         s.Trouble,
	}
}

func restoreSchedule(s checkpoint.Schedule) schedule {
	return schedule{
		Refreshed:       s.Refreshed,
		Refitted:        s.Refitted,
		Auditioned:      s.Auditioned,
		AuditionedSteps: s.AuditionedSteps,
		Auditions:       s.Auditions,
		CheapRetry:      retry{At: s.RetryAt},
		RefitRetry:      retry(s.RefitRetry),
		AuditionRetry:   retry(s.AuditionRetry),
		Trouble:         s.Trouble,
	}
}
