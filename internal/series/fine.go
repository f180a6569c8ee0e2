package series

import (
	"slices"
	"time"
)

// Fine holds the rows that a series was averaged from, where they are closer than its step. The zero value has none.
type Fine struct {
	// Rows are in order of time, and hold no gaps.
	Rows []Row
	// Spacing is the usual time between two rows.
	Spacing time.Duration
}

// Row is a value from a moment on.
type Row struct {
	UnixMilli int64
	Value     float64
}

// Rows returns s as rows, each at the beginning of its step.
func (s Series) Rows() Fine {
	fine := Fine{Spacing: s.Step}
	for i, v := range s.Values {
		if !IsGap(v) {
			fine.Rows = append(fine.Rows, Row{s.Time(i).UnixMilli(), v})
		}
	}
	return fine
}

// Resolution returns the time between the values that Refine draws on.
func (s Series) Resolution(fine Fine) time.Duration {
	if len(fine.Rows) == 0 {
		return s.Step
	}
	return fine.Spacing
}

// Refine returns n ticks of s from start. A tick has the mean of its rows or, without any, the row before it.
// Where that is a step old or there is none, it has the value of its step. A step that is a gap stays one.
func (s Series) Refine(fine Fine, start time.Time, tick time.Duration, n int) Series {
	out := Empty(start, tick, n)
	next, _ := slices.BinarySearchFunc(fine.Rows, start, func(r Row, t time.Time) int { return time.UnixMilli(r.UnixMilli).Compare(t) })
	for i := range out.Values {
		sum, count := 0.0, 0.0
		for end := out.Time(i + 1).UnixMilli(); next < len(fine.Rows) && fine.Rows[next].UnixMilli < end; next++ {
			sum += fine.Rows[next].Value
			count++
		}
		switch ofStep := s.At(s.Index(out.Time(i))); {
		case count > 0:
			out.Values[i] = sum / count
		case !IsGap(ofStep) && next > 0 && out.Time(i).Sub(time.UnixMilli(fine.Rows[next-1].UnixMilli)) < s.Step:
			out.Values[i] = fine.Rows[next-1].Value
		default:
			out.Values[i] = ofStep
		}
	}
	return out
}

// Coarsen returns the means of s over a longer step.
func (s Series) Coarsen(step time.Duration) Series {
	out := Series{Start: Align(s.Start, step), Step: step}
	out.Values = make([]float64, out.Index(s.End().Add(-1))+1)
	counts := make([]float64, len(out.Values))
	for i, v := range s.Values {
		if k := out.Index(s.Time(i)); !IsGap(v) {
			out.Values[k] += v
			counts[k]++
		}
	}
	for k, count := range counts {
		out.Values[k] /= count
	}
	return out
}
