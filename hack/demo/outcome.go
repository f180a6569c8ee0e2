package main

import (
	"fmt"
	"time"
)

// grace allows for the control plane's delay. The last pods may be ordered exactly one start-up time ahead.
const grace = 2 * time.Second

// outcome tells how the ready pods met the rise.
type outcome struct {
	load *load
	// prepared is the time since which the pods for the rise have been ready, or zero.
	prepared   time.Time
	shortAfter time.Duration
}

// look notes the pods that are ready from now until the next look.
func (o *outcome) look(now time.Time, ready int32, untilNext time.Duration) {
	rise := o.load.riseTime()
	enough := ready >= o.load.podsNeeded(rise)
	switch {
	case enough && o.prepared.IsZero():
		o.prepared = now
	case !enough && !now.After(rise):
		o.prepared = time.Time{}
	}
	if !now.Before(rise) && ready < o.load.podsNeeded(now) {
		o.shortAfter += untilNext
	}
}

func (o outcome) late() bool {
	return o.prepared.IsZero() || o.prepared.Sub(o.load.riseTime()) > grace
}

func (o outcome) String() string {
	rise := o.load.riseTime()
	prepared := "They were never all ready"
	if !o.prepared.IsZero() {
		prepared = "They were ready at " + o.prepared.Format(time.TimeOnly)
	}
	return fmt.Sprintf("At %s the pods needed went from %d to %d. %s. From the rise on, pods were short for %s.",
		rise.Format(time.TimeOnly), o.load.podsNeeded(rise.Add(-1)), o.load.podsNeeded(rise), prepared, o.shortAfter.Round(time.Second))
}
