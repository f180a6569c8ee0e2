package trace

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// cell is one cell's text, and where it stands.
type cell struct {
	line int
	text string
}

func (c cell) errorf(format string, args ...any) error {
	return fmt.Errorf("line %d: %.60q %s", c.line, c.text, fmt.Sprintf(format, args...))
}

// record is the cells of one row that matter.
type record struct {
	time   cell
	label  string
	values []string
}

func (r *reader) readTable(text string) (string, []sample, error) {
	lines := sampleLines(text)
	separator := r.detectSeparator(text, lines)
	l, err := detectLayout(text, lines, separator)
	if err != nil {
		return "", nil, err
	}
	columns, err := r.assignRoles(l)
	if err != nil {
		return "", nil, err
	}
	records, err := r.collect(text, separator, l, columns)
	if err != nil {
		return "", nil, err
	}
	name := l.names[columns.values[0]]
	records, label, err := r.keepOneSeries(records, l, columns)
	if err != nil {
		return "", nil, err
	}
	if label != "" {
		name += " of " + label
	}

	times, err := r.readTimes(records, l, columns.time)
	if err != nil {
		return "", nil, err
	}
	samples, width := make([]sample, len(records)), len(columns.values)
	values := make([]float64, len(records)*width)
	for i := range samples {
		samples[i] = sample{at: times[i], values: values[i*width:][:width]}
	}
	for c := range width {
		if err := r.readNumbers(samples, records, c, l, separator); err != nil {
			return "", nil, err
		}
	}
	return name, samples, nil
}

// collect keeps the data rows. Rows of words may follow the data, as a footer, but may not interrupt it.
func (r *reader) collect(text string, separator rune, l *layout, columns roles) ([]record, error) {
	var records []record
	var footer []cell
	key := columns.time
	if key == absent {
		key = columns.values[0]
	}
	for row, err := range rows(text, separator) {
		if err != nil {
			return nil, err
		}
		keyCell := cell{row.line, row.cell(key)}
		if row.line < l.firstLine || strings.HasPrefix(row.cell(0), "#") || keyCell.text == l.names[key] {
			continue
		}
		if kind := kindOf(keyCell.text); kind != l.kinds[key] && (kind != emptyCell || key == columns.time) {
			footer = append(footer, keyCell)
			continue
		}
		if len(footer) > 0 {
			return nil, footer[0].errorf("does not belong in column %q: mend or remove the row", l.names[key])
		}
		if l.hasHeader && len(row.cells) > len(l.names) {
			return nil, fmt.Errorf("line %d has %d cells, but the header has %d: put quotes around cells that hold %q",
				row.line, len(row.cells), len(l.names), separator)
		}
		records = append(records, newRecord(row, columns))
	}
	if len(footer) > maxFooter || len(records) == 0 && len(footer) > 0 {
		return nil, footer[0].errorf("does not belong in column %q, nor do the %d rows after it", l.names[key], len(footer)-1)
	}
	if len(records) == 0 {
		return nil, errors.New("there are no rows of data")
	}
	if len(footer) > 0 {
		r.notef("The last %d rows, from line %d on, are not data and were left out.", len(footer), footer[0].line)
	}
	return records, nil
}

const maxFooter = 10

func newRecord(row row, columns roles) record {
	rec := record{time: cell{line: row.line}}
	if columns.time != absent {
		rec.time.text = row.cell(columns.time)
	}
	if columns.clock != absent {
		rec.time.text += " " + row.cell(columns.clock)
	}
	for _, i := range columns.labels {
		rec.label = strings.TrimSpace(rec.label + " " + row.cell(i))
	}
	for _, i := range columns.values {
		rec.values = append(rec.values, row.cell(i))
	}
	return rec
}

// keepOneSeries handles tables that stack several series. A column of words tells series apart if its name
// says so, or if rows with different words share a time. Otherwise it is a remark.
func (r *reader) keepOneSeries(records []record, l *layout, columns roles) ([]record, string, error) {
	stacked := r.Series != "" || slices.ContainsFunc(columns.labels, func(i int) bool { return seriesName.MatchString(l.names[i]) })
	if len(columns.labels) == 0 {
		if r.Series != "" {
			return nil, "", errors.New("--series was given, but no column names a series: use --column")
		}
		return records, "", nil
	}
	var names []string
	seen, labelAt := map[string]bool{}, map[string]string{}
	for _, rec := range records {
		if !seen[rec.label] {
			seen[rec.label], names = true, append(names, rec.label)
		}
		if !stacked && columns.time != absent {
			other, shared := labelAt[rec.time.text]
			labelAt[rec.time.text], stacked = rec.label, shared && other != rec.label
		}
	}
	if !stacked {
		return records, "", nil
	}
	chosen, err := r.chooseSeries(names)
	if err != nil {
		return nil, "", err
	}
	return slices.DeleteFunc(records, func(rec record) bool { return rec.label != names[chosen] }), names[chosen], nil
}
