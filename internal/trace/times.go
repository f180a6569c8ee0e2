package trace

import (
	"errors"
	"math"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/internal/stats"
)

// readTimes returns each record's time in Unix milliseconds.
func (r *reader) readTimes(records []record, l *layout, column int) ([]int64, error) {
	switch {
	case column == absent:
		return r.countRows(len(records))
	case l.kinds[column] == numberCell:
		return r.readEpochs(records, l.names[column])
	default:
		return r.readDates(records)
	}
}

func (r *reader) countRows(n int) ([]int64, error) {
	if r.Step == 0 {
		return nil, errors.New("no column of times was found: say how far apart the rows are, as in --step 5m, or name one with --time-column")
	}
	r.notef("There are no times, so the rows count as %s apart from 1970-01-01 on.", series.FormatDuration(r.Step))
	times := make([]int64, n)
	for i := range times {
		times[i] = int64(i) * r.Step.Milliseconds()
	}
	return times, nil
}

var countedUnits = []struct {
	name *regexp.Regexp
	unit time.Duration
}{
	{regexp.MustCompile(`(?i)(\b|_)ms\b`), time.Millisecond},
	{regexp.MustCompile(`(?i)minute`), time.Minute},
	{regexp.MustCompile(`(?i)hour`), time.Hour},
}

// readEpochs tells the unit from the numbers' size. Only for small ones, which count from the start of the
// trace, does it trust the column's name.
func (r *reader) readEpochs(records []record, name string) ([]int64, error) {
	numbers, fractions := make([]float64, len(records)), 0
	for i, rec := range records {
		n, ok := splitNumber(rec.time.text)
		if ok {
			numbers[i], ok = n.value(decimalSign(rec.time.text) == "comma")
		}
		if !ok || math.Abs(numbers[i]) > 1e19 {
			return nil, rec.time.errorf("is not a time")
		}
		if numbers[i] != math.Trunc(numbers[i]) {
			fractions++
		}
	}
	unit, middle := time.Second, stats.Median(slices.Clone(numbers))
	fromStart := slices.Min(numbers) < 1e8
	switch {
	case middle >= 1e17:
		unit = time.Nanosecond
	case middle >= 1e14:
		unit = time.Microsecond
	case middle >= 1e11:
		unit = time.Millisecond
	case fromStart && slices.Min(numbers) > 30000 && slices.Max(numbers) < 70000 && slices.Max(numbers)-slices.Min(numbers) < float64(fractions):
		return r.readSerialDays(numbers), nil
	case fromStart:
		for _, counted := range countedUnits {
			if counted.name.MatchString(name) {
				unit = counted.unit
			}
		}
		r.notef("The times count in units of %s from 1970-01-01, so hours and weekdays are nominal.", series.FormatDuration(unit))
	}
	times := make([]int64, len(numbers))
	for i, v := range numbers {
		times[i] = int64(stats.Clamp(math.Round(v*float64(unit)/1e6), -1e15, 1e15))
	}
	return times, nil
}

func (r *reader) readSerialDays(days []float64) []int64 {
	r.notef("The times are a spreadsheet's day numbers, and were read in %s.", r.Zone)
	times := make([]int64, len(days))
	for i, v := range days {
		times[i] = time.Date(1899, 12, 30, 0, 0, int(math.Round(v*86400)), 0, r.Zone).UnixMilli()
	}
	return times
}

func (r *reader) readDates(records []record) ([]int64, error) {
	dates := make([]date, len(records))
	for i, rec := range records {
		var ok bool
		if dates[i], ok = splitDate(rec.time.text); !ok {
			return nil, rec.time.errorf("is not a time")
		}
	}
	if slices.ContainsFunc(dates, func(d date) bool { return d.zone == "" }) {
		r.notef("Times without a zone were read in %s; --time-zone changes that.", r.Zone)
	}
	open := slices.IndexFunc(dates, func(d date) bool { return d.open })
	if open < 0 || r.DateOrder != "" {
		return r.resolveDates(records, dates, r.DateOrder == "dmy")
	}

	dayFirst, dayFirstErr := r.resolveDates(records, dates, true)
	monthFirst, monthFirstErr := r.resolveDates(records, dates, false)
	span := func(times []int64) int64 { return slices.Max(times) - slices.Min(times) }
	// Rows that are minutes apart run on through midnight in one reading, and leap a month in the other.
	dense := func(times []int64) bool { return span(times)/int64(len(times)) < 2*time.Hour.Milliseconds() }
	switch {
	case monthFirstErr != nil:
		return dayFirst, dayFirstErr
	case dayFirstErr != nil || slices.Equal(dayFirst, monthFirst):
		return monthFirst, nil
	case dense(dayFirst) && 8*span(dayFirst) < span(monthFirst):
		r.notef("Dates were read with the day first, since otherwise they would leap by months; --date-order changes that.")
		return dayFirst, nil
	case dense(monthFirst) && 8*span(monthFirst) < span(dayFirst):
		r.notef("Dates were read with the month first, since otherwise they would leap by months; --date-order changes that.")
		return monthFirst, nil
	default:
		return nil, records[open].time.errorf("may have the day or the month first: pass --date-order dmy or --date-order mdy")
	}
}

func (r *reader) resolveDates(records []record, dates []date, dayFirst bool) ([]int64, error) {
	times := make([]int64, len(dates))
	for i, d := range dates {
		zone := d.location()
		local := zone == nil
		if local {
			zone = r.Zone
		}
		t, valid := d.resolve(dayFirst, zone)
		if !valid {
			return nil, records[i].time.errorf("is not a real date and time: mend it, or check --date-order")
		}
		if local && i > 0 {
			t = nextWithSameClock(t, time.UnixMilli(times[i-1]))
		}
		if name, _ := t.Zone(); local && d.zone != "" && !strings.EqualFold(name, d.zone) && !usesAbbreviation(t, d.zone) {
			return nil, records[i].time.errorf("names its zone by an abbreviation: pass the zone, as in --time-zone Europe/Berlin")
		}
		times[i] = t.UnixMilli()
	}
	return times, nil
}

// nextWithSameClock settles the hour that comes twice when clocks go back: of the moments that read like t,
// it returns the first one after previous, or else t.
func nextWithSameClock(t, previous time.Time) time.Time {
	for _, shift := range []time.Duration{-time.Hour, 0, time.Hour} {
		if other := t.Add(shift); other.Hour() == t.Hour() && other.After(previous) {
			return other
		}
	}
	return t
}

// usesAbbreviation reports whether t's zone goes by name within an hour of t.
func usesAbbreviation(t time.Time, name string) bool {
	before, _ := t.Add(-time.Hour).Zone()
	after, _ := t.Add(time.Hour).Zone()
	return strings.EqualFold(before, name) || strings.EqualFold(after, name)
}
