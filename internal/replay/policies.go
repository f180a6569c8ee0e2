package replay

import (
	"math"
	"time"

	"github.com/foresail-dev/foresail/internal/forecast"
	"github.com/foresail-dev/foresail/internal/scaling"
	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/internal/stats"
)

// Fleet is the pods that a simulation scales.
type Fleet struct {
	// PerPod is the demand that one pod serves at most.
	PerPod   float64
	Startup  time.Duration
	Min, Max int32
}

// world is what every policy faces alike.
type world struct {
	Fleet
	demand       series.Series
	initial      int32
	startupSteps int
	// shortagePrice is the cost of a missing pod, in idle ones.
	shortagePrice float64
}

func (w *world) bounded(pods float64) int32 {
	return int32(stats.Clamp(math.Ceil(pods-1e-6), float64(w.Min), float64(w.Max)))
}

// foresail runs the operator's decision once a step.
func (w *world) foresail(forecasts []*forecast.Forecast) []int32 {
	policy := scaling.Policy{Min: w.Min, Max: w.Max, Behavior: scaling.DefaultBehavior()}
	var decider scaling.Decider
	replicas, current := make([]int32, len(forecasts)), w.initial
	for t, f := range forecasts {
		replicas[t] = decider.Decide(policy, scaling.Situation{
			Now: w.demand.Time(t), Current: current, Startup: time.Duration(w.startupSteps) * w.demand.Step,
			Metrics: []scaling.Metric{{Name: "demand", PerPod: w.PerPod, Present: w.demand.Values[t], Forecast: f}},
		}).Replicas
		decider.Scaled(w.demand.Time(t), current, replicas[t])
		current = replicas[t]
	}
	return replicas
}

// hpa is the HorizontalPodAutoscaler's rule with its 10% tolerance and a scale-down window. Nothing limits its
// scaling up: its default policies, which count in 15 seconds, would allow any change within a step.
func (w *world) hpa(target float64, window time.Duration) []int32 {
	replicas, current := make([]int32, len(w.demand.Values)), w.initial
	highest := newWindowMax(int(window/w.demand.Step) + 1)
	for t, demand := range w.demand.Values {
		wish, pods := current, demand/w.PerPod/target
		if !series.IsGap(demand) && math.Abs(pods/float64(current)-1) > 0.1 {
			wish = w.bounded(pods)
		}
		current = max(wish, min(current, highest.push(wish)))
		replicas[t] = current
	}
	return replicas
}

// oracle knows the future, and orders each pod exactly one start-up time before it is needed.
func (w *world) oracle() []int32 {
	replicas, highest := make([]int32, len(w.demand.Values)), newWindowMax(w.startupSteps+1)
	for t := len(replicas) - 1; t >= 0; t-- {
		need := w.Min
		if demand := w.demand.Values[t]; !series.IsGap(demand) {
			need = w.bounded(demand / w.PerPod)
		}
		replicas[t] = highest.push(need)
	}
	return replicas
}

// ready returns the pods that serve in each step: those that have been there for a whole start-up time.
// Every policy begins with its first decision in place.
func (w *world) ready(replicas []int32) []int32 {
	ready, lowest := make([]int32, len(replicas)), newWindowMax(w.startupSteps+1)
	for t, n := range replicas {
		ready[t] = -lowest.push(-n)
	}
	return ready
}

// windowMax is the highest of the last size values, in constant time for each.
type windowMax struct {
	size, pushed int
	falling      []indexed
}

type indexed struct {
	index int
	value int32
}

func newWindowMax(size int) *windowMax { return &windowMax{size: size} }

func (m *windowMax) push(value int32) int32 {
	for len(m.falling) > 0 && m.falling[len(m.falling)-1].value <= value {
		m.falling = m.falling[:len(m.falling)-1]
	}
	m.falling, m.pushed = append(m.falling, indexed{m.pushed, value}), m.pushed+1
	if m.falling[0].index < m.pushed-m.size {
		m.falling = m.falling[1:]
	}
	return m.falling[0].value
}
