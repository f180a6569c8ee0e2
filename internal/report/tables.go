// Package report shows results: as tables, CSV, charts in the terminal, and self-contained HTML pages.
package report

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/foresail-dev/foresail/internal/inert"
	"github.com/foresail-dev/foresail/internal/replay"
	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/internal/units"
)

// Table is rows of text under a header. The terminal and the HTML page show the same ones.
type Table struct {
	Title  string
	Header []string
	Rows   [][]string
}

// WriteText writes the table with its columns aligned.
func (t Table) WriteText(w io.Writer) error {
	var text strings.Builder
	for _, row := range append([][]string{t.Header}, t.Rows...) {
		cells := make([]string, len(row))
		for i, cell := range row {
			cells[i] = inert.Line(cell)
		}
		text.WriteString(strings.Join(cells, "\t") + "\n")
	}
	aligned := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	if _, err := io.WriteString(aligned, text.String()); err != nil {
		return err
	}
	return aligned.Flush()
}

// byColumn builds a table with one column for each item.
func byColumn[T any](title string, items []T, labels []string, cells func(T) []string) Table {
	rows := make([][]string, len(labels))
	for i, label := range labels {
		rows[i] = []string{label}
	}
	for _, item := range items {
		for i, cell := range cells(item) {
			rows[i] = append(rows[i], cell)
		}
	}
	return Table{Title: title, Header: rows[0], Rows: rows[1:]}
}

func figure(format string, f replay.Figure) string {
	if series.IsGap(float64(f)) {
		return "-"
	}
	if format == "" {
		return units.Number(float64(f))
	}
	return fmt.Sprintf(format, float64(f))
}

// BacktestTables returns the scores, and the error by steps ahead.
func BacktestTables(results []*replay.Accuracy, step time.Duration) []Table {
	scores := byColumn("Accuracy", results, []string{
		"Predictor", "MAE", "RMSE", "MAPE", "R²", "Relative MAE", "RMSSE", "Pinball loss", "Coverage",
		"Diebold-Mariano", "  p-value", "Training time",
	}, func(a *replay.Accuracy) []string {
		return []string{
			a.Predictor, figure("", a.MAE), figure("", a.RMSE), figure("%.1f%%", a.MAPE), figure("%.3f", a.R2),
			figure("%.3f", a.RelativeMAE), figure("%.3f", a.RMSSE), figure("", a.Pinball), figure("%.3f", a.Coverage),
			figure("%.2f", a.DieboldMariano), figure("%.2g", a.PValue), fmt.Sprintf("%.1fs", a.Seconds),
		}
	})
	horizon := len(results[0].MAEByLead)
	leads := slices.Compact([]int{1, min(2, horizon), max(min(3, horizon), horizon/4), max(min(3, horizon), horizon/2), horizon})
	labels := []string{"MAE (relative) ahead by"}
	for _, lead := range leads {
		labels = append(labels, series.FormatDuration(time.Duration(lead)*step))
	}
	return []Table{scores, byColumn("Error by steps ahead", results, labels, func(a *replay.Accuracy) []string {
		cells := []string{a.Predictor}
		for _, lead := range leads {
			cells = append(cells, fmt.Sprintf("%s (%s)", figure("", a.MAEByLead[lead-1]), figure("%.2f", a.RelativeMAEByLead[lead-1])))
		}
		return cells
	})}
}

// SimulationTable compares the policies.
func SimulationTable(s *replay.Simulation) Table {
	return byColumn("Policies", s.Outcomes(), []string{
		"Policy", "Setting", "Replica-hours", "Idle pod-hours", "Unserved pod-hours", "Unserved demand", "Time short", "Scaling events",
		"Pod starts", "Under-provisioning", "Over-provisioning", "Job turnaround", fmt.Sprintf("Loss (idle + %.3g × unserved)", s.ShortagePrice),
	}, func(o replay.Outcome) []string {
		return []string{
			o.Policy, o.Setting, units.Number(o.ReplicaHours), units.Number(o.IdleHours), units.Number(o.ShortHours),
			figure("%.3f%%", 100*o.Unserved), figure("%.1f%%", 100*o.TimeShort), strconv.Itoa(o.ScalingEvents),
			strconv.Itoa(o.PodStarts), figure("%.2f%%", 100*o.UnderProvisioning), figure("%.1f%%", 100*o.OverProvisioning),
			figure("%.0fs", o.TurnaroundSeconds), units.Number(o.Loss),
		}
	})
}
