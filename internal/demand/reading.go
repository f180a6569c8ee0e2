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
	// PerPod is the mean usage of the settled pods that serve. It is zero if there are none.
	PerPod float64
	// Throttled is set if at least half of the settled pods run at their CPU limit.
	Throttled bool
	// Arriving is set while some pods that serve have not settled, and the others do not yet show the relief.
	Arriving bool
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
	// Pods that serve and have no measurement, and pods that shared the load while it was measured but no longer do.
	unscraped, tooNew, gone int32
}

// Unknown returns the reading of a metric that could not be read.
func Unknown(why string) Reading {
	return Reading{raw: series.Gap(), total: series.Gap(), Missing: why}
}

// Total returns the reading of a metric whose source gives the workload's total, and knows no pods.
func Total(value float64) Reading { return Reading{raw: value, total: value} }

// Demand returns the present demand, or a gap. It leans low: a pod without samples counts for no more than the
// target, and one that is too new for nothing, since the others' rates still hold its share.
func (r Reading) Demand(target, baseline, previous float64) float64 {
	usage := r.total + float64(r.unscraped)*min(r.PerPod, target)
	ofAll := max(0, usage-baseline*float64(r.Measured+r.unscraped))
	ofSurplus := max(0, r.surplus-baseline*float64(r.surplusPods))
	return leastChange(previous, max(0, ofAll-ofSurplus), ofAll)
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
	return r.raw + float64(r.unscraped+r.tooNew)*max(r.PerPod, target) + float64(r.gone)*r.PerPod
}

// tally gathers a reading, pod by pod.
type tally struct {
	all              measurement
	settled, warming []float64
	// busy is the usage of the settled pods that serve, and busyPods their number.
	busy     float64
	busyPods int32

	counted, serving, throttled, tooNew, unscraped int32
}

func (t *tally) addSettled(used podUsage, serving bool) {
	t.all = t.all.plus(used.measurement)
	t.settled = append(t.settled, used.amount)
	if serving {
		t.busy += used.amount
		t.busyPods++
	}
	if used.throttled {
		t.throttled++
	}
}

func (t *tally) addWarming(used podUsage) {
	t.all = t.all.plus(used.measurement)
	t.warming = append(t.warming, used.amount)
}

func (t *tally) reading(census Census) Reading {
	if len(t.settled) == 0 {
		return Unknown("")
	}
	r := Reading{
		Measured:  int32(len(t.settled) + len(t.warming)),
		Settled:   int32(len(t.settled)),
		PerPod:    t.busy / float64(max(1, t.busyPods)),
		Newest:    t.all.to,
		raw:       t.all.amount,
		unscraped: t.unscraped,
		tooNew:    t.tooNew,
		gone:      census.goneSince(t.all.from),
	}
	r.Throttled = 2*t.throttled >= r.Settled
	r.Arriving = unscrapedOneIn*(t.tooNew+int32(len(t.warming))) > t.serving

	shares := t.settled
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
