package scaling

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/foresail-dev/foresail/internal/peak"
	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/internal/stats"
)

// The shadows shift each bound down, not at all, or up, by these shares of its usual error.
const (
	orderShift, keepShift = 0.5, 0.7
	shifts                = 3
	shadowCount           = shifts * shifts
)

const (
	// startPrice is what a pod's start costs beyond the wait for it, in beats of a pod.
	startPrice = 3
	// costMemory is in beats.
	costMemory = 2880
	// A shadow's weight falls by a factor of e for each share of the least cost, plus so many beats of a pod, that it
	// has cost more.
	clearShare, clearCost = 0.02, 25
)

// Shadows runs leaner and more generous versions of a metric's bounds on paper, and charges each for its idle pods,
// its shortage and its starts. The decision leans on those that have been cheapest. The zero value is ready to use.
type Shadows struct {
	// costs are in beats of a pod.
	costs [shadowCount]float64
	// orders are the counts that readings have yet to be held against, oldest first.
	orders  []shadowOrders
	charged time.Time
}

type shadowOrders struct {
	at       time.Time
	replicas [shadowCount]int32
}

// Terms are what the shadows run under.
type Terms struct {
	Policy Policy
	// PerPod is above zero.
	PerPod        float64
	Startup, Beat time.Duration
}

// shiftsOf returns by how many times their shifts shadow i moves the bounds.
func shiftsOf(i int) (order, keep float64) { return float64(i/shifts - 1), float64(i%shifts - 1) }

func shifted(b peak.Bounds, order, keep float64) peak.Bounds {
	b.Order = b.Order.Shifted(order * orderShift)
	b.Keep = b.Keep.Shifted(keep * keepShift)
	return b
}

// Decide lets each shadow decide, and returns the bounds as the cheapest of them would have them.
func (s *Shadows) Decide(now time.Time, b peak.Bounds, present float64, terms Terms) peak.Bounds {
	next := shadowOrders{at: now}
	for i := range next.replicas {
		order, keep := shiftsOf(i)
		band := newBand(shifted(b, order, keep), terms.PerPod, terms.Policy.risk())
		current := band.order
		if n := len(s.orders); n > 0 {
			current = s.orders[n-1].replicas[i]
		}
		wish := max(band.from(current), guard(present/terms.PerPod, current))
		next.replicas[i] = stats.Clamp(wish, terms.Policy.Min, terms.Policy.Max)
		s.costs[i] += startPrice * float64(max(0, next.replicas[i]-current))
	}
	if n := len(s.orders); n == 0 || s.orders[n-1].replicas != next.replicas {
		s.orders = append(s.orders, next)
	}
	order, keep := s.lean()
	return shifted(b, order, keep)
}

// lean returns the mean of the shadows' shifts, weighted by how cheap they have been.
func (s *Shadows) lean() (order, keep float64) {
	least := floats.Min(s.costs[:])
	total := 0.0
	for i, cost := range s.costs {
		weight := math.Exp((least - cost) / (clearShare*least + clearCost))
		o, k := shiftsOf(i)
		order += weight * o
		keep += weight * k
		total += weight
	}
	return order / total, keep / total
}

// Charge holds a new reading against the pods that each shadow had at its time. It stands for at most one beat.
func (s *Shadows) Charge(r peak.Reading, terms Terms) {
	beats := min(1, max(0, float64(r.At.Sub(s.charged))/float64(terms.Beat)))
	s.charged = r.At
	// Pods are ready if they have been asked for throughout the start-up time.
	for len(s.orders) > 1 && s.orders[1].at.Before(r.At.Add(-terms.Startup)) {
		s.orders = s.orders[1:]
	}
	made := slices.IndexFunc(s.orders, func(o shadowOrders) bool { return !o.at.Before(r.At) })
	if made < 0 {
		made = len(s.orders)
	}
	if made == 0 {
		return
	}
	needed := min(r.Demand/terms.PerPod, float64(terms.Policy.Max))
	risk := terms.Policy.risk()
	for i, paid := range s.orders[made-1].replicas {
		ready := paid
		for k := range made {
			ready = min(ready, s.orders[k].replicas[i])
		}
		short := max(0, needed-float64(ready))
		idle := float64(paid) - (needed - short)
		s.costs[i] += beats * (idle + short*(1-risk)/risk - s.costs[i]/costMemory)
	}
}

// Costs returns what each shadow has cost, for a checkpoint.
func (s *Shadows) Costs() []float64 { return slices.Clone(s.costs[:]) }

// Restore takes the result of Costs. It ignores anything else.
func (s *Shadows) Restore(costs []float64) {
	if len(costs) == shadowCount && series.Observed(costs) == shadowCount && floats.Min(costs) >= 0 {
		copy(s.costs[:], costs)
	}
}
