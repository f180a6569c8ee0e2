package cluster

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/util/rand"

	"github.com/foresail-dev/foresail/internal/demand"
)

// Names of the metrics of cAdvisor and kube-state-metrics.
const (
	CPUMetric    = "container_cpu_usage_seconds_total"
	MemoryMetric = "container_memory_working_set_bytes"
	ReadyMetric  = "kube_pod_status_ready"
	OwnerMetric  = "kube_pod_owner"
)

// FateLabel, on a pod, makes it misbehave: it runs, burns CPU and is NeverReady, or it is Unschedulable.
const (
	FateLabel     = "fate"
	NeverReady    = "never-ready"
	Unschedulable = "unschedulable"

	neverReadyCores = 1.5
)

// App is the pods whose label app is Name, in a container also called app.
type App struct {
	Namespace, Name string
	// Startup is the time from a pod's creation until it is ready.
	Startup time.Duration
	// Cores is the total load, which the ready pods share equally. It is called from several goroutines.
	Cores func(time.Time) float64
	// CPUOnly keeps memory, and the series for whole pods, out of Prometheus, to keep a large fleet small.
	CPUOnly bool
	// StateMetrics adds each live pod's readiness, as kube-state-metrics reports it.
	StateMetrics bool
	// Store takes the past, in place of the cluster's Prometheus.
	Store *Store

	// counted is the time up to which seconds holds each pod's CPU. Nothing is served while it is zero.
	counted time.Time
	seconds map[string]float64
}

// Each pod's memory is a fixed part plus a part that follows its load.
const idleBytes, bytesPerCore = 100 << 20, 200 << 20

// coreSeconds integrates the load.
func (a *App) coreSeconds(from, to time.Time) float64 {
	const parts = 4
	width, sum := to.Sub(from)/parts, 0.0
	for i := range time.Duration(parts) {
		sum += a.Cores(from.Add(width*i+width/2)) * width.Seconds()
	}
	return sum
}

// series returns the series of one pod. The one without a container is the whole pod, and must not count twice.
func (a *App) series(pod string) []Labels {
	of := func(metric, container string) Labels {
		return Labels{"__name__": metric, "job": "kubelet", "instance": "node", "namespace": a.Namespace, "pod": pod, "container": container}
	}
	if a.CPUOnly {
		return []Labels{of(CPUMetric, "app")}
	}
	return []Labels{of(CPUMetric, "app"), of(CPUMetric, ""), of(MemoryMetric, "app")}
}

// podUsage is a pod's CPU seconds so far, and its memory now.
type podUsage struct{ seconds, bytes float64 }

// advance shares out the load up to now, and returns the usage of each pod. It returns nil if nothing is served.
func (a *App) advance(pods []*corev1.Pod, now time.Time) []podUsage {
	if a.counted.IsZero() || !now.After(a.counted) {
		return nil
	}
	// A pod's share is the part of the interval for which it was ready.
	shares, total := map[string]float64{}, 0.0
	for _, pod := range pods {
		if since, ready := demand.ReadySince(pod); ready {
			shares[pod.Name] = min(now.Sub(since), now.Sub(a.counted)).Seconds()
			total += shares[pod.Name]
		}
	}
	used := a.coreSeconds(a.counted, now)
	elapsed := now.Sub(a.counted)
	a.counted = now
	usages := make([]podUsage, len(pods))
	for i, pod := range pods {
		share := shares[pod.Name] / max(total, 1e-9)
		a.seconds[pod.Name] += used * share
		if pod.Labels[FateLabel] == NeverReady {
			a.seconds[pod.Name] += neverReadyCores * elapsed.Seconds()
		}
		usages[i] = podUsage{seconds: a.seconds[pod.Name], bytes: idleBytes + bytesPerCore*share*a.Cores(now)}
	}
	return usages
}

func (a *App) expose(w io.Writer, pods []*corev1.Pod, now time.Time) {
	for i, usage := range a.advance(pods, now) {
		pod := pods[i]
		if a.StateMetrics {
			a.exposeReadiness(w, pod)
		}
		if pod.Labels[FateLabel] == Unschedulable {
			continue
		}
		for _, labels := range a.series(pod.Name) {
			value, pairs := usage.seconds, []string{}
			if labels["__name__"] == MemoryMetric {
				value = usage.bytes
			}
			for name, text := range labels {
				if name != "__name__" {
					pairs = append(pairs, fmt.Sprintf("%s=%q", name, text))
				}
			}
			_, _ = fmt.Fprintf(w, "%s{%s} %g %d\n", labels["__name__"], strings.Join(pairs, ","), value, now.UnixMilli()) // a failed scrape shows as a gap
		}
	}
}

func (a *App) exposeReadiness(w io.Writer, pod *corev1.Pod) {
	value := 0
	if _, ready := demand.ReadySince(pod); ready {
		value = 1
	}
	_, _ = fmt.Fprintf(w, "%s{namespace=%q,pod=%q,uid=%q,condition=\"true\"} %d\n", ReadyMetric, a.Namespace, pod.Name, pod.UID, value)
}

// Backfill waits for the pods of an app to be ready, gives them a past of the given length, and starts their live metrics.
// The older half is under the names of pods that a rollout has since replaced.
func (c *Cluster) Backfill(ctx context.Context, app *App, length, every time.Duration) error {
	var pods []*corev1.Pod
	if err := Await(ctx, time.Minute, func() error {
		pods = c.Nodes.podsOf(app)
		if len(pods) == 0 || slices.ContainsFunc(pods, func(pod *corev1.Pod) bool { return pod.Status.Phase != corev1.PodRunning }) {
			return fmt.Errorf("the pods of %s are not ready", app.Name)
		}
		return nil
	}); err != nil {
		return err
	}
	end := time.Now()
	start := end.Add(-length / every * every)
	rollout := end.Add(-length / 2 / every * every)
	seconds := map[string]float64{}
	for _, pod := range pods {
		from := start
		if length >= 48*time.Hour && pod.Labels["pod-template-hash"] != "" {
			if _, err := c.writePod(ctx, app, app.Name+"-5d7c9b8f64-"+rand.String(5), len(pods), start, rollout, every); err != nil {
				return err
			}
			from = rollout
		}
		var err error
		if seconds[pod.Name], err = c.writePod(ctx, app, pod.Name, len(pods), from, end, every); err != nil {
			return err
		}
	}
	c.Nodes.mu.Lock()
	defer c.Nodes.mu.Unlock()
	app.counted, app.seconds = end, seconds
	return nil
}

// writePod stores the past of one of n equal pods, and returns its CPU seconds at the end.
func (c *Cluster) writePod(ctx context.Context, app *App, pod string, n int, from, to time.Time, every time.Duration) (float64, error) {
	var seconds float64
	for _, labels := range app.series(pod) {
		value := func(at time.Time) float64 { return idleBytes + bytesPerCore*app.Cores(at)/float64(n) }
		if labels["__name__"] == CPUMetric {
			seconds = 0
			value = func(at time.Time) float64 {
				seconds += app.coreSeconds(at.Add(-every), at) / float64(n)
				return seconds
			}
		}
		if err := cmp.Or(app.Store, &c.Prometheus.Store).Write(ctx, labels, from, to, every, value); err != nil {
			return 0, err
		}
	}
	return seconds, nil
}
