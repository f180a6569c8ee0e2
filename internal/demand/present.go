package demand

import (
	"fmt"
	"time"

	corev1 "k8s.io/api/core/v1"
)

// Timing holds the spans that apply to a reading.
type Timing struct {
	// Window is the age at which a sample is stale. A rate spans about half of it, or more.
	Window time.Duration
	// Warmup is the age until which a ready pod's usage may be the cost of starting.
	Warmup time.Duration
}

// unscrapedOneIn is the share of serving pods that may lack samples: in a large workload some pod always does.
const unscrapedOneIn = 10

// Read measures the pods that count, from samples taken since they were first ready.
func (s Selection) Read(census Census, source Source, timing Timing) Reading {
	reader := podReader{Selection: s, source: source, now: census.Now, window: timing.Window}
	t := tally{busy: make([]podUsage, 0, census.Serving)}
	for _, m := range census.members {
		reader.containers = s.appendContainers(reader.containers[:0], m.pod)
		if len(reader.containers) == 0 {
			continue
		}
		t.counted++
		if m.serving {
			t.serving++
		} else if waitingReason(m.pod) != "" { // its last samples are from before the others took over its load
			continue
		}
		settledAt := m.pod.CreationTimestamp.Add(timing.Warmup)
		if settledAt.Before(m.firstReady) {
			settledAt = m.firstReady
		}
		if used, ok := reader.read(m.pod, settledAt); ok {
			t.addSettled(used, m.serving && !m.changed.After(used.from))
		} else if used, ok := reader.read(m.pod, m.firstReady); ok {
			t.addWarming(used)
		} else if m.serving && census.Now.Sub(m.changed) < 2*timing.Window {
			t.tooNew = append(t.tooNew, m.changed)
		} else if m.serving {
			t.unscraped++
		}
	}

	r := t.reading(census)
	switch {
	case t.counted == 0 && s.Container != "":
		r.Missing = fmt.Sprintf("no ready pod has a container named %q", s.Container)
	case t.serving == 0:
		r.Missing = "no pod is ready"
	case unscrapedOneIn*t.unscraped > t.serving:
		r.Missing = fmt.Sprintf("%s has no fresh %s samples for %d of %d ready pods", source.name(), s.Resource, t.unscraped, t.serving)
	case r.Settled == 0:
		r.Settling = "new pods are still warming up"
	case len(t.busy) == 0: // the load may have been on pods that have gone, and these do not tell how much
		r.Settling = "no pod was ready for all of the time that was measured"
	}
	return r
}

// podUsage is what one pod uses.
type podUsage struct {
	measurement
	// capacity is the usage at which it would near its CPU limit, or zero.
	capacity  float64
	throttled bool
}

// podReader reads one pod after another.
type podReader struct {
	Selection
	source Source
	now    time.Time
	window time.Duration
	// containers are those of the pod in hand.
	containers []grant
}

// Shares of a CPU limit: from atLimit a container counts as throttled, and up to nearLimit it has room for noise.
const atLimit, nearLimit = 0.95, 0.9

func (r *podReader) read(pod *Pod, since time.Time) (podUsage, bool) {
	var used podUsage
	var requests, first float64
	for i, c := range r.containers {
		m, ok := r.source.measure(r.Resource, Container{Pod: pod.Name, Name: c.name}, since, r.now, r.window)
		if !ok {
			return podUsage{}, false
		}
		used.measurement = used.plus(m)
		requests += c.request
		if i == 0 {
			first = m.amount
		}
	}
	if r.Resource != corev1.ResourceCPU {
		return used, true
	}
	// A sidecar at its limit says nothing about the load. Some are injected before the main container.
	if main := r.containers[0]; 2*main.request >= requests && 2*first > used.amount {
		used.noteLimit(first, main.limit)
	}
	used.noteLimit(used.amount, r.wholePod(pod).limit)
	return used, true
}

// noteLimit takes a limit, or zero, and the part of the usage that it applies to.
func (u *podUsage) noteLimit(part, limit float64) {
	if limit == 0 {
		return
	}
	u.throttled = u.throttled || part >= atLimit*limit
	if capacity := u.amount - part + nearLimit*limit; u.capacity == 0 || capacity < u.capacity {
		u.capacity = capacity
	}
}

// plus returns the sum of two measurements, over the time that either covers.
func (m measurement) plus(other measurement) measurement {
	m.amount += other.amount
	if m.from.IsZero() || other.from.Before(m.from) {
		m.from = other.from
	}
	if other.to.After(m.to) {
		m.to = other.to
	}
	return m
}
