// Package trace reads a history of demand from a file as people save them: delimited text or Prometheus JSON,
// in the usual encodings and spellings. Where a file can be read in two ways it asks, by naming a flag.
package trace

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/foresail-dev/foresail/internal/series"
)

// Limits on the input. Below them, time and memory grow in proportion to it.
const (
	MaxBytes   = 256 << 20
	MaxSteps   = 2_000_000
	maxColumns = 16384
)

// Options settle what a file leaves open. Each has a flag of the same name.
type Options struct {
	Column, TimeColumn, Series string
	// Channels are further columns to read beside Column.
	Channels []string
	// Step is zero for DefaultStep, or the spacing of the rows if that is longer.
	Step, DefaultStep time.Duration
	// Zone is for times that name none. Nil means UTC.
	Zone *time.Location
	// DateOrder is "dmy", "mdy" or empty. Decimal is "point", "comma" or empty.
	DateOrder, Decimal string
}

// Trace is demand averaged to steps.
type Trace struct {
	Name string
	series.Series
	// Fine has the rows themselves, if a step holds several.
	Fine series.Fine
	// Related holds the channels, each as long as Values.
	Related [][]float64
	// Notes tell the user what was assumed, merged or left out.
	Notes []string
}

// sample is one row. Values has the column first, and then the channels.
type sample struct {
	at     int64 // Unix milliseconds
	values []float64
}

// reader carries the options in, and the notes out.
type reader struct {
	Options
	notes []string
}

func (r *reader) notef(format string, args ...any) {
	r.notes = append(r.notes, fmt.Sprintf(format, args...))
}

// Read reads a whole file.
func Read(source io.Reader, options Options) (*Trace, error) {
	r := &reader{Options: options}
	r.Zone = cmp.Or(r.Zone, time.UTC)
	if !slices.Contains([]string{"", "dmy", "mdy"}, r.DateOrder) || !slices.Contains([]string{"", "point", "comma"}, r.Decimal) {
		return nil, errors.New("--date-order takes dmy or mdy, and --decimal takes point or comma")
	}
	text, err := r.decode(source)
	if err != nil {
		return nil, err
	}
	parse := r.readTable
	if looksLikeJSON(text) {
		parse = r.readJSON
	}
	name, samples, err := parse(text)
	if err != nil {
		return nil, err
	}
	trace, err := r.resample(samples)
	if err != nil {
		return nil, err
	}
	trace.Name, trace.Notes = name, r.notes
	return trace, nil
}

// pick finds a name: exactly, or else in any case, or else as part of just one. It returns -1 if it cannot.
func pick(names []string, wanted string) int {
	fold := func(s string) string { return strings.ToLower(strings.Join(strings.Fields(s), " ")) }
	for _, matches := range []func(name string) bool{
		func(name string) bool { return name == wanted },
		func(name string) bool { return fold(name) == fold(wanted) },
		func(name string) bool { return strings.Contains(fold(name), fold(wanted)) },
	} {
		if i := slices.IndexFunc(names, matches); i >= 0 {
			if slices.ContainsFunc(names[i+1:], matches) {
				return -1
			}
			return i
		}
	}
	return -1
}

// list quotes the first few names, for a message.
func list(names []string) string {
	const most = 14
	var quoted []string
	for _, name := range names[:min(len(names), most)] {
		quoted = append(quoted, fmt.Sprintf("%.200q", name))
	}
	if len(names) > most {
		quoted = append(quoted, fmt.Sprintf("and %d more", len(names)-most))
	}
	return strings.Join(quoted, ", ")
}

func (r *reader) chooseSeries(names []string) (int, error) {
	if r.Series == "" && len(names) == 1 {
		return 0, nil
	}
	if r.Series == "" {
		return 0, fmt.Errorf("there are %d series: choose one with --series, by its name or a part of it, from %s", len(names), list(names))
	}
	if i := pick(names, r.Series); i >= 0 {
		return i, nil
	}
	return 0, fmt.Errorf("--series %q does not pick exactly one of %s", r.Series, list(names))
}
