package peak

import (
	"slices"
	"time"
)

// Reading is the demand that was measured up to a moment.
type Reading struct {
	At     time.Time
	Demand float64
}

// recent holds the latest unbroken run of readings, oldest first. Its methods need at least one.
type recent []Reading

func (r recent) latest() Reading { return r[len(r)-1] }

// within returns the readings that are less than span older than the latest.
func (r recent) within(span time.Duration) recent {
	from := r.latest().At.Add(-span)
	return r[slices.IndexFunc(r, func(x Reading) bool { return x.At.After(from) }):]
}

// before returns the newest reading that is at least span older than the latest.
func (r recent) before(span time.Duration) (Reading, bool) {
	older := len(r) - len(r.within(span))
	if older == 0 {
		return Reading{}, false
	}
	return r[older-1], true
}

// trimmed drops what neither within nor before needs for spans up to the given one.
func (r recent) trimmed(span time.Duration) recent {
	return r[max(0, len(r)-len(r.within(span))-1):]
}

func (r recent) mean() float64 {
	sum := 0.0
	for _, x := range r {
		sum += x.Demand
	}
	return sum / float64(len(r))
}

func (r recent) highest() float64 {
	highest := 0.0
	for _, x := range r {
		highest = max(highest, x.Demand)
	}
	return highest
}
