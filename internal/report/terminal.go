package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/internal/stats"
)

const (
	labelWidth                = 14
	demandHeight, replicaRows = 10, 4
)

// Draw returns the timeline as text that is at most width columns wide. Format writes an amount of demand.
func (t Timeline) Draw(width int, format func(float64) string) string {
	// A step takes one or more columns. Where even one each is too many, the far end is left out.
	room := max(20, width-labelWidth-3)
	steps := min(len(t.Demand.Values), room)
	each, highest := stats.Clamp(room/steps, 1, 3), max(peak(t.Demand.Values[:steps]), peak(t.Upper.Values[:steps]))
	var text strings.Builder
	plot := func(rows int, top float64, label func(float64) string, cell func(step int, low, high float64) string) {
		for row := rows - 1; row >= 0; row-- {
			low, high := top*float64(row)/float64(rows), top*float64(row+1)/float64(rows)
			var line strings.Builder
			for step := range steps {
				if step == t.Past {
					line.WriteString("┊")
				}
				line.WriteString(strings.Repeat(cell(step, low, high), each))
			}
			name := ""
			if row == rows-1 || row == rows/2-1 {
				name = label(high)
			}
			fmt.Fprintf(&text, "%*s ┤%s\n", labelWidth, name, strings.TrimRight(line.String(), " "))
		}
	}

	plot(demandHeight, highest, format, func(step int, low, high float64) string {
		switch point := t.Point.Values[step]; {
		case step < t.Past:
			return bar(t.Demand.Values[step], low, high)
		case point <= high && (point > low || low == 0):
			return "━"
		case point <= low && t.Upper.Values[step] > low:
			return "░"
		default:
			return " "
		}
	})
	text.WriteString("\n")
	plot(replicaRows, 2*math.Ceil(peak(t.Replicas.Values[:steps])/2), func(n float64) string { return fmt.Sprintf("%.0f pods", n) },
		func(step int, low, high float64) string { return bar(t.Replicas.Values[step], low, high) })

	clock := func(step int) string { return t.Demand.Time(step).UTC().Format("15:04") }
	axis := fmt.Sprintf("%-*s%s", min(t.Past, steps)*each, clock(0), clock(min(t.Past, steps)))
	if gap := steps*each + 1 - len(axis); gap > 6 {
		axis += fmt.Sprintf("%*s", gap, clock(steps))
	}
	fmt.Fprintf(&text, "%*s  %s\n%*s  █ measured or planned  ━ forecast  ░ up to the bound\n", labelWidth, "UTC", axis, labelWidth, "")
	return text.String()
}

// peak returns the highest value, and something above zero in any case.
func peak(values []float64) float64 {
	return slices.Max(append(slices.DeleteFunc(slices.Clone(values), series.IsGap), 1e-9))
}

// bar returns the part of a bar of the given value that lies in the row from low to high. A gap is a dot.
func bar(value, low, high float64) string {
	if series.IsGap(value) {
		if low == 0 {
			return "·"
		}
		return " "
	}
	blocks := []rune(" ▁▂▃▄▅▆▇█")
	return string(blocks[int(math.Round(8*stats.Clamp((value-low)/(high-low), 0, 1)))])
}
