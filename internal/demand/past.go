package demand

import (
	"time"

	"github.com/foresail-dev/foresail/internal/series"
)

// Past is what a store of history must be told, to apply the definition of demand to steps that are over.
type Past struct {
	Selection
	// Warmup is the age until which a ready pod's usage may be the cost of starting.
	Warmup time.Duration
	// Where the store does not know readiness, a pod counts once it has run for ReadyAfter, unless it is Uncounted.
	ReadyAfter time.Duration
	Uncounted  Uncounted
}

// NewestStepEnd returns the end of the newest step that is fit to load at now, given the window after which a
// sample is stale. The wait lets scrapes arrive; VictoriaMetrics also holds back its last 30 seconds.
func NewestStepEnd(now time.Time, step, window time.Duration) time.Time {
	return series.Align(now.Add(-window/4), step)
}
