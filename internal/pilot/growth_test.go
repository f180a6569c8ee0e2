package pilot_test

import (
	"math"
	"testing"
	"time"

	"github.com/foresail-dev/foresail/internal/sim"
	"github.com/foresail-dev/foresail/internal/sim/simtest"
)

func TestThrottledPodsGetCompanyEvenIfTheirUsageLooksOnTarget(t *testing.T) {
	t.Parallel()
	run := simtest.Scenario{
		Workload: sim.Workload{Template: sim.Template{Request: 1, Limit: 1, Startup: 2 * minute}, Replicas: 2},
		Load:     simtest.Steady(20),
		Length:   day,
	}.Run(t)
	if tick := run.At(45 * minute); tick.Ready < 20 {
		t.Errorf("after 45 minutes %v pods are ready: %s", tick.Ready, tick.Outcome.Reason)
	}
	if cost, _ := judge(run.Ticks[len(run.Ticks)/2:], 1); cost > 1.4 {
		t.Errorf("it settles at %.2f times the pods", cost)
	}
}

func TestThrottledPodsGetCompanyAndKeepItEvenIfTheirLimitIsUnderTheTarget(t *testing.T) {
	t.Parallel()
	pod := sim.Template{Request: 1, Limit: 1, Startup: minute, Sidecar: &sim.Sidecar{Request: 0.5, Usage: 0.01}}
	run := simtest.Scenario{
		Spec:     "{}",
		Workload: sim.Workload{Template: pod, Replicas: 2},
		Load:     simtest.Steady(1.5).Then(10*minute, simtest.Steady(25)),
		Past:     8 * hour,
		Length:   12 * hour,
	}.Run(t)
	run.RequireReplicas(90*minute, end, 27, 33)
	run.RequireReplicas(5*hour, end, 27, 30)
}

func TestPodsNearTheirLimitAreNotOrderedAndTakenBackOverAndOver(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		load   simtest.Load
		events []sim.Event
	}{
		"noise":           {load: noisy(17, 0.7)},
		"one pod flaps":   {simtest.Steady(17.24), []sim.Event{{Every: 90 * time.Second, Do: sim.Unready(1, 30*time.Second)}}},
		"two flap rarely": {simtest.Steady(17.24), []sim.Event{{Every: 20 * minute, Do: sim.Unready(2, 2*minute)}}},
		"two are evicted": {simtest.Steady(17.24), []sim.Event{{Every: 6 * minute, Do: sim.Evict(2)}}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			run := simtest.Scenario{
				Workload: sim.Workload{Template: sim.Template{Request: 1, Limit: 1, Startup: 3 * minute}, Replicas: 32},
				Load:     c.load,
				Events:   c.events,
				Past:     3 * hour,
				Length:   8 * hour,
			}.Run(t)
			var starts int32
			for i, next := range run.Ticks[1:] {
				starts += max(0, next.Replicas-run.Ticks[i].Replicas)
			}
			if cost, _ := judge(run.Ticks[len(run.Ticks)/2:], 1); starts > 80 || cost > 1.35 {
				t.Errorf("in eight hours it starts %d pods, and settles at %.2f times the need", starts, cost)
			}
		})
	}
}

func TestPodsThatIdleNearTheirLimitAreNotAdded(t *testing.T) {
	t.Parallel()
	const pods = 10
	simtest.Scenario{
		Workload: sim.Workload{Template: sim.Template{Request: 1, Limit: 1, Idle: 0.82, Startup: minute}, Replicas: pods},
		Load:     noisy(0.1*pods, 0.007*pods),
		Length:   4 * hour,
	}.Run(t).RequireReplicas(0, end, pods, pods)
}

func TestThrottledPodsGetCompanyWhileOthersComeAndGo(t *testing.T) {
	t.Parallel()
	for name, event := range map[string]sim.Event{
		"all fail readiness":  {Do: sim.Unready(10, 2*hour)},
		"most fail readiness": {Do: sim.Unready(6, 2*hour)},
		"most flap":           {Every: 2 * minute, Do: sim.Unready(6, minute)},
		"evictions":           {Every: 4 * minute, Do: sim.Evict(1)},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			run := simtest.Scenario{
				Spec:     "{metrics: [{type: CPU, targetUtilization: 100}], startupTime: 3m}",
				Workload: sim.Workload{Template: sim.Template{Request: 1, Limit: 1, Startup: minute}, Replicas: 10},
				Load:     simtest.Steady(8.5).Then(0, simtest.Steady(30)),
				Events:   []sim.Event{event},
				Past:     8 * hour,
				Length:   3 * hour,
			}.Run(t)
			run.RequireReplicas(2*minute, end, 13, 80)
			run.RequireReplicas(45*minute, end, 30, 60)
		})
	}
}

func TestASidecarAtItsLimitAddsNoPods(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		request, load float64
		first         bool
	}{{1, 0.3, false}, {1, 0.3, true}, {0.05, 0.02, false}} {
		sidecar := &sim.Sidecar{Request: 0.1, Limit: 0.1, Usage: 0.098, First: c.first}
		simtest.Scenario{
			Spec:     "metrics: [{type: CPU, targetUtilization: 70}]",
			Workload: sim.Workload{Template: sim.Template{Request: c.request, Startup: minute, Sidecar: sidecar}, Replicas: 4},
			Load:     simtest.Steady(c.load),
			Past:     8 * hour,
			Length:   4 * hour,
		}.Run(t).RequireReplicas(0, end, 1, 4)
	}
}

func TestGrowthThatBringsThrottledPodsNoReliefStopsAndIsUndone(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		pod  sim.Template
		most int32
	}{
		"a sidecar that passes for the app": {sim.Template{Request: 0.1, Sidecar: &sim.Sidecar{Request: 0.1, Limit: 0.1, Usage: 0.098, First: true}}, 6},
		"an app that spins":                 {sim.Template{Request: 0.1, Limit: 0.1, Idle: 1}, 72},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			c.pod.Startup = minute
			run := simtest.Scenario{
				Spec:     "metrics: [{type: CPU, targetPerPod: 250m}]",
				Workload: sim.Workload{Template: c.pod, Replicas: 4},
				Load:     simtest.Steady(0.3),
				Events:   []sim.Event{{At: 5 * hour, Do: sim.Outage(3 * minute)}},
				Length:   8 * hour,
			}.Run(t)
			run.RequireReplicas(0, end, 1, c.most)
			run.RequireReplicas(3*hour, end, 1, 4)
			if got := run.At(end).Outcome; got.Unreachable != "cpu" {
				t.Errorf("it is not reported: %s", got.Reason)
			}
		})
	}
}

func TestAnUnreachableMemoryTargetIsReportedAndStopsAddingPods(t *testing.T) {
	t.Parallel()
	for fields, filling := range map[string]time.Duration{
		"metrics: [{type: Memory}]":                     0,
		"{metrics: [{type: Memory}], startupTime: 10m}": 0,
		"{metrics: [{type: Memory}], minReplicas: 4}":   4 * minute,
	} {
		run := simtest.Scenario{
			Spec:     fields,
			Workload: sim.Workload{Template: sim.Template{Request: gibibyte, Idle: 0.9 * gibibyte, Startup: 2 * minute, Burn: -0.2 * gibibyte, BurnFor: filling}, Replicas: 4},
			Load:     simtest.Steady(0.1 * gibibyte),
			Length:   3 * day,
		}.Run(t)
		run.RequireReplicas(0, end, 4, 10)
		if got := run.At(end).Outcome; got.Unreachable != "memory" {
			t.Errorf("%s: %s", fields, got.Reason)
		}
	}
}

func TestARampOfMemoryIsFollowed(t *testing.T) {
	t.Parallel()
	for _, doubling := range []time.Duration{30 * minute, hour, 3 * hour} {
		run := simtest.Scenario{
			Spec:     "metrics: [{type: Memory}]",
			Workload: sim.Workload{Template: sim.Template{Request: gibibyte, Idle: 0.3 * gibibyte, Startup: 2 * minute}},
			Load: func(elapsed time.Duration) float64 {
				return 2.9 * gibibyte * math.Exp2(float64(elapsed)/float64(doubling))
			},
			Length: 4 * doubling,
		}.Run(t)
		for _, tick := range run.Ticks {
			if used := tick.Usage / float64(tick.Ready) / gibibyte; used > 0.95 || tick.Outcome.Unreachable != "" {
				t.Fatalf("doubling in %v: after %v, %d pods use %.0f%%: %s", doubling, tick.Elapsed, tick.Ready, 100*used, tick.Outcome.Reason)
			}
		}
	}
}

func TestASteepRampOfMemoryInHeavyPodsIsNotTakenForIdleUsage(t *testing.T) {
	t.Parallel()
	for _, doubling := range []time.Duration{15 * minute, 30 * minute} {
		for _, startup := range []time.Duration{2 * minute, 5 * minute} {
			simtest.Scenario{
				Spec:     "metrics: [{type: Memory}]",
				Workload: sim.Workload{Template: sim.Template{Request: gibibyte, Idle: 0.7 * gibibyte, Startup: startup}, Replicas: 10},
				Load: func(elapsed time.Duration) float64 {
					return gibibyte * math.Exp2(min(2, float64(elapsed)/float64(doubling)))
				},
				Length: 6 * hour,
			}.Run(t).RequireReplicas(4*hour, end, 39, 60)
		}
	}
}

func TestLoadEndsTheFindingThatMorePodsDoNotHelp(t *testing.T) {
	t.Parallel()
	run := simtest.Scenario{
		Spec:     "metrics: [{type: Memory}]",
		Workload: sim.Workload{Template: sim.Template{Request: gibibyte, Limit: gibibyte, Idle: 0.9 * gibibyte, Startup: minute}, Replicas: 4},
		Load:     simtest.Steady(0.1*gibibyte).Then(hour, simtest.Steady(gibibyte)),
		Length:   3 * hour,
	}.Run(t)
	if tick := run.At(end); tick.Usage > 0.97*gibibyte*float64(tick.Ready) {
		t.Errorf("%d pods are at their limit: %s", tick.Ready, tick.Outcome.Reason)
	}
}

func TestTheIdleUsageOfExtraPodsIsNotDemand(t *testing.T) {
	t.Parallel()
	for metric, unit := range map[string]float64{"Memory": mebibyte, "CPU": 0.001} {
		pod := sim.Template{Request: 200 * unit, Idle: 104 * unit, Startup: 30 * time.Second}
		for _, minReady := range []time.Duration{500 * time.Second, 3 * hour} {
			simtest.Scenario{
				Spec:     "{minReplicas: 4, maxReplicas: 20, metrics: [{type: " + metric + "}]}",
				Workload: sim.Workload{Template: pod, Replicas: 4},
				Load:     simtest.Steady(4 * unit),
				Events:   []sim.Event{{At: 12 * minute, Do: sim.Rollout(pod, sim.Strategy{Surge: 1, MinReady: minReady})}},
				Past:     8 * hour,
				Length:   5 * hour,
			}.Run(t).RequireReplicas(0, end, 4, 4)
		}
	}
}

func TestOneWildSampleIsSoonForgotten(t *testing.T) {
	t.Parallel()
	const query = "metrics: [{type: Query, name: rate, query: q, targetPerPod: 1}]"
	for name, c := range map[string]struct {
		spec     string
		at, span time.Duration
		value    float64
	}{
		"a step of 1e5 cores":               {"", hour, 5 * minute, 1e5},
		"the same across two steps":         {"", 63 * minute, 5 * minute, 1e5},
		"seven minutes across three":        {"", 64 * minute, 7 * minute, 1e5},
		"five times the load":               {"", hour, 5 * minute, 27},
		"600 times the target for a minute": {query, 64*minute + 30*time.Second, minute, 600},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			simtest.Scenario{
				Spec:   c.spec,
				Load:   simtest.Steady(5.5).Then(c.at, simtest.Steady(c.value)).Then(c.at+c.span, simtest.Steady(5.5)),
				Past:   3 * day,
				Length: 28 * hour,
			}.Run(t).RequireReplicas(c.at+15*minute, end, 6, 7)
		})
	}
}

func TestAMarginDoesNotFeedOnIdleUsage(t *testing.T) {
	t.Parallel()
	for _, kind := range []string{"Memory", "CPU"} {
		for _, load := range []simtest.Load{noisy(0.72, 0.072), noisy(0.5, 0)} {
			run := simtest.Scenario{
				Spec:     "{metrics: [{type: " + kind + ", targetUtilization: 100}], maxReplicas: 200}",
				Workload: sim.Workload{Replicas: 30, Template: sim.Template{Request: 1, Startup: minute, Idle: 0.97}},
				Load:     load,
				Length:   12 * hour,
			}.Run(t)
			run.RequireReplicas(0, end, 20, 40)
		}
	}
}
