package controllers

import (
	"time"

	"github.com/foresail-dev/foresail/internal/history"
	"github.com/foresail-dev/foresail/internal/series"
)

// loader decides when a workload's history is loaded. It does no I/O and reads no clock.
//
// Two lanes run apart. The tail fetches the newest steps as each ends. The backfill searches all of the history
// for what is missing: at first, then daily, and whenever the tail has fallen too far behind.
type loader struct {
	step, pace     time.Duration
	tail, backfill lane
	// covered is the end of the last tail that was answered in full, even if with nothing.
	covered time.Time
	// firstEnd is the end of the first tail, and searched that of the last backfill that was begun.
	firstEnd, searched time.Time
}

type laneState int

const (
	// waiting lasts until lane.due.
	waiting laneState = iota
	// queued is a load that has been begun, and has delivered nothing yet.
	queued
	// delivering is a backfill that has had a turn, and needs more.
	delivering
)

type lane struct {
	state    laneState
	due      time.Time
	failures int
	// err is that of the last load.
	err error
}

const (
	// tailSteps is the most that the tail loads at once.
	tailSteps = 48
	// longestBackfillRetry bounds the wait after a backfill that failed.
	longestBackfillRetry = time.Hour
)

func newLoader(step, pace time.Duration, firstBackfill time.Time) loader {
	return loader{step: step, pace: pace, backfill: lane{due: firstBackfill}}
}

func (l *lane) begin(now time.Time) bool {
	if l.state != waiting || now.Before(l.due) {
		return false
	}
	l.state = queued
	return true
}

func (l *lane) finish(err error) {
	l.state = waiting
	l.err = err
	l.failures++
	if err == nil {
		l.failures = 0
	}
}

// beginTail reports whether to load the steps up to end now.
func (l *loader) beginTail(now, end time.Time) bool {
	if l.firstEnd.IsZero() {
		l.firstEnd = end
	}
	return end.After(l.covered) && l.tail.begin(now)
}

// tailStart returns the oldest time that a tail up to end reaches.
func (l *loader) tailStart(end time.Time) time.Time { return end.Add(-tailSteps * l.step) }

// finishTail takes the outcome of a tail up to end, of a history that lacked the steps from lacked on.
func (l *loader) finishTail(now, lacked, end time.Time, err error) {
	l.tail.finish(err)
	if err != nil {
		l.tail.due = now.Add(history.Backoff(l.pace, l.tail.failures))
		return
	}
	// Steps that have been asked for and found empty are left to the daily search.
	if start := l.tailStart(end); lacked.Before(start) && l.covered.Before(start) && l.searched.Before(start) {
		l.backfill.due = now
	}
	l.covered = end
}

// beginBackfill reports whether to search the history up to end now.
func (l *loader) beginBackfill(now, end time.Time) bool {
	if !l.backfill.begin(now) {
		return false
	}
	l.searched = end
	l.backfill.due = now.Add(series.Day)
	return true
}

// pauseBackfill notes a turn that left steps to load.
func (l *loader) pauseBackfill() { l.backfill.state = delivering }

func (l *loader) finishBackfill(now time.Time, err error) {
	l.backfill.finish(err)
	if err != nil {
		wait := l.pace << min(l.backfill.failures, 10)
		l.backfill.due = now.Add(min(wait, longestBackfillRetry))
	}
}

// searching reports whether more of the history may be on its way.
func (l *loader) searching() bool { return l.backfill.state != waiting || l.covered.IsZero() }

// awaitsFirstTurn reports whether a backfill is about to deliver. A first training does well to wait for that,
// but for no more than two steps.
func (l *loader) awaitsFirstTurn() bool {
	return l.backfill.state == queued && l.backfill.err == nil && l.covered.Before(l.searched.Add(2*l.step))
}

// lag returns how far the tail is behind end, or zero if that is no more than usual.
func (l *loader) lag(end time.Time) time.Duration {
	since := l.covered
	if since.IsZero() {
		since = l.firstEnd
	}
	if lag := end.Sub(since); !since.IsZero() && lag > 2*(l.step+l.pace) {
		return lag
	}
	return 0
}
