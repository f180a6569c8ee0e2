package controllers

import (
	"errors"
	"testing"
	"time"

	"github.com/foresail-dev/foresail/internal/fixture"
	"github.com/foresail-dev/foresail/internal/series"
)

const interval = 30 * time.Second

var errDown = errors.New("down")

// stepEnd is both the end of a step and the moment at which that is loaded.
func stepEnd(n int) time.Time { return fixture.Monday.Add(time.Duration(n) * fixture.Step) }

func check(t *testing.T, ok bool, wrong string) {
	t.Helper()
	if !ok {
		t.Fatal(wrong)
	}
}

func TestNewStepsNeverWaitForABackfill(t *testing.T) {
	l := newLoader(fixture.Step, interval, stepEnd(0))
	check(t, l.beginBackfill(stepEnd(0), stepEnd(0)) && l.awaitsFirstTurn(), "the first backfill is not begun")
	for n := range 500 {
		now := stepEnd(n)
		check(t, l.beginTail(now, now), "a tail waits")
		check(t, !l.beginTail(now, now) && !l.beginBackfill(now, now), "a lane runs twice")
		l.finishTail(now, stepEnd(n-3), now, nil)
		check(t, !l.beginTail(now, now), "a step is loaded again")
		check(t, l.searching() && l.awaitsFirstTurn() == (n < 2), "training waits too long for the backfill, or not at all")
	}
}

func TestAnEmptyHistoryIsSearchedOnceADay(t *testing.T) {
	l := newLoader(fixture.Step, interval, stepEnd(0))
	searches := 0
	for n := range 3 * fixture.Day {
		now := stepEnd(n)
		if l.beginBackfill(now, now) {
			searches++
			l.finishBackfill(now, nil)
		}
		l.beginTail(now, now)
		l.finishTail(now, now.Add(-3*series.Week), now, nil)
	}
	if searches != 3 || l.searching() {
		t.Errorf("%d searches in three days", searches)
	}
}

func TestWhatTheTailCannotReachAfterAnOutageIsBackfilledAtOnce(t *testing.T) {
	for outage, want := range map[int]bool{tailSteps - 1: false, tailSteps + 1: true} {
		l := newLoader(fixture.Step, interval, stepEnd(1000))
		l.beginTail(stepEnd(0), stepEnd(0))
		l.finishTail(stepEnd(0), stepEnd(-1), stepEnd(0), nil)
		now := stepEnd(outage)
		l.beginTail(now, now)
		l.finishTail(now, stepEnd(0), now, nil)
		if l.beginBackfill(now, now) != want {
			t.Errorf("after %d steps, a backfill is not %v", outage, want)
		}
	}
}

func TestEachLaneBacksOffAloneAndRecovers(t *testing.T) {
	l := newLoader(fixture.Step, interval, stepEnd(0))
	tails, backfills := 0, 0
	for now := stepEnd(0); now.Before(stepEnd(fixture.Day)); now = now.Add(interval) {
		if l.beginTail(now, now) {
			tails++
			l.finishTail(now, now, now, errDown)
		}
		if l.beginBackfill(now, now) {
			backfills++
			l.finishBackfill(now, errDown)
		}
	}
	if tails < 360 || tails > 720 || backfills < 24 || backfills > 32 {
		t.Errorf("%d tails and %d backfills in a day", tails, backfills)
	}
	later := stepEnd(fixture.Day + 1)
	check(t, l.beginTail(later, later), "the tail has given up")
	l.finishTail(later, later, later, nil)
	check(t, l.tail.err == nil && l.backfill.err != nil, "one lane's success hides the other's failure")
}

func TestATailThatDoesNotComeIsALag(t *testing.T) {
	l := newLoader(fixture.Step, interval, stepEnd(0))
	l.beginTail(stepEnd(0), stepEnd(0))
	check(t, l.lag(stepEnd(2)) == 0 && l.lag(stepEnd(3)) == 3*fixture.Step, "the first tail's lag is wrong")
	l.finishTail(stepEnd(3), stepEnd(0), stepEnd(3), nil)
	check(t, l.lag(stepEnd(4)) == 0, "the lag outlasts the tail")
}
