package e2e

import (
	"fmt"
	"maps"
	"strings"
	"testing"
	"time"

	corev1 "k8s.io/api/core/v1"

	"github.com/foresail-dev/foresail/internal/demand"
	"github.com/foresail-dev/foresail/internal/fixture"
	"github.com/foresail-dev/foresail/internal/history"
	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/test/cluster"
)

// past is an hour of hand-made series in a real store, for the Deployment api. Times are in minutes.
type past struct {
	*scene
	start  time.Time
	store  *cluster.Store
	client *history.Client
}

const oldPod, newPod = "api-5d7c9b8f64-zzzzz", "api-6f8b7c5d94-bbbbb"

// realStores returns the servers that the queries must work on.
func realStores() map[string]*cluster.Store {
	return map[string]*cluster.Store{"Prometheus": &local.Prometheus.Store, "VictoriaMetrics": victoria}
}

// eachPast runs a test on each of the real stores.
func eachPast(t *testing.T, test func(*past)) {
	for name, store := range realStores() {
		t.Run(name, func(t *testing.T) { test(newPast(t, store)) })
	}
}

func newPast(t *testing.T, store *cluster.Store) *past {
	p := &past{scene: newScene(t), store: store, start: series.Align(time.Now().Add(-2*time.Hour), fixture.Step)}
	options := history.DefaultOptions()
	options.URL = store.URL
	var err error
	p.client, err = history.NewClient(options)
	p.must(err)
	return p
}

func (p *past) at(minute float64) time.Time {
	return p.start.Add(time.Duration(minute * float64(time.Minute)))
}

func (p *past) write(metric, pod string, more cluster.Labels, from, to float64, value func(minute float64) float64) {
	labels := cluster.Labels{"__name__": metric, "namespace": p.namespace, "pod": pod, "container": "app"}
	maps.Copy(labels, more)
	p.must(p.store.Write(p.Context(), labels, p.at(from), p.at(to), 15*time.Second,
		func(at time.Time) float64 { return value(at.Sub(p.start).Minutes()) }))
}

// run gives a container one core and one byte.
func (p *past) run(pod string, more cluster.Labels, from, to float64) {
	p.write(cluster.CPUMetric, pod, more, from, to, func(minute float64) float64 { return 60 * (minute - from) })
	p.write(cluster.MemoryMetric, pod, more, from, to, func(float64) float64 { return 1 })
}

func (p *past) owner(pod, name string) {
	p.write(cluster.OwnerMetric, pod, cluster.Labels{"owner_name": name, "container": ""}, 0, 60, func(float64) float64 { return 1 })
}

// load returns the steps from minute 20 to 50.
func (p *past) load(resource corev1.ResourceName, startup time.Duration) []float32 {
	p.Helper()
	source := history.Source{
		Namespace: p.namespace,
		Owners:    []history.Owner{{Name: "api"}},
		Past:      demand.Past{Selection: demand.Selection{Resource: resource}, Warmup: startup, ReadyAfter: startup},
	}
	record, err := p.client.Load(p.Context(), source, p.at(20), p.at(50), fixture.Step)
	p.must(err)
	return record.Total
}

func (p *past) require(resource corev1.ResourceName, startup time.Duration, want string) {
	p.Helper()
	if got := fmt.Sprintf("%.1f", p.load(resource, startup)); got != want {
		p.Errorf("%s is %s, want %s", resource, got, want)
	}
}

const allOnes = "[1.0 1.0 1.0 1.0 1.0 1.0]"

func TestWhatMustNotCountIsLeftOutOfTheHistory(t *testing.T) {
	t.Parallel()
	for name, add := range map[string]func(*past){
		"siblings with the same prefix": func(p *past) { p.run("api-worker-5d7c9b8f64-x2x4z", nil, 0, 60) },
		"a lookalike of another owner": func(p *past) {
			p.run("api-db-x2x4z", nil, 0, 60)
			p.owner("api-db-x2x4z", "api-db-owner")
			p.owner(oldPod, "api-5d7c9b8f64")
		},
		"series for the whole pod and its sandbox": func(p *past) {
			p.run(oldPod, cluster.Labels{"container": ""}, 0, 60)
			p.run(oldPod, cluster.Labels{"container": "POD"}, 0, 60)
		},
		"a second kubelet Service": func(p *past) { p.run(oldPod, cluster.Labels{"service": "second"}, 0, 60) },
		"a second Prometheus replica": func(p *past) {
			p.run(oldPod, cluster.Labels{"replica": "b"}, 0, 60)
			p.owner(oldPod, "api-5d7c9b8f64")
			p.write(cluster.OwnerMetric, oldPod, cluster.Labels{"owner_name": "api-5d7c9b8f64", "replica": "b"}, 0, 60, func(float64) float64 { return 1 })
		},
		"a dead container that lingers": func(p *past) {
			p.write(cluster.CPUMetric, oldPod, cluster.Labels{"id": "dead"}, 0, 34, func(float64) float64 { return 500 })
			p.write(cluster.MemoryMetric, oldPod, cluster.Labels{"id": "dead"}, 0, 34, func(float64) float64 { return 1 })
		},
		"cAdvisor beside the kubelet's resource endpoint": func(p *past) { p.run(oldPod, cluster.Labels{"id": "a"}, 0, 60) },
	} {
		t.Run(name, func(t *testing.T) {
			eachPast(t, func(p *past) {
				p.run(oldPod, nil, 0, 60)
				add(p)
				p.require(corev1.ResourceCPU, time.Minute, allOnes)
				p.require(corev1.ResourceMemory, time.Minute, allOnes)
				usage, err := p.client.Usage(t.Context(), p.namespace, corev1.ResourceCPU, p.at(35))
				pod := fixture.Pod(oldPod, p.start, p.start)
				census := new(demand.Roster).Update(p.at(35), 1, []corev1.Pod{pod}, 0)
				got := demand.Selection{Resource: corev1.ResourceCPU}.Read(census, usage, demand.Timing{Window: 2 * time.Minute})
				if err != nil || got.Usage(1) != 1 {
					p.Errorf("the present reading is %+v, %v", got, err)
				}
			})
		})
	}
}

func TestASecondOwnerThatIsNoControllerHidesNoPod(t *testing.T) {
	t.Parallel()
	eachPast(t, func(p *past) {
		p.run(oldPod, nil, 0, 60)
		p.owner(oldPod, "api-5d7c9b8f64")
		group := cluster.Labels{"owner_name": "a-group", "owner_is_controller": "false", "container": ""}
		p.write(cluster.OwnerMetric, oldPod, group, 0, 60, func(float64) float64 { return 1 })
		p.require(corev1.ResourceCPU, 0, allOnes)
		p.require(corev1.ResourceMemory, 0, allOnes)
	})
}

func TestAContainerThatRestartsInMidStepCountsInFull(t *testing.T) {
	t.Parallel()
	eachPast(t, func(p *past) {
		p.run(oldPod, cluster.Labels{"id": "first"}, 0, 32.5)
		p.run(oldPod, cluster.Labels{"id": "second"}, 32.5, 60)
		p.require(corev1.ResourceCPU, 0, allOnes)
		p.require(corev1.ResourceMemory, 0, allOnes)
	})
}

func TestTheHistoryRunsOnThroughARollout(t *testing.T) {
	t.Parallel()
	eachPast(t, func(p *past) {
		p.run(oldPod, nil, 0, 32.5)
		p.run(newPod, nil, 32.5, 60)
		p.require(corev1.ResourceCPU, 0, allOnes)
		p.require(corev1.ResourceMemory, 0, allOnes)
	})
}

func TestARollingUpdateCountsEachPodForItsPartOfAStep(t *testing.T) {
	t.Parallel()
	eachPast(t, func(p *past) {
		for i, suffix := range "bcdfghjk" {
			replaced := 30.5 + float64(i)/2
			for pod, life := range map[string][2]float64{oldPod[:len(oldPod)-1]: {0, replaced}, newPod[:len(newPod)-1]: {replaced, 60}} {
				p.write(cluster.CPUMetric, pod+string(suffix), nil, life[0], life[1], func(minute float64) float64 { return 30 * (minute - life[0]) })
			}
		}
		for _, cores := range p.load(corev1.ResourceCPU, 0) {
			fixture.Near(p, "a step", float64(cores), 4, 0.2)
		}
	})
}

func TestWarmingPodsAreLeftOutOfTheHistory(t *testing.T) {
	t.Parallel()
	eachPast(t, func(p *past) {
		p.run(oldPod, nil, 0, 60)
		p.write(cluster.CPUMetric, newPod, nil, 31, 60, func(minute float64) float64 { // four cores for three minutes, and then one
			return 60*(minute-31) + 180*min(minute-31, 3)
		})
		p.require(corev1.ResourceCPU, 3*time.Minute, "[1.0 1.0 1.2 2.0 2.0 2.0]")
	})
}

func TestAnOutageIsAGapAndNotADip(t *testing.T) {
	t.Parallel()
	eachPast(t, func(p *past) {
		p.write(cluster.CPUMetric, oldPod, nil, 0, 60, func(minute float64) float64 {
			if minute > 27 && minute < 38 {
				return series.Gap()
			}
			return 60 * minute
		})
		p.require(corev1.ResourceCPU, 0, "[1.0 NaN NaN NaN 1.0 1.0]")
	})
}

func TestTwoWeeksAtOneMinuteLoadInChunksForTheCommandLine(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	s.setDemand(5.5)
	s.apply(workload("Deployment", "replicas: 1"))
	s.must(local.Backfill(t.Context(), s.app, 14*series.Day+time.Hour, 30*time.Second))
	flags := []string{"--prometheus-url=" + local.Prometheus.URL, "--predictor=LastValue", "--step=1m", "--span=2w", "--history=2h",
		"--test-from=" + time.Now().Add(-time.Hour).Format(time.RFC3339)}
	out, err := local.Exec(t.Context(), "", binary, append([]string{"backtest", "--query=vector(time())"}, flags...)...)
	s.must(err)
	s.must(contains(out, "20160 steps of 1m"))

	out, err = local.Exec(t.Context(), "", binary, append([]string{"simulate", "--workload=" + s.namespace + "/deployment/web", "--per-pod=1"}, flags...)...)
	s.must(err)
	s.must(contains(out, "20160 steps of 1m"))
	_, suggested, _ := strings.Cut(out, "# Observe")
	s.must(contains(s.kubectl("#"+suggested, "apply", "-f", "-"), "workloadforecast.foresail.dev/web created"))
}
