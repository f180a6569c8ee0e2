package trace

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
)

const absent = -1

// roles says which column holds what.
type roles struct {
	time, clock int   // clock is a time of day beside a date
	labels      []int // together they tell series apart
	values      []int // the column, and then the channels
}

func (r *reader) assignRoles(l *layout) (roles, error) {
	out := roles{time: findTime(l), clock: absent}
	if r.TimeColumn != "" {
		var err error
		if out.time, err = l.find("--time-column", r.TimeColumn); err != nil {
			return out, err
		}
	}
	if out.time != absent && l.kinds[out.time] == dateCell {
		if date, _ := splitDate(l.sample[0].cell(out.time)); date.clock == "" {
			out.clock = slices.Index(l.kinds, clockCell)
		}
	}
	var candidates []int
	for i, kind := range l.kinds {
		rowNumbers := i == 0 && l.hasHeader && l.names[0] == unnamed(0) && l.ascending(0, 0)
		switch {
		case i == out.time:
		case kind == textCell, kind == numberCell && identifierName.MatchString(l.names[i]) && !l.ascending(i, 0):
			out.labels = append(out.labels, i)
		case kind == numberCell && !rowNumbers:
			candidates = append(candidates, i)
		}
	}
	if out.time == absent {
		if i := slices.IndexFunc(l.names, timeName.MatchString); i >= 0 {
			return out, fmt.Errorf("%.60q in column %q is not a time: write times as in 2027-01-31T08:00:00Z, or as Unix seconds",
				l.sample[0].cell(i), l.names[i])
		}
	}
	column, err := r.chooseColumn(l, candidates)
	if err != nil {
		return out, err
	}
	if column == out.time {
		return out, fmt.Errorf("column %q holds the times: choose another with --column", l.names[column])
	}
	out.values = []int{column}
	for _, channel := range r.Channels {
		if column, err = l.find("--channel", channel); err != nil {
			return out, err
		}
		out.values = append(out.values, column)
	}
	out.labels = slices.DeleteFunc(out.labels, func(i int) bool { return slices.Contains(out.values, i) })
	return out, nil
}

var (
	identifierName = regexp.MustCompile(`(?i)(^|[ _])id$`)
	seriesName     = regexp.MustCompile(`(?i)(^|[ _])(id|name|series|metric|machine|host|instance|node|pod|container|job|service|app|vm)$`)
)

func findTime(l *layout) int {
	if i := slices.Index(l.kinds, dateCell); i >= 0 {
		return i
	}
	if len(l.kinds) == 1 {
		return absent
	}
	for i, kind := range l.kinds {
		if kind == numberCell && timeName.MatchString(l.names[i]) {
			return i
		}
	}
	// Without a telling name, a first column of Unix times from 2001 on is still plain to see.
	first := slices.Index(l.kinds, numberCell)
	if first < 0 || !slices.Contains(l.kinds[first+1:], numberCell) {
		return absent
	}
	unixTimes := !slices.ContainsFunc(l.sample, func(r row) bool {
		v, err := strconv.ParseFloat(r.cell(first), 64)
		return err != nil || !(v >= 1e9 && v < 2.2e9 || v >= 1e12 && v < 2.2e12)
	})
	if unixTimes && (!l.hasHeader || l.ascending(first, 0)) {
		return first
	}
	return absent
}

func (r *reader) chooseColumn(l *layout, candidates []int) (int, error) {
	switch {
	case r.Column != "":
		return l.find("--column", r.Column)
	case len(candidates) == 1:
		return candidates[0], nil
	case len(candidates) == 0:
		return 0, errors.New("no column of numbers was found among " + list(l.names))
	}
	var names []string
	for _, i := range candidates {
		names = append(names, l.names[i])
	}
	return 0, fmt.Errorf("%d columns hold numbers: choose one with --column, from %s", len(names), list(names))
}
