// Package series holds evenly spaced measurements in which a gap stays a gap.
package series

import (
	"math"
	"time"
)

// Series has one mean for each step. NaN is a gap.
type Series struct {
	// Start is the beginning of the first step.
	Start  time.Time
	Step   time.Duration
	Values []float64
}

// Gap returns the value that marks a step without data.
func Gap() float64 { return math.NaN() }

// IsGap reports whether v is no usable measurement: NaN or infinite.
func IsGap(v float64) bool { return v-v != 0 }

// Empty returns a series of n gaps.
func Empty(start time.Time, step time.Duration, n int) Series {
	values := make([]float64, n)
	for i := range values {
		values[i] = Gap()
	}
	return Series{Start: start, Step: step, Values: values}
}

// Align returns the beginning of the step that holds t. Steps are counted from the Unix epoch.
func Align(t time.Time, step time.Duration) time.Time {
	epoch := time.Unix(0, 0)
	shift := epoch.Sub(epoch.Truncate(step))
	return t.Add(-shift).Truncate(step).Add(shift).UTC()
}

// Time returns the beginning of step i.
func (s Series) Time(i int) time.Time { return s.Start.Add(time.Duration(i) * s.Step) }

// End returns the moment at which the last step ends.
func (s Series) End() time.Time { return s.Time(len(s.Values)) }

// Index returns the step that holds t, which may lie outside the series.
func (s Series) Index(t time.Time) int {
	offset := t.Sub(s.Start)
	if offset%s.Step < 0 {
		return int(offset/s.Step) - 1
	}
	return int(offset / s.Step)
}

// At returns the value of step i, or a gap outside the series.
func (s Series) At(i int) float64 {
	if i < 0 || i >= len(s.Values) {
		return Gap()
	}
	return s.Values[i]
}

// Slice returns steps [from, to), sharing their memory.
func (s Series) Slice(from, to int) Series {
	return Series{Start: s.Time(from), Step: s.Step, Values: s.Values[from:to]}
}

// Trim drops the gaps at both ends.
func (s Series) Trim() Series {
	to := LastObserved(s.Values) + 1
	from := 0
	for from < to && IsGap(s.Values[from]) {
		from++
	}
	return s.Slice(from, to)
}

// Observed counts the values that are not gaps.
func Observed(values []float64) int {
	n := 0
	for _, v := range values {
		if !IsGap(v) {
			n++
		}
	}
	return n
}

// LastObserved returns the index of the newest value that is not a gap, or -1.
func LastObserved(values []float64) int {
	i := len(values) - 1
	for i >= 0 && IsGap(values[i]) {
		i--
	}
	return i
}

// Window fills dst with the values that end at index last. A gap takes the value before it, and steps
// before the first observation take that observation. Nothing after last is read.
func Window(dst, values []float64, last int) {
	first := last - len(dst) + 1
	held := Gap()
	if i := LastObserved(values[:max(0, first)]); i >= 0 {
		held = values[i]
	}
	for i := max(0, first); i <= last && IsGap(held); i++ {
		held = values[i]
	}
	for k := range dst {
		if i := first + k; i >= 0 && !IsGap(values[i]) {
			held = values[i]
		}
		dst[k] = held
	}
}
