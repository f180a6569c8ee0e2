package podmetrics

import (
	"math"
	"time"

	corev1 "k8s.io/api/core/v1"
	"k8s.io/metrics/pkg/apis/metrics/v1beta1"

	"github.com/foresail-dev/foresail/internal/demand"
)

// Snapshots holds a snapshot of CPU and one of memory. A resource of which nothing is known has none.
type Snapshots map[corev1.ResourceName]demand.Snapshot

// maxClockSkew is how far a node's clock may be ahead. A later sample would pass for fresh long after it was taken.
const maxClockSkew = time.Minute

// snapshotsOf leaves out whatever is no measurement, so that it counts as unknown and never as zero.
func snapshotsOf(pods []v1beta1.PodMetrics, now time.Time) Snapshots {
	snapshots := Snapshots{}
	for i := range pods {
		pod := &pods[i]
		if pod.Timestamp.Unix() <= 0 || pod.Timestamp.Sub(now) > maxClockSkew || pod.Window.Duration <= 0 {
			continue
		}
		for _, container := range pod.Containers {
			for resource, quantity := range container.Usage {
				value := quantity.AsApproximateFloat64()
				if !isMeasurement(resource, value) {
					continue
				}
				if snapshots[resource] == nil {
					snapshots[resource] = make(demand.Snapshot, len(pods))
				}
				key := demand.Container{Pod: pod.Name, Name: container.Name}
				snapshots[resource][key] = demand.Amount{Value: value, At: pod.Timestamp.Time, Window: pod.Window.Duration}
			}
		}
	}
	return snapshots
}

// isMeasurement allows an idle CPU, but no empty memory, which is what prometheus-adapter gives for a missing series.
func isMeasurement(resource corev1.ResourceName, value float64) bool {
	switch {
	case math.IsInf(value, 0):
		return false
	case resource == corev1.ResourceCPU:
		return value >= 0
	default:
		return resource == corev1.ResourceMemory && value > 0
	}
}
