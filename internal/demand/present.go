package demand

import (
	"fmt"
	"time"

	corev1 "k8s.io/api/core/v1"

	"github.com/foresail-dev/foresail/internal/series"
)

// Sample is one scrape: CPU seconds so far, or bytes in use.
type Sample struct {
	At    time.Time
	Value float64
}

// Container names a container within a namespace.
type Container struct{ Pod, Name string }

// Usage holds each container's recent samples, oldest first.
type Usage map[Container][]Sample

// Reading is a metric's present state.
type Reading struct {
	// Total is the usage of the pods that serve, or a gap if nothing is known.
	Total float64
	// Measured counts the pods in Total.
	Measured int32
	// Unready counts the live pods that do not serve.
	Unready int32
	// Saturated counts the ready pods if most of those measured run at their CPU limit.
	Saturated int32
	// Missing, if not empty, says what data is absent or stale.
	Missing string
	// Settling, if not empty, says why Total may be too low for now although nothing is wrong.
	Settling string
}

// Unknown returns the reading of a metric that could not be read.
func Unknown(why string) Reading { return Reading{Total: series.Gap(), Missing: why} }

// Moment is the time of a reading, and the spans that apply.
type Moment struct {
	Now time.Time
	// Window is the age at which a sample is stale. A rate spans about half of it, or more.
	Window time.Duration
	// Startup is the age until which a pod's usage is taken for warming up.
	Startup time.Duration
}

// atLimit is the share of its limit from which a container counts as throttled.
const atLimit = 0.95

// Read sums the usage of the pods that serve, from samples taken after they became ready. A pod within its
// start-up time counts for no more than an average settled one, so the cost of starting never reads as demand.
// Pods without a reading count as nothing, which makes Total a lower bound: fit for scaling up always, and for
// scaling down only if Missing and Settling are empty.
func (s Selection) Read(pods []Pod, usage Usage, at Moment) Reading {
	var r Reading
	var ready, warming, missing, throttled int32
	var young []float64
	for i := range pods {
		pod := &pods[i]
		since, isReady := ReadySince(pod)
		if !Alive(pod) || len(s.containers(pod)) == 0 {
			continue
		}
		if !isReady {
			r.Unready++
			continue
		}
		ready++
		settled := pod.CreationTimestamp.Add(at.Startup)
		if settled.Before(since) {
			settled = since
		}
		if used, limited, ok := s.readPod(pod, usage, settled, at); ok {
			r.Total, r.Measured = r.Total+used, r.Measured+1
			if limited {
				throttled++
			}
		} else if used, _, ok := s.readPod(pod, usage, since, at); ok {
			young, warming = append(young, used), warming+1
		} else if at.Now.Sub(since) < 2*at.Window {
			warming++
		} else {
			missing++
		}
	}
	if 2*throttled > r.Measured && warming == 0 {
		r.Saturated = ready
	}
	if r.Measured == 0 {
		r.Total = series.Gap()
	} else {
		mean := r.Total / float64(r.Measured)
		for _, used := range young {
			r.Total, r.Measured = r.Total+min(used, mean), r.Measured+1
		}
		// In a large workload some pod is always starting or unscraped. A few count as average, and hold nothing up.
		if 10*(missing+warming) <= ready {
			r.Total, r.Measured, missing, warming = r.Total+mean*float64(ready-r.Measured), ready, 0, 0
		}
	}
	switch {
	case ready == 0 && s.Container != "":
		r.Missing = fmt.Sprintf("no ready pod has a container named %q", s.Container)
	case ready == 0:
		r.Missing = "no pod is ready"
	case missing > 0:
		r.Missing = fmt.Sprintf("Prometheus has no fresh %s samples for %d of %d ready pods", s.Resource, missing, ready)
	case warming > 0:
		r.Settling = "new pods are still warming up"
	}
	return r
}

func (s Selection) readPod(pod *Pod, usage Usage, since time.Time, at Moment) (used float64, limited, ok bool) {
	capped := 0.0 // the usage of the containers that are at their own limit
	for _, c := range s.containers(pod) {
		amount := s.readContainer(usage[Container{Pod: pod.Name, Name: c.Name}], since, at)
		if series.IsGap(amount) || amount < 0 {
			return 0, false, false
		}
		if limit := c.Resources.Limits[s.Resource]; limit.Sign() > 0 && amount >= atLimit*limit.AsApproximateFloat64() {
			capped += amount
		}
		used += amount
	}
	// A small sidecar at its limit says nothing about the load.
	limit, _ := s.sum(pod, limits)
	return used, s.Resource == corev1.ResourceCPU && (capped > used/2 || limit > 0 && used >= atLimit*limit), true
}

// readContainer takes the rate between real samples. PromQL's rate over a window that an outage has left half
// empty reads too low; this reads right, or not at all.
func (s Selection) readContainer(samples []Sample, since time.Time, at Moment) float64 {
	if len(samples) == 0 {
		return series.Gap()
	}
	newest := samples[len(samples)-1]
	if at.Now.Sub(newest.At) > at.Window || newest.At.Before(since) {
		return series.Gap()
	}
	if s.Resource != corev1.ResourceCPU {
		return newest.Value
	}
	for i := len(samples) - 2; i >= 0 && !samples[i].At.Before(since) && samples[i].Value <= samples[i+1].Value; i-- {
		if span := newest.At.Sub(samples[i].At); span >= at.Window*2/5 {
			return (newest.Value - samples[i].Value) / span.Seconds()
		}
	}
	return series.Gap()
}
