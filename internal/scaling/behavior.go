package scaling

import (
	"math"
	"slices"
	"time"
)

// Behavior limits how fast replicas change, as an HPA's does. The zero value, which is the default, limits nothing:
// a forecast orders its pods in one go, and keeps them for as long as that pays.
type Behavior struct{ Up, Down Rules }

// Rules apply to one direction.
type Rules struct {
	// Window is how long a change must have been wished for without a break.
	Window time.Duration
	// Tolerance is the share of the current count that a change must exceed.
	Tolerance float64
	// Limits is empty if any change is allowed. The most generous one applies, or with Strictest the least.
	Limits    []RateLimit
	Strictest bool
	Disabled  bool
}

// RateLimit allows a change of so many pods, or so many percent, in any Period.
type RateLimit struct {
	Value   int32
	Percent bool
	Period  time.Duration
}

// timed is a wish, or a change in replicas, and when it was made.
type timed struct {
	at       time.Time
	replicas int32
}

// since returns the entries that are younger than span. As in an HPA, one of exactly that age is out.
func since(entries []timed, now time.Time, span time.Duration) []timed {
	first := slices.IndexFunc(entries, func(e timed) bool { return now.Sub(e.at) < span })
	if first < 0 {
		return nil
	}
	return entries[first:]
}

// stabilize moves from current toward wish only as far as all wishes within the window agree.
func (b Behavior) stabilize(wishes []timed, now time.Time, current, wish int32) int32 {
	atLeast, atMost := wish, wish
	for _, w := range since(wishes, now, b.Up.Window) {
		atLeast = min(atLeast, w.replicas)
	}
	for _, w := range since(wishes, now, b.Down.Window) {
		atMost = max(atMost, w.replicas)
	}
	stable := min(max(current, atLeast), atMost)
	change := float64(stable-current) / float64(current)
	if change <= b.Up.Tolerance && -change <= b.Down.Tolerance {
		return current
	}
	return stable
}

// limit cuts a change down to what the rate limits allow.
func (b Behavior) limit(changes []timed, now time.Time, current, wish int32) int32 {
	if wish > current {
		return current + min(wish-current, b.Up.allowance(changes, now, current, 1))
	}
	return current - min(current-wish, b.Down.allowance(changes, now, current, -1))
}

// allowance returns by how many pods the count may now move in the direction of sign.
func (r Rules) allowance(changes []timed, now time.Time, current int32, sign float64) int32 {
	if r.Disabled {
		return 0
	}
	if len(r.Limits) == 0 {
		return math.MaxInt32
	}
	var allowances []float64
	for _, limit := range r.Limits {
		start := float64(current)
		for _, change := range since(changes, now, limit.Period) {
			start -= float64(change.replicas)
		}
		size := float64(limit.Value)
		if limit.Percent {
			size = math.Ceil(start * size / 100)
		}
		allowances = append(allowances, size-sign*(float64(current)-start))
	}
	if r.Strictest {
		return toReplicas(slices.Min(allowances))
	}
	return toReplicas(slices.Max(allowances))
}

func (r Rules) longestPeriod() time.Duration {
	longest := time.Duration(0)
	for _, limit := range r.Limits {
		longest = max(longest, limit.Period)
	}
	return longest
}
