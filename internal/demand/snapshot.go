package demand

import (
	"time"

	corev1 "k8s.io/api/core/v1"
)

// Source is what has been measured of a namespace's containers: a [Usage] or a [Snapshot].
type Source interface {
	// measure returns a container's newest usage, if that is fresh and was all used after since.
	measure(resource corev1.ResourceName, c Container, since, now time.Time, window time.Duration) (measurement, bool)
	name() string
}

// Snapshot holds what the metrics API says of one resource.
type Snapshot map[Container]Amount

// Amount is the cores that a container used during the Window that ends At, or the bytes that it used then.
type Amount struct {
	Value  float64
	At     time.Time
	Window time.Duration
}

func (Snapshot) name() string { return "the metrics API" }

func (s Snapshot) measure(resource corev1.ResourceName, c Container, since, now time.Time, window time.Duration) (measurement, bool) {
	amount, ok := s[c]
	if !ok || now.Sub(amount.At) > window {
		return measurement{}, false
	}
	if resource != corev1.ResourceCPU {
		return measureMemory(Sample{At: amount.At, Value: amount.Value}, since, window)
	}
	from := amount.At.Add(-amount.Window)
	return measurement{amount: amount.Value, from: from, to: amount.At}, !from.Before(since)
}
