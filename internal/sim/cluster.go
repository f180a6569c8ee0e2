package sim

import (
	"context"
	"iter"
	"time"

	corev1 "k8s.io/api/core/v1"

	"github.com/foresail-dev/foresail/internal/demand"
	"github.com/foresail-dev/foresail/internal/series"
)

// Cluster runs one workload.
type Cluster struct {
	workload Workload
	timing   Timing
	start    time.Time
	now      time.Time
	store    Store
	metrics  metricsAPI
	events   []Event

	replicas int32
	// revisions has the newest last.
	revisions []*revision
	strategy  Strategy
	// pods counts those that exist. The other three make names.
	pods                                    int32
	podsMade, revisionsMade, containersMade int
	// objects are the pods as the API has them, or nil if they have changed since.
	objects []corev1.Pod

	// load is the last that was known.
	load        float64
	outageUntil time.Time
	previous    Moment
}

// Moment is one tick.
type Moment struct {
	At time.Time
	// Load is a gap where it is unknown. Usage is what the pods that take it use in all.
	Load, Usage     float64
	Replicas, Ready int32
	// TakenByScaling counts the ready pods that the autoscaler has just removed.
	TakenByScaling int32
}

// Autoscaler is asked at the beginning of each tick, and may call Scale.
type Autoscaler interface {
	Act(ctx context.Context, c *Cluster) error
}

// New returns a cluster that has been running, and scraped, for long enough before start to give a reading.
func New(w Workload, timing Timing, start time.Time, events ...Event) *Cluster {
	c := &Cluster{workload: w, timing: timing, start: start, replicas: w.Replicas}
	c.store.lag = timing.Lag
	c.now = start.Add(-2 * timing.Window / timing.Tick * timing.Tick)
	first := c.newRevision(w.Template)
	c.revisions = []*revision{first}
	for range w.Replicas {
		c.create(first, start.Add(-series.Day))
	}
	for _, p := range first.pods {
		p.changed = p.readyFrom
	}
	for c.now.Before(start) {
		c.prepare()
		c.serve()
	}
	c.events = events
	return c
}

// Run advances until the given time, and hands each tick to record. A nil autoscaler leaves the count as it is.
func (c *Cluster) Run(ctx context.Context, autoscaler Autoscaler, until time.Time, record func(Moment)) error {
	for c.now.Before(until) {
		if err := ctx.Err(); err != nil {
			return err
		}
		c.prepare()
		ready := c.Ready()
		if autoscaler != nil {
			if err := autoscaler.Act(ctx, c); err != nil {
				return err
			}
		}
		c.serve()
		c.previous.TakenByScaling = max(0, ready-c.previous.Ready)
		record(c.previous)
	}
	return nil
}

// Now returns the beginning of the present tick.
func (c *Cluster) Now() time.Time { return c.now }

// Store returns what has been scraped.
func (c *Cluster) Store() *Store { return &c.store }

// Replicas returns the count that the workload asks for.
func (c *Cluster) Replicas() int32 { return c.replicas }

// Scale sets the replicas. The controllers follow at once.
func (c *Cluster) Scale(replicas int32) {
	if replicas != c.replicas {
		c.replicas = replicas
		c.scaleInProportion()
		c.reconcile()
	}
}

// Ready counts the pods that serve.
func (c *Cluster) Ready() (n int32) {
	for p := range c.allPods() {
		if p.ready {
			n++
		}
	}
	return n
}

// Pods returns the pods as the API server has them. They must not be changed.
func (c *Cluster) Pods() []demand.Pod {
	if c.objects == nil {
		c.objects = make([]corev1.Pod, 0, c.pods)
		for p := range c.allPods() {
			c.objects = append(c.objects, p.object(c.now))
		}
	}
	return c.objects
}

func (c *Cluster) allPods() iter.Seq[*pod] {
	return func(yield func(*pod) bool) {
		for _, r := range c.revisions {
			for _, p := range r.pods {
				if !yield(p) {
					return
				}
			}
		}
	}
}

// every reports whether the present tick is one of those that recur from the start, with the given period and phase.
func (c *Cluster) every(period, phase time.Duration) bool {
	return (c.now.Sub(c.start)-phase)%period == 0
}

// prepare brings the cluster to the beginning of the tick.
func (c *Cluster) prepare() {
	for _, e := range c.events {
		if e.due(c.now.Sub(c.start), c.timing.Tick) {
			e.Do(c)
		}
	}
	for p := range c.allPods() {
		if p.probe(c.now, c.timing.Tick) {
			c.objects = nil
		}
	}
	c.reconcile()
	if c.every(c.timing.Scrape, 0) && !series.IsGap(c.previous.Load) && !c.now.Before(c.outageUntil) {
		c.store.scrape(c)
	}
	if c.timing.Resolution > 0 && c.every(c.timing.Resolution, 0) {
		c.metrics.scrape(c)
	}
}

// serve runs the pods until the end of the tick. If none is ready, the load stays on those that have served.
func (c *Cluster) serve() {
	m := Moment{At: c.now, Load: c.workload.Load(c.now), Replicas: c.replicas, Ready: c.Ready()}
	if !series.IsGap(m.Load) {
		c.load = m.Load
	}
	takesLoad := func(p *pod) bool {
		return p.ready || m.Ready == 0 && p.hasServed && !c.now.Before(p.started)
	}
	sharing := 0.0
	for p := range c.allPods() {
		if takesLoad(p) {
			sharing++
		}
	}
	for p := range c.allPods() {
		share := 0.0
		if takesLoad(p) {
			share = c.load / sharing
		}
		if used := c.run(p, share); takesLoad(p) {
			m.Usage += used
		}
	}
	c.previous = m
	c.now = c.now.Add(c.timing.Tick)
}

// run runs one pod's containers for a tick, and returns their usage.
func (c *Cluster) run(p *pod, share float64) float64 {
	if c.now.Before(p.started) {
		return 0
	}
	if p.containers == nil {
		for _, container := range p.revision.spec.Containers {
			c.containersMade++
			p.containers = append(p.containers, c.store.open(Series{Pod: p.name, Container: container.Name, Instance: c.containersMade}))
		}
	}
	total := 0.0
	for _, s := range p.containers {
		used := p.usage(c.now, share)
		if s.Container == "sidecar" {
			used = p.revision.Sidecar.Usage
		}
		c.account(s, used)
		total += used
	}
	return total
}

func (c *Cluster) account(s *Series, used float64) {
	if c.workload.Resource == corev1.ResourceCPU {
		s.value += used * c.timing.Tick.Seconds()
	} else {
		s.value = used
	}
}
