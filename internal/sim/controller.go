package sim

import (
	"fmt"
	"math"
	"slices"
	"time"
)

// reconcile does what the workload's controllers do, until nothing is left for them to do.
func (c *Cluster) reconcile() {
	if c.workload.OneByOne {
		c.reconcileStatefulSet()
		return
	}
	rolling := len(c.revisions) > 1
	c.rollOut()
	c.reconcileReplicaSets()
	if rolling { // old pods that went have made room for new ones
		c.rollOut()
		c.reconcileReplicaSets()
	}
}

func (c *Cluster) newest() *revision { return c.revisions[len(c.revisions)-1] }

// reconcileStatefulSet removes the highest ordinals, and creates a pod only while all others are ready.
func (c *Cluster) reconcileStatefulSet() {
	set := c.newest()
	for int32(len(set.pods)) > c.replicas {
		c.remove(set.pods[len(set.pods)-1])
	}
	for int32(len(set.pods)) < c.replicas && c.Ready() == int32(len(set.pods)) && c.withinQuota() {
		c.create(set, c.now)
	}
}

func (c *Cluster) reconcileReplicaSets() {
	for _, r := range c.revisions {
		for int32(len(r.pods)) > r.replicas {
			c.remove(c.firstToGo(r))
		}
	}
	for _, r := range c.revisions {
		for int32(len(r.pods)) < r.replicas && c.withinQuota() {
			c.create(r, c.now)
		}
	}
	newest := c.newest()
	c.revisions = slices.DeleteFunc(c.revisions, func(r *revision) bool { return r != newest && r.replicas == 0 })
}

// firstToGo returns the youngest pod that is not ready or, if all are, the youngest.
func (c *Cluster) firstToGo(r *revision) *pod {
	for _, p := range slices.Backward(r.pods) {
		if !p.ready {
			return p
		}
	}
	return r.pods[len(r.pods)-1]
}

func (c *Cluster) surge() int32 { return int32(math.Ceil(c.strategy.Surge * float64(c.replicas))) }

func (c *Cluster) askedOfReplicaSets() (total int32) {
	for _, r := range c.revisions {
		total += r.replicas
	}
	return total
}

// rollOut moves replicas to the newest revision, as far as the strategy allows.
func (c *Cluster) rollOut() {
	newest := c.newest()
	if len(c.revisions) == 1 {
		newest.replicas = c.replicas
		return
	}
	room := max(0, c.replicas+c.surge()-c.askedOfReplicaSets())
	newest.replicas = min(c.replicas, newest.replicas+room)

	unavailable := int32(c.strategy.Unavailable * float64(c.replicas))
	if unavailable == 0 && c.surge() == 0 {
		unavailable = 1
	}
	leastAvailable := c.replicas - unavailable
	older := c.revisions[:len(c.revisions)-1]

	// Old pods that are not available go first, and then as many available ones as can be spared.
	spare := c.askedOfReplicaSets() - leastAvailable - (newest.replicas - c.available(newest))
	if spare <= 0 {
		return
	}
	for _, old := range older {
		cut := min(old.replicas-c.available(old), spare)
		old.replicas -= cut
		spare -= cut
	}
	spare = -leastAvailable
	for _, r := range c.revisions {
		spare += c.available(r)
	}
	for _, old := range older {
		cut := max(0, min(old.replicas, spare))
		old.replicas -= cut
		spare -= cut
	}
}

func (c *Cluster) available(r *revision) (n int32) {
	for _, p := range r.pods {
		if p.ready && c.now.Sub(p.changed) >= c.strategy.MinReady {
			n++
		}
	}
	return min(n, r.replicas)
}

// scaleInProportion spreads a change of the replicas over the ReplicaSets of a rollout. The largest takes what
// rounding leaves over.
func (c *Cluster) scaleInProportion() {
	before := c.askedOfReplicaSets()
	if len(c.revisions) == 1 || before == 0 {
		return
	}
	allowed := c.replicas + c.surge()
	largest := slices.MaxFunc(c.revisions, func(a, b *revision) int { return int(a.replicas - b.replicas) })
	for _, r := range c.revisions {
		r.replicas = int32(math.Round(float64(r.replicas) * float64(allowed) / float64(before)))
	}
	largest.replicas = max(0, largest.replicas+allowed-c.askedOfReplicaSets())
}

func (c *Cluster) withinQuota() bool { return c.workload.Quota == 0 || c.pods < c.workload.Quota }

func (c *Cluster) create(r *revision, at time.Time) {
	c.podsMade++
	c.pods++
	p := &pod{name: generatedName(r.owner.Name, suffixLetters, c.podsMade), revision: r, created: at, scheduled: at}
	if c.workload.OneByOne {
		p.name = fmt.Sprintf("%s-%d", Name, len(r.pods))
	}
	switch {
	case r.Unschedulable:
		p.scheduled = never
	case c.workload.Room > 0 && c.pods > c.workload.Room && at.Equal(c.now):
		p.scheduled = at.Add(c.workload.NodeWait)
	}
	p.changed = p.scheduled
	p.start(p.scheduled)
	p.probe(c.now, c.timing.Tick)
	p.readiness = c.store.open(Series{Pod: p.name, Instance: c.podsMade})
	r.pods = append(r.pods, p)
	c.objects = nil
}

func (c *Cluster) remove(p *pod) {
	c.pods--
	i := len(p.revision.pods) - 1
	for p.revision.pods[i] != p {
		i--
	}
	p.revision.pods = slices.Delete(p.revision.pods, i, i+1)
	p.readiness.Ended = c.now
	c.stopContainers(p)
}

func (c *Cluster) stopContainers(p *pod) {
	for _, s := range p.containers {
		s.Ended = c.now
	}
	p.containers = nil
	c.objects = nil
}
