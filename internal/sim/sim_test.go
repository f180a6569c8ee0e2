package sim

import (
	"fmt"
	"slices"
	"testing"
	"time"

	corev1 "k8s.io/api/core/v1"

	"github.com/foresail-dev/foresail/internal/example"
	"github.com/foresail-dev/foresail/internal/fixture"
)

const tick = 15 * time.Second

func workload(replicas int32, startup time.Duration) Workload {
	return Workload{
		Resource: corev1.ResourceCPU,
		Load:     func(time.Time) float64 { return 4 },
		Template: Template{Request: 1, Startup: startup},
		Replicas: replicas,
	}
}

func scaleTo(replicas int32) func(*Cluster) { return func(c *Cluster) { c.Scale(replicas) } }

// follow returns the pods that exist and those that are ready in each tick.
func follow(t *testing.T, w Workload, ticks time.Duration, events ...Event) string {
	t.Helper()
	c := New(w, DefaultTiming(), fixture.Monday, events...)
	var counts []string
	err := c.Run(t.Context(), nil, fixture.Monday.Add(ticks*tick), func(m Moment) {
		counts = append(counts, fmt.Sprintf("%d/%d", m.Ready, c.pods))
	})
	if err != nil {
		t.Fatal(err)
	}
	return fmt.Sprint(counts)
}

func TestPodsComeAndGoAsTheirControllersHaveThem(t *testing.T) {
	quick := workload(4, 2*tick)
	with := func(change func(*Workload)) Workload {
		w := quick
		change(&w)
		return w
	}
	broken := Template{Request: 1, NeverReady: true}
	for name, c := range map[string]struct {
		workload Workload
		events   []Event
		want     string
	}{
		"a start-up is never cut short": {workload(4, 20*time.Second), []Event{{Do: scaleTo(6)}}, "[4/6 4/6 6/6 6/6 6/6 6/6]"},
		"pods that are not ready go first": {
			quick, []Event{{Do: scaleTo(8)}, {At: tick, Do: scaleTo(5)}}, "[4/8 4/5 5/5 5/5 5/5 5/5]",
		},
		"one by one":       {with(func(w *Workload) { w.OneByOne = true }), []Event{{Do: scaleTo(6)}}, "[4/5 4/5 5/6 5/6 6/6 6/6]"},
		"a quota":          {with(func(w *Workload) { w.Quota = 5 }), []Event{{Do: scaleTo(8)}}, "[4/5 4/5 5/5 5/5 5/5 5/5]"},
		"a wait for nodes": {with(func(w *Workload) { w.Room, w.NodeWait = 5, 3*tick }), []Event{{Do: scaleTo(7)}}, "[4/7 4/7 5/7 5/7 5/7 7/7]"},
		"a rollout with surge": {
			quick, []Event{{Do: Rollout(quick.Template, Strategy{Surge: 0.5})}}, "[4/6 4/6 4/6 4/6 4/4 4/4]",
		},
		"a rollout in waves": {
			quick, []Event{{Do: Rollout(quick.Template, Strategy{Unavailable: 0.5})}}, "[2/4 2/4 2/4 2/4 4/4 4/4]",
		},
		"a stuck rollout scales in proportion": {
			quick, []Event{{Do: Rollout(broken, Strategy{Surge: 0.25, Unavailable: 0.25})}, {At: tick, Do: scaleTo(12)}},
			"[3/5 3/15 3/15 9/15 9/15 9/15]",
		},
		"a crash":     {quick, []Event{{Do: Crash(1, tick)}}, "[3/4 3/4 3/4 4/4 4/4 4/4]"},
		"an eviction": {quick, []Event{{Do: Evict(3)}}, "[1/4 1/4 4/4 4/4 4/4 4/4]"},
		"a flap":      {quick, []Event{{Every: 3 * tick, Do: Unready(1, tick)}}, "[3/4 4/4 4/4 3/4 4/4 4/4]"},
	} {
		if got := follow(t, c.workload, 6, c.events...); got != c.want {
			t.Errorf("%s: %s, want %s", name, got, c.want)
		}
	}
}

func TestTheHPAFollowsTheControllersRule(t *testing.T) {
	for name, c := range map[string]struct {
		load         []float64
		startupTicks int
		want         []int32
	}{
		"it answers a leap in 30 s":        {[]float64{10, 15, 15, 15}, 0, []int32{10, 10, 10, 15}},
		"the tolerance holds both ways":    {[]float64{10, 10.9, 9.1, 9.1, 9.1, 9.1, 9.1}, 0, []int32{10, 10, 10, 10, 10, 10, 10}},
		"it doubles, or adds four":         {[]float64{1, 99, 99, 99, 99, 99}, 0, []int32{1, 1, 1, 5, 10, 20}},
		"the window holds a scale-down":    {[]float64{10, 2, 2, 2, 2, 2, 2}, 0, []int32{10, 10, 10, 10, 10, 2, 2}},
		"starting pods count as idle":      {[]float64{10, 20, 21, 21, 21, 21}, 9, []int32{10, 10, 10, 20, 20, 20}},
		"and not at all when scaling down": {[]float64{10, 20, 12, 12, 12, 12, 12, 12}, 9, []int32{10, 10, 10, 20, 20, 20, 20, 20}},
	} {
		hpa := HPA{Target: 1, Tolerance: 0.1, Window: 2 * tick, Min: 1, Max: 50}
		if got := hpa.Replay(c.load, c.startupTicks, tick); !slices.Equal(got, c.want) {
			t.Errorf("%s: %v, want %v", name, got, c.want)
		}
	}
}

func TestTheQuickReplayOfAnHPAIsWhatItDoesInTheCluster(t *testing.T) {
	const startupTicks = 8
	load := example.Demand(fixture.Monday, tick, 2*86400/15, 1)
	hpa := HPA{Target: 0.35, Tolerance: 0.04, Window: time.Minute, Min: 1, Max: 500}
	want := hpa.Replay(load.Values, startupTicks, tick)

	w := workload(want[0], startupTicks*tick)
	w.Load = func(at time.Time) float64 { return load.At(max(0, load.Index(at))) }
	var replicas, ready []int32
	err := New(w, DefaultTiming(), load.Start).Run(t.Context(), &hpa, load.End(), func(m Moment) {
		replicas = append(replicas, m.Replicas)
		ready = append(ready, m.Ready)
	})
	if err != nil || !slices.Equal(replicas, want) || !slices.Equal(ready, ReadyPods(want, startupTicks)) {
		t.Errorf("they differ (%v)", err)
	}
}
