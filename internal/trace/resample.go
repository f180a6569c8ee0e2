package trace

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/internal/stats"
)

// resample averages the samples within each step. A step without any stays a gap.
func (r *reader) resample(samples []sample) (*Trace, error) {
	samples, err := r.dropUnusable(samples)
	if err != nil {
		return nil, err
	}
	byTime := func(a, b sample) int { return cmp.Compare(a.at, b.at) }
	if !slices.IsSortedFunc(samples, byTime) {
		slices.SortStableFunc(samples, byTime)
		r.notef("The rows were not in order of time, and have been sorted.")
	}
	samples = r.mergeDuplicates(samples)
	spacing := usualSpacing(samples)
	step, err := r.chooseStep(spacing)
	if err != nil {
		return nil, err
	}
	first, last := time.UnixMilli(samples[0].at).UTC(), time.UnixMilli(samples[len(samples)-1].at).UTC()
	if span := last.Sub(first); span/step >= MaxSteps || span > 200*365*series.Day || first.Year() < 1900 || last.Year() > 2200 {
		return nil, fmt.Errorf("the times run from %s to %s, which is over the limit of %d steps of %s within the years 1900 to 2200: "+
			"look for a stray time, or raise --step", first.Format(time.RFC3339), last.Format(time.RFC3339), MaxSteps, series.FormatDuration(step))
	}

	grid := series.Series{Start: series.Align(first, step), Step: step}
	trace := &Trace{Series: grid}
	for c := range samples[0].values {
		means, counts := make([]float64, grid.Index(last)+1), make([]float64, grid.Index(last)+1)
		for _, s := range samples {
			if i := grid.Index(time.UnixMilli(s.at)); !series.IsGap(s.values[c]) {
				means[i], counts[i] = means[i]+s.values[c], counts[i]+1
			}
		}
		for i := range means {
			means[i] /= counts[i]
		}
		trace.Related = append(trace.Related, means)
	}
	trace.Values, trace.Related = trace.Related[0], trace.Related[1:]
	if spacing*3/2 <= step {
		trace.Fine = fineRows(samples, spacing)
	}
	r.notes = append(r.notes, DescribeGaps(trace.Series)...)
	return trace, nil
}

func (r *reader) dropUnusable(samples []sample) ([]sample, error) {
	negative := 0
	for _, s := range samples {
		for c, v := range s.values {
			if v > math.MaxFloat32 && !math.IsInf(v, 0) {
				return nil, fmt.Errorf("the value %g is too large to be demand: the limit is 3e38", v)
			}
			if v < 0 && !math.IsInf(v, 0) {
				s.values[c], negative = series.Gap(), negative+1
			}
		}
	}
	if negative > 0 {
		r.notef("%d negative values cannot be demand, and count as gaps.", negative)
	}
	if samples = slices.DeleteFunc(samples, func(s sample) bool { return series.IsGap(s.values[0]) }); len(samples) == 0 {
		return nil, errors.New("no row has a value that is a number, and not negative")
	}
	return samples, nil
}

// mergeDuplicates averages rows that share a time, so that a repeated row does not count twice in its step.
func (r *reader) mergeDuplicates(samples []sample) []sample {
	merged, run := samples[:1], 1.0
	for _, s := range samples[1:] {
		last := merged[len(merged)-1]
		if s.at != last.at {
			merged, run = append(merged, s), 1
			continue
		}
		run++
		for c, v := range s.values {
			if series.IsGap(last.values[c]) {
				last.values[c] = v
			} else if !series.IsGap(v) {
				last.values[c] += (v - last.values[c]) / run
			}
		}
	}
	if repeated := len(samples) - len(merged); repeated > 0 {
		r.notef("%d rows repeat the time of another, and were averaged with it.", repeated)
	}
	return merged
}

func fineRows(samples []sample, spacing time.Duration) series.Fine {
	fine := series.Fine{Rows: make([]series.Row, len(samples)), Spacing: spacing}
	for i, s := range samples {
		fine.Rows[i] = series.Row{UnixMilli: s.at, Value: s.values[0]}
	}
	return fine
}

// usualSpacing returns the time between rows, in whole seconds, or zero if there is only one.
func usualSpacing(samples []sample) time.Duration {
	var distances []float64
	for i := 1; i < len(samples); i++ {
		distances = append(distances, min(float64(samples[i].at)-float64(samples[i-1].at), 1e12))
	}
	if len(distances) == 0 {
		return 0
	}
	return (time.Duration(stats.Quantile(distances, 0.25)) * time.Millisecond).Round(time.Second)
}

func (r *reader) chooseStep(spacing time.Duration) (time.Duration, error) {
	step := cmp.Or(r.Step, r.DefaultStep)
	switch {
	case spacing < step*3/2:
		return step, nil
	case r.Step != 0:
		return 0, fmt.Errorf("the rows are %s apart, so most steps of %s would be empty: pass --step %[1]s",
			series.FormatDuration(spacing), series.FormatDuration(step))
	default:
		r.notef("The rows are %s apart, so that is the step.", series.FormatDuration(spacing))
		return spacing, nil
	}
}

// DescribeGaps returns a note on the gaps in s, if it has any.
func DescribeGaps(s series.Series) []string {
	gaps, run, longest, longestEnd := 0, 0, 0, 0
	for i, v := range s.Values {
		if !series.IsGap(v) {
			run = 0
		} else if gaps, run = gaps+1, run+1; run > longest {
			longest, longestEnd = run, i+1
		}
	}
	if gaps == 0 {
		return nil
	}
	return []string{fmt.Sprintf("%d of %d steps are gaps, which are never read as zero. The longest lasts %s from %s.",
		gaps, len(s.Values), series.FormatDuration(time.Duration(longest)*s.Step), s.Time(longestEnd-longest).Format(time.RFC3339))}
}
