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

func TestThrottledPodsGetCompanyEvenIfTheirLimitIsUnderTheTarget(t *testing.T) {
	t.Parallel()
	run := simtest.Scenario{
		Spec:     "metrics: [{type: CPU, targetPerPod: 1300m}]",
		Workload: sim.Workload{Template: sim.Template{Request: 1, Limit: 1, Startup: minute}},
		Load:     simtest.Steady(5).Then(10*minute, simtest.Steady(20)),
		Length:   hour,
	}.Run(t)
	run.RequireReplicas(30*minute, end, 20, 32)
}

func TestASidecarAtItsLimitAddsNoPods(t *testing.T) {
	t.Parallel()
	pod := simtest.OneCore()
	pod.Sidecar = &sim.Sidecar{Request: 0.1, Limit: 0.1, Usage: 0.098}
	simtest.Scenario{
		Workload: sim.Workload{Template: pod, Replicas: 4},
		Load:     simtest.Steady(0.3),
		Past:     8 * hour,
		Length:   4 * hour,
	}.Run(t).RequireReplicas(0, end, 1, 4)
}

func TestGrowthThatBringsThrottledPodsNoReliefStopsAndIsUndone(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		pod  sim.Template
		most int32
	}{
		"a sidecar as large as the app": {sim.Template{Request: 0.1, Sidecar: &sim.Sidecar{Request: 0.1, Limit: 0.1, Usage: 0.098}}, 6},
		"an app that spins":             {sim.Template{Request: 0.1, Limit: 0.1, Idle: 1}, 32},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			c.pod.Startup = minute
			run := simtest.Scenario{
				Spec:     "metrics: [{type: CPU, targetPerPod: 250m}]",
				Workload: sim.Workload{Template: c.pod, Replicas: 4},
				Load:     simtest.Steady(0.3),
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
	for _, fields := range []string{"metrics: [{type: Memory}]", "{metrics: [{type: Memory}], startupTime: 10m}"} {
		run := simtest.Scenario{
			Spec:     fields,
			Workload: sim.Workload{Template: sim.Template{Request: gibibyte, Idle: 0.9 * gibibyte, Startup: 2 * minute}, Replicas: 4},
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
