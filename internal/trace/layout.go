package trace

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

type cellKind int

const (
	emptyCell cellKind = iota
	textCell
	numberCell
	dateCell  // with or without a time of day
	clockCell // a time of day alone
)

func kindOf(cell string) cellKind {
	if isNull(cell) {
		return emptyCell
	}
	if _, ok := splitDate(cell); ok {
		return dateCell
	}
	if _, ok := splitNumber(cell); ok {
		return numberCell
	}
	if clockOnly.MatchString(cell) {
		return clockCell
	}
	return textCell
}

// layout is the shape of a table.
type layout struct {
	names []string
	kinds []cellKind
	// sample holds data rows from all over the file.
	sample []row
	// firstLine is the line on which the data begins, after any title and header.
	firstLine int
	hasHeader bool
}

func detectLayout(text, sample string, separator rune) (*layout, error) {
	l := &layout{}
	var votes [][clockCell + 1]int
	for row, err := range rows(sample, separator) {
		if err != nil {
			break // reported below, with its real line
		}
		row.cells = slices.Clone(row.cells)
		if !slices.ContainsFunc(row.cells, func(cell string) bool { return kindOf(cell) > textCell }) {
			continue
		}
		l.sample = append(l.sample, row)
		for i, cell := range row.cells {
			if i == len(votes) {
				votes = append(votes, [clockCell + 1]int{})
			}
			votes[i][kindOf(cell)]++
		}
	}
	for _, v := range votes {
		v[emptyCell] = 0
		l.kinds = append(l.kinds, cellKind(slices.Index(v[:], slices.Max(v[:]))))
	}
	l.sample = slices.DeleteFunc(l.sample, func(r row) bool { return !l.fits(r) })

	var header []string
	for row, err := range rows(text, separator) {
		if err != nil {
			return nil, err
		}
		if l.fits(row) {
			l.firstLine = row.line
			l.name(header)
			return l, nil
		}
		if l.headerScore(row.cells) >= l.headerScore(header) {
			header = slices.Clone(row.cells)
		}
	}
	return nil, errors.New("no rows of numbers were found: give a table with a column of times and a column of demand")
}

// fits reports whether a row is data: some cell is the time or number that its column calls for, and the
// first column is not a label such as "Total" in place of one.
func (l *layout) fits(r row) bool {
	matched := false
	for i, kind := range l.kinds {
		if got := kindOf(r.cell(i)); kind > textCell && got == kind {
			matched = true
		} else if kind > textCell && got == textCell && !matched {
			return false
		}
	}
	return matched && !strings.HasPrefix(r.cell(0), "#")
}

var timeName = regexp.MustCompile(`(?i)^[_@# ]*(t|ts|ds|time|time[ _-]?stamp|date|date[ _-]?time|epoch|unix[ _-]?(time)?|seconds?|secs?|minutes?|hours?)([ _-]?[\[(]?(s|ms|sec|utc)[\])]?)?$`)

// headerScore prefers the row that names the most columns, and one that names a time, to titles and units.
func (l *layout) headerScore(cells []string) int {
	score := 0
	for _, cell := range cells {
		if cell != "" {
			score += 2
		}
	}
	if slices.ContainsFunc(cells, timeName.MatchString) {
		score++
	}
	return score
}

func (l *layout) name(header []string) {
	if l.hasHeader = len(header) > 1 || len(header) == 1 && len(l.kinds) == 1; !l.hasHeader {
		header = nil
	}
	// Columns that are named but empty in the sample can still be chosen.
	for len(l.kinds) < len(header) {
		l.kinds = append(l.kinds, emptyCell)
	}
	if l.hasHeader {
		l.kinds = l.kinds[:len(header)]
	}
	for i := range l.kinds {
		if name := strings.TrimLeft((row{cells: header}).cell(i), "# "); name != "" {
			l.names = append(l.names, name)
		} else {
			l.names = append(l.names, unnamed(i))
		}
	}
}

func unnamed(i int) string { return fmt.Sprintf("column %d", i+1) }

// find returns the column that a flag names, by name or by number.
func (l *layout) find(flag, wanted string) (int, error) {
	if number, err := strconv.Atoi(wanted); err == nil && number >= 1 && number <= len(l.names) && !slices.Contains(l.names, wanted) {
		return number - 1, nil
	}
	if i := pick(l.names, wanted); i >= 0 {
		return i, nil
	}
	return 0, fmt.Errorf("%s %q does not pick exactly one column: give a number, or a name from %s", flag, wanted, list(l.names))
}

// ascending reports whether a column's sampled numbers rise, and begin at or above least.
func (l *layout) ascending(column int, least float64) bool {
	previous := least - 1
	for _, r := range l.sample {
		v, err := strconv.ParseFloat(r.cell(column), 64)
		if err != nil || v <= previous {
			return false
		}
		previous = v
	}
	return len(l.sample) > 2
}
