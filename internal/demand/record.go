package demand

import (
	"slices"
	"time"

	"github.com/foresail-dev/foresail/internal/series"
)

// Record is the history of one metric: for each step the workload's total, and the pods it was summed over.
// For CPU both are means over the step, and for memory both are taken at its end.
// NaN is a gap. Values are float32 because a fleet's histories stay in memory. The zero value is empty.
type Record struct {
	Start       time.Time
	Step        time.Duration
	Total, Pods []float32
	// Replicas is the highest count that the workload asked for in each step, where the operator saw it.
	// It is nil if it saw none.
	Replicas []float32
}

// NewRecord returns a record of n gaps.
func NewRecord(start time.Time, step time.Duration, n int) Record {
	return Record{Start: start, Step: step, Total: gaps(n), Pods: gaps(n)}
}

func gaps(n int) []float32 { return slices.Repeat([]float32{float32(series.Gap())}, n) }

// WellFormed reports whether the columns have the same length, and their steps one that is not zero.
func (r Record) WellFormed() bool {
	n := len(r.Total)
	return len(r.Pods) == n && (r.Replicas == nil || len(r.Replicas) == n) && (n == 0 || r.Step > 0)
}

// ReplicasAt returns the replicas of step i, or a gap.
func (r Record) ReplicasAt(i int) float64 {
	if r.Replicas == nil {
		return series.Gap()
	}
	return float64(r.Replicas[i])
}

// NoteReplicas records the count that the workload asked for in the step that holds t, if the record has that step.
func (r *Record) NoteReplicas(t time.Time, replicas int32) {
	if i := r.index(t); i >= 0 && i < len(r.Total) {
		r.setReplicas(i, float32(replicas))
	}
}

func (r *Record) setReplicas(i int, replicas float32) {
	if r.Replicas == nil {
		r.Replicas = gaps(len(r.Total))
	}
	r.Replicas[i] = replicas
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
				merged.Total[i+shift] = source.Total[i]
				merged.Pods[i+shift] = source.Pods[i]
			}
			if !series.IsGap(source.ReplicasAt(i)) {
				merged.setReplicas(i+shift, source.Replicas[i])
			}
		}
	}
	first := 0
	for first < n && !merged.observed(first) {
		first++
	}
	return merged.Tail(n - first)
}

// FilledFrom returns r with the steps that only other has, and at most the newest limit steps.
func (r Record) FilledFrom(other Record, limit int) Record {
	switch {
	case len(r.Total) == 0:
		return other.Tail(limit)
	case len(other.Total) == 0 || other.Step != r.Step:
		return r.Tail(limit)
	case other.End().After(r.End()):
		return r.Merge(other, limit)
	default:
		return other.Merge(r, limit)
	}
}

// Slice returns steps [from, to), sharing their memory.
func (r Record) Slice(from, to int) Record {
	part := Record{Start: r.Time(from), Step: r.Step, Total: r.Total[from:to], Pods: r.Pods[from:to]}
	if r.Replicas != nil {
		part.Replicas = r.Replicas[from:to]
	}
	return part
}

// Tail returns the last n steps, or all if there are fewer, sharing their memory.
func (r Record) Tail(n int) Record { return r.Slice(max(0, len(r.Total)-n), len(r.Total)) }

// WithoutLateGaps drops gaps at the end that lie after since: their samples may still be on their way.
func (r Record) WithoutLateGaps(since time.Time) Record {
	n := len(r.Total)
	for n > 0 && !r.observed(n-1) && r.Time(n).After(since) {
		n--
	}
	return r.Slice(0, n)
}

// Load returns the demand in n steps from start, given each pod's baseline.
func (r Record) Load(baseline float64, start time.Time, n int) []float64 {
	load := series.Empty(start, r.Step, n).Values
	if len(r.Total) == 0 {
		return load
	}
	shift := r.index(start)
	previous := series.Gap()
	for i := range min(len(r.Total), shift+n) {
		if !r.observed(i) {
			continue
		}
		ofAll := float64(r.Total[i])
		if baseline > 0 {
			ofAll = max(0, ofAll-baseline*float64(r.Pods[i]))
		}
		previous = leastChange(previous, ofAll*r.askedShare(i), ofAll)
		if i >= shift {
			load[i-shift] = previous
		}
	}
	return load
}

// askedShare returns the share of the pods in step i that the replicas asked for, or 1 if that is not known.
func (r Record) askedShare(i int) float64 {
	if share := r.ReplicasAt(i) / float64(r.Pods[i]); share > 0 && share < 1 {
		return share
	}
	return 1
}
