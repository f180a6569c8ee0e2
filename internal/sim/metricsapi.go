package sim

import (
	"time"

	corev1 "k8s.io/api/core/v1"

	"github.com/foresail-dev/foresail/internal/demand"
	"github.com/foresail-dev/foresail/internal/series"
)

// metricsAPI serves usage as metrics-server does. A measurement is one resolution old when it can first be read, and
// a container has none until it has been scraped twice.
type metricsAPI struct {
	served, next demand.Snapshot
	downUntil    time.Time
}

func (m *metricsAPI) scrape(c *Cluster) {
	m.served, m.next = m.next, m.served
	if m.next == nil {
		m.next = demand.Snapshot{}
	}
	clear(m.next)
	if series.IsGap(c.previous.Load) || c.now.Before(m.downUntil) {
		return
	}
	window := c.timing.Resolution
	for p := range c.allPods() {
		for _, s := range p.containers {
			earlier := s.polled
			s.polled = demand.Sample{At: c.now, Value: s.value}
			if c.now.Sub(earlier.At) != window {
				continue
			}
			amount := demand.Amount{Value: s.value, At: c.now, Window: window}
			if c.workload.Resource == corev1.ResourceCPU {
				amount.Value = (s.value - earlier.Value) / window.Seconds()
			}
			m.next[demand.Container{Pod: s.Pod, Name: s.Container}] = amount
		}
	}
}

// snapshot returns the answer at now, which is valid until the next scrape, or nil.
func (m *metricsAPI) snapshot(now time.Time) demand.Snapshot {
	if now.Before(m.downUntil) {
		return nil
	}
	return m.served
}
