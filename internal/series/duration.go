package series

import (
	"fmt"
	"time"

	"github.com/prometheus/common/model"
)

// Day and Week are the nominal lengths of the two long seasons.
const (
	Day  = 24 * time.Hour
	Week = 7 * Day
)

// ParseDuration reads a duration as Prometheus writes them, days and weeks included.
func ParseDuration(text string) (time.Duration, error) {
	parsed, err := model.ParseDuration(text)
	if err != nil {
		return 0, fmt.Errorf("%q is not a duration such as 30s, 5m, 1h30m, 21d or 3w", text)
	}
	return time.Duration(parsed), nil
}

// FormatDuration is the inverse of ParseDuration, for durations that are not negative.
func FormatDuration(d time.Duration) string { return model.Duration(d).String() }

// Steps returns how many steps it takes to cover span, at least one.
func Steps(span, step time.Duration) int { return max(1, int((span+step-1)/step)) }

// Range is the time from Start up to, but not including, End.
type Range struct{ Start, End time.Time }

// Overlaps reports whether r shares any time with [start, end).
func (r Range) Overlaps(start, end time.Time) bool { return r.Start.Before(end) && r.End.After(start) }
