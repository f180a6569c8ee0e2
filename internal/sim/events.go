package sim

import (
	"slices"
	"time"
)

// Event is something that happens to the workload.
type Event struct {
	// At is the time since the start. If Every is not zero, it recurs from then on.
	At, Every time.Duration
	Do        func(*Cluster)
}

func (e Event) due(elapsed, tick time.Duration) bool {
	since := elapsed - e.At
	if since > 0 && e.Every > 0 {
		since %= e.Every
	}
	return since >= 0 && since < tick
}

// Rollout replaces the pods of a Deployment with those of a new template.
func Rollout(t Template, s Strategy) func(*Cluster) {
	return func(c *Cluster) {
		c.strategy = s
		c.revisions = append(c.revisions, c.newRevision(t))
	}
}

// Unready makes the n oldest pods fail their probe for a time. They keep running.
func Unready(n int, span time.Duration) func(*Cluster) {
	return toOldest(n, func(c *Cluster, p *pod) {
		if until := c.now.Add(span); until.After(p.readyFrom) {
			p.readyFrom = until
		}
	})
}

// Crash ends the containers of the n oldest pods. They start again after the back-off.
func Crash(n int, backoff time.Duration) func(*Cluster) {
	return toOldest(n, func(c *Cluster, p *pod) {
		if p.containers != nil {
			c.stopContainers(p)
			p.restarts++
			p.start(c.now.Add(backoff))
		}
	})
}

// Evict deletes the n oldest pods of a Deployment, which replaces them.
func Evict(n int) func(*Cluster) {
	return toOldest(n, (*Cluster).remove)
}

// Outage stops all measurements for a time.
func Outage(span time.Duration) func(*Cluster) {
	return func(c *Cluster) {
		PrometheusOutage(span)(c)
		MetricsAPIOutage(span)(c)
	}
}

// PrometheusOutage stops its scrapes for a time.
func PrometheusOutage(span time.Duration) func(*Cluster) {
	return func(c *Cluster) { c.outageUntil = c.now.Add(span) }
}

// MetricsAPIOutage stops the metrics API for a time.
func MetricsAPIOutage(span time.Duration) func(*Cluster) {
	return func(c *Cluster) { c.metrics.downUntil = c.now.Add(span) }
}

func toOldest(n int, do func(*Cluster, *pod)) func(*Cluster) {
	return func(c *Cluster) {
		pods := slices.Collect(c.allPods())
		for _, p := range pods[:min(n, len(pods))] {
			do(c, p)
		}
	}
}
