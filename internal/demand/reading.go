package demand

import (
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/internal/stats"
)

// Reading is a metric's present state.
type Reading struct {
	// Measured counts the pods that have a measurement, and Settled those of them that have warmed up.
	Measured, Settled int32
	// TooNew counts those that serve, and have not done so for long enough to be measured.
	TooNew int32
	// The next four describe the settled pods that served throughout or, if none did, all settled pods.
	// PerPod is their mean usage, and Typical the median, which a few new pods do not move.
	PerPod, Typical float64
	// Capacity is the lowest usage at which one of them would near its CPU limit. Zero means that none has one.
	Capacity float64
	// Throttled is set if at least half of them run at their CPU limit.
	Throttled bool
	// Newest is the time of the newest sample, or zero.
	Newest time.Time
	// Missing, if not empty, says what data is absent or stale.
	Missing string
	// Settling, if not empty, says why demand may read too low for now although nothing is wrong.
	Settling string

	// raw is the usage as measured. In total, warming pods count for no more than PerPod. Both may be gaps.
	raw, total float64
	// surplus is the part of total that the idlest pods beyond the replicas use.
	surplus     float64
	surplusPods int32
	// Pods that have long served and have no samples, and pods that shared the load while it was measured but no longer do.
	unscraped, gone int32
	// joined counts those of TooNew that began to serve before the measurement ended.
	joined int32
}

// Unknown returns the reading of a metric that could not be read.
func Unknown(why string) Reading {
	return Reading{raw: series.Gap(), total: series.Gap(), Missing: why}
}

// Total returns the reading of a metric whose source gives the workload's total, and knows no pods.
func Total(value float64) Reading { return Reading{raw: value, total: value} }

// Better reports whether r is more complete than other or, if they are alike in that, newer.
func (r Reading) Better(other Reading) bool {
	if (r.Measured == 0) != (other.Measured == 0) {
		return r.Measured > 0
	}
	if (r.Missing == "") != (other.Missing == "") {
		return r.Missing == ""
	}
	if r.Missing != "" && r.Measured != other.Measured {
		return r.Measured > other.Measured
	}
	return r.Newest.After(other.Newest)
}

// Demand returns the present demand, or a gap. It leans low: a pod without samples counts for no more than the
// target. Pods that came or went while it was measured had an unknown share of the load, which can keep demand from
// falling, and never raises it.
func (r Reading) Demand(target, baseline, previous float64) float64 {
	usage := r.total + float64(r.unscraped)*min(r.PerPod, target)
	ofAll := max(0, usage-baseline*float64(r.Measured+r.unscraped))
	ofSurplus := max(0, r.surplus-baseline*float64(r.surplusPods))
	ofPassing := float64(r.gone+r.joined) * max(0, r.PerPod-baseline)
	return leastChange(previous, max(0, ofAll-ofSurplus), ofAll+ofPassing)
}

// leastChange returns the value in [low, high] that is nearest to previous, or low if that is a gap.
func leastChange(previous, low, high float64) float64 {
	if series.IsGap(previous) {
		return low
	}
	return stats.Clamp(previous, low, high)
}

// Usage returns the most that the pods may be using, with no estimate taken off, or a gap. A pod without a
// measurement counts for at least the target, and one that has just gone for as much as the others.
func (r Reading) Usage(target float64) float64 {
	return r.raw + float64(r.unscraped+r.TooNew)*max(r.PerPod, target) + float64(r.gone)*r.PerPod
}

// tally gathers a reading, pod by pod.
type tally struct {
	all measurement
	// busy and unready hold the settled pods that did and did not serve while they were measured.
	busy, unready []podUsage
	warming       []float64

	// tooNew has the times at which the pods that cannot be measured yet began to serve.
	tooNew []time.Time

	counted, serving, unscraped int32
}

func (t *tally) addSettled(used podUsage, served bool) {
	t.all = t.all.plus(used.measurement)
	if served {
		t.busy = append(t.busy, used)
	} else {
		t.unready = append(t.unready, used)
	}
}

func (t *tally) addWarming(used podUsage) {
	t.all = t.all.plus(used.measurement)
	t.warming = append(t.warming, used.amount)
}

func amounts(pods []podUsage) []float64 {
	values := make([]float64, len(pods))
	for i, used := range pods {
		values[i] = used.amount
	}
	return values
}

// describe fills in what the reading says of a typical pod.
func (r *Reading) describe(pods []podUsage) {
	throttled := 0
	for _, used := range pods {
		if used.throttled {
			throttled++
		}
		if used.capacity > 0 && (r.Capacity == 0 || used.capacity < r.Capacity) {
			r.Capacity = used.capacity
		}
	}
	r.Throttled = 2*throttled >= len(pods)
	values := amounts(pods)
	r.PerPod = floats.Sum(values) / float64(len(values))
	r.Typical = stats.Median(values)
}

func (t *tally) reading(census Census) Reading {
	shares := append(amounts(t.busy), amounts(t.unready)...)
	if len(shares) == 0 {
		return Unknown("")
	}
	r := Reading{
		Measured:  int32(len(shares) + len(t.warming)),
		Settled:   int32(len(shares)),
		Newest:    t.all.to,
		raw:       t.all.amount,
		unscraped: t.unscraped,
		TooNew:    int32(len(t.tooNew)),
		gone:      census.goneSince(t.all.from),
	}
	for _, began := range t.tooNew {
		if began.Before(t.all.to) {
			r.joined++
		}
	}
	if len(t.busy) > 0 {
		r.describe(t.busy)
	} else {
		r.describe(t.unready)
	}

	for _, used := range t.warming {
		shares = append(shares, min(used, r.PerPod))
	}
	r.total = floats.Sum(shares)
	if census.Replicas > 0 && r.Measured > census.Replicas {
		slices.Sort(shares)
		r.surplusPods = r.Measured - census.Replicas
		r.surplus = floats.Sum(shares[:r.surplusPods])
	}
	return r
}
