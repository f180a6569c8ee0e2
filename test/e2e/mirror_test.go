package e2e

import (
	"context"
	"math"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/prometheus/prometheus/model/value"
	corev1 "k8s.io/api/core/v1"

	"github.com/foresail-dev/foresail/internal/demand"
	"github.com/foresail-dev/foresail/internal/history"
	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/internal/sim"
	"github.com/foresail-dev/foresail/test/cluster"
)

// mirror copies what a simulated cluster scrapes into the real Prometheus, as it becomes visible.
type mirror struct {
	*scene
	store    *cluster.Store
	client   *history.Client
	resource corev1.ResourceName
	// stateMetrics adds what kube-state-metrics would report.
	stateMetrics bool
	// start suits a simulation of up to three days.
	start  time.Time
	copied time.Time
	ended  map[*sim.Series]bool
}

func newMirror(t *testing.T, store *cluster.Store, resource corev1.ResourceName, stateMetrics bool) *mirror {
	p := newPast(t, store)
	return &mirror{
		store:        store,
		scene:        p.scene,
		client:       p.client,
		resource:     resource,
		stateMetrics: stateMetrics,
		start:        series.Align(time.Now().Add(-4*series.Day), series.Day),
		ended:        map[*sim.Series]bool{},
	}
}

// eachStore runs a test on a Prometheus with kube-state-metrics, and on one without.
func eachStore(t *testing.T, resource corev1.ResourceName, test func(*mirror)) {
	for name, stateMetrics := range map[string]bool{"with kube-state-metrics": true, "without": false} {
		t.Run(string(resource)+" "+name, func(t *testing.T) { test(newMirror(t, &local.Prometheus.Store, resource, stateMetrics)) })
	}
}

func (m *mirror) copy(ctx context.Context, c *sim.Cluster) error {
	visible := c.Store().Visible(c.Now())
	var streams []cluster.Stream
	for _, s := range c.Store().Series() {
		samples := s.Between(m.copied, visible)
		if s.Container != "" {
			streams = append(streams, cluster.Stream{Labels: m.containerLabels(s), Samples: samples})
		} else if m.stateMetrics {
			streams = append(streams, m.stateOf(s, samples, visible)...)
		}
	}
	m.copied = visible
	return m.store.WriteStreams(ctx, streams...)
}

func (m *mirror) containerLabels(s *sim.Series) cluster.Labels {
	metric := cluster.CPUMetric
	if m.resource == corev1.ResourceMemory {
		metric = cluster.MemoryMetric
	}
	return cluster.Labels{"__name__": metric, "namespace": m.namespace, "pod": s.Pod, "container": s.Container, "id": strconv.Itoa(s.Instance)}
}

// stateOf returns a pod's readiness and owner. Both go stale at the first scrape after its deletion.
func (m *mirror) stateOf(s *sim.Series, readiness []demand.Sample, visible time.Time) []cluster.Stream {
	scrape := sim.DefaultTiming().Scrape
	if missed := series.Align(s.Ended.Add(scrape-1), scrape); !s.Ended.IsZero() && !missed.After(visible) && !m.ended[s] {
		m.ended[s] = true
		readiness = append(readiness[:len(readiness):len(readiness)], demand.Sample{At: missed, Value: math.Float64frombits(value.StaleNaN)})
	}
	uid := strconv.Itoa(s.Instance)
	owner := s.Pod[:strings.LastIndex(s.Pod, "-")]
	return []cluster.Stream{
		{Labels: cluster.Labels{"__name__": cluster.ReadyMetric, "namespace": m.namespace, "pod": s.Pod, "uid": uid, "condition": "true"}, Samples: readiness},
		// Queries only ask whether this series is there.
		{Labels: cluster.Labels{"__name__": cluster.OwnerMetric, "namespace": m.namespace, "pod": s.Pod, "uid": uid, "owner_name": owner}, Samples: readiness},
	}
}

// history implements sim.History with the operator's own PromQL.
func (m *mirror) history(ctx context.Context, c *sim.Cluster, past demand.Past, from, to time.Time, step time.Duration) (demand.Record, error) {
	if err := m.copy(ctx, c); err != nil {
		return demand.Record{}, err
	}
	return m.client.Load(ctx, history.Source{Namespace: m.namespace, Owners: []history.Owner{{Name: sim.Name}}, Past: past}, from, to, step)
}
