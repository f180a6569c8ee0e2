// Package cron finds when a cron expression fires, in bounded time. The library that parses it can search for
// ever, as on a day that a time zone skipped.
package cron

import (
	"errors"
	"sync/atomic"
	"time"

	robfig "github.com/robfig/cron/v3"
)

// searchYears is more than the longest time between two leap days.
const searchYears = 9

// Expression is safe for concurrent use.
type Expression struct {
	fields *robfig.SpecSchedule
	zone   *time.Location
	// last spares the search when nearly the same is asked again, as at every decision.
	last atomic.Pointer[search]
}

// search says that nothing fires after from and before until. If found, the expression fires at until.
type search struct {
	from, until time.Time
	found       bool
}

// Parse reads five fields, to be matched against the clock of zone.
func Parse(text string, zone *time.Location) (*Expression, error) {
	parsed, err := robfig.ParseStandard(text)
	if err != nil {
		return nil, err
	}
	fields, ok := parsed.(*robfig.SpecSchedule)
	if !ok {
		return nil, errors.New("must have five fields")
	}
	return &Expression{fields: fields, zone: zone}, nil
}

// FiresWithin reports whether the expression fires after from, and no later than to. A time that the clock
// skips does not fire, and one that it repeats fires twice.
func (e *Expression) FiresWithin(from, to time.Time) bool {
	s := e.last.Load()
	if s == nil || from.Before(s.from) || !from.Before(s.until) || !s.found && !to.Before(s.until) {
		s = e.search(from, to.AddDate(searchYears, 0, 0))
		e.last.Store(s)
	}
	return s.found && !s.until.After(to)
}

func (e *Expression) search(from, limit time.Time) *search {
	for t := from.Truncate(time.Minute).Add(time.Minute).In(e.zone); t.Before(limit); {
		wait := e.leastWait(t)
		if wait == 0 {
			return &search{from: from, until: t, found: true}
		}
		next := t.Add(wait)
		if _, change := t.ZoneBounds(); change.After(t) && change.Before(next) {
			next = change
		}
		t = next
	}
	return &search{from: from, until: limit}
}

// leastWait returns how long the clock must run from t until all fields can match, or zero if they do.
func (e *Expression) leastWait(t time.Time) time.Duration {
	hour, minute, _ := t.Clock()
	intoHour := time.Duration(minute) * time.Minute
	switch {
	case !e.matchesDay(t):
		return time.Duration(24-hour)*time.Hour - intoHour
	case !has(e.fields.Hour, hour):
		return time.Hour - intoHour
	case !has(e.fields.Minute, minute):
		return time.Minute
	default:
		return 0
	}
}

// star is the bit that the parser sets in a field written as *.
const star = 63

// matchesDay follows cron's rule: if both the day of the month and that of the week are given, either will do.
func (e *Expression) matchesDay(t time.Time) bool {
	_, month, day := t.Date()
	ofMonth := has(e.fields.Dom, day)
	ofWeek := has(e.fields.Dow, int(t.Weekday()))
	switch {
	case !has(e.fields.Month, int(month)):
		return false
	case has(e.fields.Dom, star) || has(e.fields.Dow, star):
		return ofMonth && ofWeek
	default:
		return ofMonth || ofWeek
	}
}

func has(field uint64, bit int) bool { return field&(1<<bit) != 0 }
