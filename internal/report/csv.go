package report

import (
	"encoding/csv"
	"io"
	"strconv"
	"time"

	"github.com/foresail-dev/foresail/internal/forecast"
	"github.com/foresail-dev/foresail/internal/replay"
	"github.com/foresail-dev/foresail/internal/scaling"
	"github.com/foresail-dev/foresail/internal/series"
)

// The CSV files hold only times and numbers, so nothing from the input can become a formula in a spreadsheet.

func stamp(t time.Time) string { return t.UTC().Format(time.RFC3339) }

// exact writes a number that reads back the same, and a gap as nothing.
func exact(v float64) string {
	if series.IsGap(v) {
		return ""
	}
	return strconv.FormatFloat(v, 'g', -1, 64)
}

// WriteForecasts writes one row for each step of each forecast.
func WriteForecasts(w io.Writer, forecasts []*forecast.Forecast) error {
	out := csv.NewWriter(w)
	err := out.Write([]string{"origin", "target", "point", "upper"})
	for _, f := range forecasts {
		for i := 0; err == nil && f != nil && i < len(f.Point); i++ {
			err = out.Write([]string{stamp(f.Origin), stamp(f.Time(i)), exact(f.Point[i]), exact(f.Upper[i])})
		}
	}
	out.Flush()
	return out.Error()
}

// WriteDecisions writes one row for each step of demand, gaps too.
func WriteDecisions(w io.Writer, demand series.Series, o replay.Outcome) error {
	out := csv.NewWriter(w)
	err := out.Write([]string{"timestamp", "demand", "replicas", "ready"})
	for t := 0; err == nil && t < len(demand.Values); t++ {
		err = out.Write([]string{stamp(demand.Time(t)), exact(demand.Values[t]), strconv.Itoa(int(o.Replicas[t])), strconv.Itoa(int(o.Ready[t]))})
	}
	out.Flush()
	return out.Error()
}

// WriteTimeline writes the replicas in force at from, and then each later change.
func WriteTimeline(w io.Writer, from time.Time, changes []scaling.Change) error {
	for len(changes) > 1 && !changes[1].At.After(from) {
		changes = changes[1:]
	}
	rows := [][]string{{"timestamp", "replicas"}}
	for i, change := range changes {
		if i == 0 {
			change.At = from
		}
		rows = append(rows, []string{stamp(change.At), strconv.Itoa(int(change.Replicas))})
	}
	return csv.NewWriter(w).WriteAll(rows)
}
