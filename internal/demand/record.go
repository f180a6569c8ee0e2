// Package demand works out a workload's demand from what its pods use, so that the result does not move with
// the replica count: warming pods are left out, and each pod's own baseline is taken off. It does no I/O.
package demand

import (
	"slices"
	"time"

	"github.com/foresail-dev/foresail/internal/series"
)

// Record is the history of one metric: for each step the workload's total, and the pods it was summed over.
// NaN is a gap. Values are float32 because a fleet's histories stay in memory. The zero value is empty.
type Record struct {
	Start       time.Time
	Step        time.Duration
	Total, Pods []float32
}

// NewRecord returns a record of n gaps.
func NewRecord(start time.Time, step time.Duration, n int) Record {
	gaps := slices.Repeat([]float32{float32(series.Gap())}, n)
	return Record{Start: start, Step: step, Total: gaps, Pods: slices.Clone(gaps)}
}

// Time returns the beginning of step i.
func (r Record) Time(i int) time.Time { return r.Start.Add(time.Duration(i) * r.Step) }

// End returns the moment at which the last step ends.
func (r Record) End() time.Time { return r.Time(len(r.Total)) }

func (r Record) index(t time.Time) int { return series.Series{Start: r.Start, Step: r.Step}.Index(t) }

func (r Record) observed(i int) bool { return !series.IsGap(float64(r.Total[i])) }

// Merge returns a new record that ends where newer ends, with at most limit steps and no leading gaps.
// Where both cover a step, newer wins unless it has a gap there.
func (r Record) Merge(newer Record, limit int) Record {
	start := newer.Start
	if len(r.Total) > 0 && r.Start.Before(start) {
		start = r.Start
	}
	n := min(limit, int(newer.End().Sub(start)/newer.Step))
	merged := NewRecord(newer.End().Add(-time.Duration(n)*newer.Step), newer.Step, n)
	for _, source := range []Record{r, newer} {
		shift := merged.index(source.Start)
		for i := max(0, -shift); i < len(source.Total) && i+shift < n; i++ {
			if source.observed(i) {
				merged.Total[i+shift], merged.Pods[i+shift] = source.Total[i], source.Pods[i]
			}
		}
	}
	first := 0
	for first < n && !merged.observed(first) {
		first++
	}
	return merged.Tail(n - first)
}

// Tail returns the last n steps, or all if there are fewer, sharing their memory.
func (r Record) Tail(n int) Record {
	from := max(0, len(r.Total)-n)
	return Record{Start: r.Time(from), Step: r.Step, Total: r.Total[from:], Pods: r.Pods[from:]}
}

// WithoutLateGaps drops gaps at the end that lie after since: their samples may still be on their way.
func (r Record) WithoutLateGaps(since time.Time) Record {
	for n := len(r.Total); n > 0 && !r.observed(n-1) && r.End().After(since); n-- {
		r.Total, r.Pods = r.Total[:n-1], r.Pods[:n-1]
	}
	return r
}

// Load returns n steps from start of the total less baseline for each pod.
func (r Record) Load(baseline float64, start time.Time, n int) []float64 {
	load := series.Empty(start, r.Step, n).Values
	if len(r.Total) == 0 {
		return load
	}
	shift := r.index(start)
	for i := max(0, -shift); i < n && i+shift < len(r.Total); i++ {
		if load[i] = float64(r.Total[i+shift]); baseline > 0 {
			load[i] = max(0, load[i]-baseline*float64(r.Pods[i+shift]))
		}
	}
	return load
}
