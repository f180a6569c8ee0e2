package demand

import (
	"time"

	corev1 "k8s.io/api/core/v1"
)

// Sample is one scrape: CPU seconds so far, or bytes in use.
type Sample struct {
	At    time.Time
	Value float64
}

// Container names a container within a namespace.
type Container struct{ Pod, Name string }

// Usage holds each container's recent samples in Prometheus, oldest first.
type Usage map[Container][]Sample

func (Usage) name() string { return "Prometheus" }

// UsageSpan returns how far back the samples of a reading must reach, given the window after which one is stale.
func UsageSpan(resource corev1.ResourceName, window time.Duration) time.Duration {
	if resource == corev1.ResourceCPU {
		return 2 * window
	}
	return window
}

// measurement is the usage between two samples or, for memory, at one.
type measurement struct {
	amount   float64
	from, to time.Time
}

// measure takes the rate between real samples, none of them before since. PromQL's rate over a window that an
// outage has left half empty reads too low; this reads right, or not at all.
func (u Usage) measure(resource corev1.ResourceName, c Container, since, now time.Time, window time.Duration) (measurement, bool) {
	samples := u[c]
	if len(samples) == 0 {
		return measurement{}, false
	}
	newest := samples[len(samples)-1]
	if now.Sub(newest.At) > window || newest.At.Before(since) {
		return measurement{}, false
	}
	if resource != corev1.ResourceCPU {
		return measureMemory(newest, since, window)
	}
	for i := len(samples) - 2; i >= 0; i-- {
		oldest := samples[i]
		if counterWasReset := oldest.Value > samples[i+1].Value; counterWasReset || oldest.At.Before(since) {
			break
		}
		if span := newest.At.Sub(oldest.At); span >= window*2/5 {
			return measurement{amount: (newest.Value - oldest.Value) / span.Seconds(), from: oldest.At, to: newest.At}, true
		}
	}
	return measurement{}, false
}

// measureMemory takes a sample to be of the quarter of a window before it, since a pod that has only just begun to
// serve, or to serve again, has yet to take its share.
func measureMemory(s Sample, since time.Time, window time.Duration) (measurement, bool) {
	from := s.At.Add(-window / 4)
	return measurement{amount: s.Value, from: from, to: s.At}, !from.Before(since)
}
