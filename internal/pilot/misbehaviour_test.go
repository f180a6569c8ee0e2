package pilot_test

import (
	"testing"
	"time"

	"github.com/foresail-dev/foresail/internal/sim"
	"github.com/foresail-dev/foresail/internal/sim/simtest"
)

func TestPendingPodsOfALargerSizeAreNoCapacity(t *testing.T) {
	t.Parallel()
	large := sim.Template{Request: 8, Unschedulable: true}
	scenario := simtest.Scenario{
		Events: []sim.Event{{At: minute, Do: sim.Rollout(large, sim.Strategy{Surge: 0.25})}},
		Past:   8 * hour,
		Length: 2 * hour,
	}
	scenario.Run(t).RequireReplicas(0, end, 6, 6)

	scenario.Load = simtest.Steady(5.5).Then(10*minute, simtest.Steady(11.5))
	if tick := scenario.Run(t).At(15 * minute); tick.Replicas < 12 || tick.Ready < 11 { // the Deployment spreads new pods over both sizes
		t.Errorf("%d of %d pods serve 11.5 cores: %s", tick.Ready, tick.Replicas, tick.Outcome.Reason)
	}
}

func TestOneLargeCanaryDoesNotShrinkTheOthers(t *testing.T) {
	t.Parallel()
	large := sim.Template{Request: 8, Startup: minute}
	simtest.Scenario{
		Events: []sim.Event{{At: minute, Do: sim.Rollout(large, sim.Strategy{Surge: 0.1, MinReady: day})}},
		Past:   8 * hour,
		Length: 2 * hour,
	}.Run(t).RequireReplicas(0, end, 6, 6)
}

func TestAStuckRolloutKeepsEnoughPodsServing(t *testing.T) {
	t.Parallel()
	broken := sim.Template{Request: 1, NeverReady: true}
	run := simtest.Scenario{
		Workload: sim.Workload{Replicas: 40},
		Load:     simtest.Steady(39).Then(10*minute, simtest.Steady(20.5)),
		Events:   []sim.Event{{At: minute, Do: sim.Rollout(broken, sim.Strategy{Surge: 0.25, Unavailable: 0.25})}},
		Past:     8 * hour,
		Length:   3 * hour,
	}.Run(t)
	if tick := run.At(end); tick.Ready < 21 || tick.Replicas > 32 {
		t.Errorf("%d of %d replicas serve: %s", tick.Ready, tick.Replicas, tick.Outcome.Reason)
	}
}

// Two pods idle while they fail their probes, and two others carry the load. The first two come back, the others are
// scaled away, and the late samples of those that are left still show no load.
func TestSamplesFromBeforeThePodsServedAgainAllowNoScaleDown(t *testing.T) {
	t.Parallel()
	timing := withoutMetricsAPI()
	timing.Lag = 75 * time.Second
	simtest.Scenario{
		Spec:     "metrics: [{type: CPU, targetUtilization: 50}]",
		Workload: sim.Workload{Replicas: 4, Template: sim.Template{Request: 1, Startup: 270 * time.Second}},
		Load:     simtest.Steady(1),
		Events: []sim.Event{
			{At: 15 * time.Second, Do: sim.Unready(4, 14*minute+15*time.Second)},
			{At: 45 * time.Second, Do: sim.Evict(2)},
		},
		Timing: timing,
		Past:   3 * hour,
		Length: 30 * minute,
	}.Run(t).RequireReplicas(0, end, 2, 4)
}

func TestAFlappingPodDoesNotHoldTheCount(t *testing.T) {
	t.Parallel()
	scenario := simtest.Scenario{
		Spec:     "{}",
		Workload: sim.Workload{Replicas: 100},
		Events:   []sim.Event{{Every: 90 * time.Second, Do: sim.Unready(1, 30*time.Second)}},
		Length:   13 * hour,
	}
	fall := simtest.Steady(79).Then(hour, simtest.Steady(7.9))
	scenario.Load = func(elapsed time.Duration) float64 { return fall((elapsed+30*day+4*hour)%day - 4*hour) }
	scenario.Past = 7 * day
	scenario.Run(t).RequireReplicas(hour+10*minute, end, 10, 15)

	// A fall that is not foreseen must first convince the forecast.
	scenario.Load = fall
	scenario.Past = 8 * hour
	scenario.Run(t).RequireReplicas(2*hour, end, 10, 15)
}

func TestPodsThatAllFailReadinessUnderOverloadGetCompanyAtOnce(t *testing.T) {
	t.Parallel()
	simtest.Scenario{
		Load:   simtest.Steady(5.5).Then(10*minute, simtest.Steady(12)),
		Events: []sim.Event{{At: 10 * minute, Do: sim.Unready(6, 10*minute)}},
		Past:   8 * hour,
		Length: 13 * minute,
	}.Run(t).RequireReplicas(10*minute+45*time.Second, end, 9, 13) // the first decision whose samples show it
}

func TestPodsThatFailReadinessUnderLoadCauseNoScaleDown(t *testing.T) {
	t.Parallel()
	simtest.Scenario{
		Spec:     "metrics: [{type: CPU, targetPerPod: 800m}]",
		Workload: sim.Workload{Template: sim.Template{Request: 1, Limit: 1.1, Startup: minute}, Replicas: 10},
		Load:     simtest.Steady(2).Then(-4*minute, simtest.Steady(7.5)),
		Events:   []sim.Event{{At: minute, Do: sim.Unready(6, 10*minute)}},
		Past:     8 * hour,
		Length:   11 * minute,
	}.Run(t).RequireReplicas(0, end, 10, 20)
}

// dailyRise has 19 cores for an hour from nine o'clock, and otherwise 3.8.
func dailyRise(elapsed time.Duration) float64 {
	if ofDay := (elapsed + 30*day) % day; ofDay >= 9*hour && ofDay < 10*hour {
		return simtest.Steady(18.7)(elapsed)
	}
	return simtest.Steady(3.8)(elapsed)
}

func TestTheWaitForNodesIsRememberedWhenItsPodsHaveGone(t *testing.T) {
	t.Parallel()
	run := simtest.Scenario{
		Workload: sim.Workload{Template: sim.Template{Request: 1, Startup: 2 * minute}, Replicas: 4, Room: 6, NodeWait: 4 * minute},
		Load:     dailyRise,
		Past:     7 * day,
		Length:   2*day + 10*hour,
	}.Run(t)
	for _, rise := range []time.Duration{day + 9*hour, 2*day + 9*hour} {
		if tick := run.At(rise); tick.Ready < 19 {
			t.Errorf("after %v, %d pods are ready for a rise that needs 19", rise, tick.Ready)
		}
	}
	if got := run.Pilot.Startup(); got != 6*minute {
		t.Errorf("the start-up time is %v", got)
	}
}

func TestPodsThatStartOneByOneAreOrderedEarlyEnoughForAll(t *testing.T) {
	t.Parallel()
	timing := sim.DefaultTiming()
	timing.Tick = time.Second
	rise := func(elapsed time.Duration) float64 { return min(dailyRise(elapsed+8*hour), 11.5) }
	for _, fields := range []string{"", "{metrics: [{type: CPU, targetUtilization: 100}], startupTime: 20s}"} {
		run := simtest.Scenario{
			Spec:     fields,
			Workload: sim.Workload{Template: sim.Template{Request: 1, Startup: 8 * time.Second}, Replicas: 4, OneByOne: true},
			Load:     rise,
			Start:    time.Date(2026, time.June, 1, 8, 0, 0, 0, time.UTC),
			Timing:   timing,
			Past:     7 * day,
			Length:   hour + minute,
		}.Run(t)
		run.RequireReplicas(0, 55*minute, 4, 5)
		run.RequireReplicas(59*minute, end, 12, 13)
		if tick := run.At(hour); tick.Ready < 12 {
			t.Errorf("%d of 12 pods are ready: %s", tick.Ready, tick.Outcome.Reason)
		}
	}
}

func TestPodsThatNeverComeAreOverdueUntilTheyAreNotNeeded(t *testing.T) {
	t.Parallel()
	run := simtest.Scenario{
		Workload: sim.Workload{Quota: 6},
		Load:     simtest.Steady(5.5).Then(10*minute, simtest.Steady(11.5)).Then(hour, simtest.Steady(3.5)),
		Past:     8 * hour,
		Length:   4 * hour,
	}.Run(t)
	for at, overdue := range map[time.Duration]bool{5 * minute: false, 12 * minute: false, 20 * minute: true, end: false} {
		if got := run.At(at).Outcome.Overdue; got > 0 != overdue {
			t.Errorf("after %v, %d pods are overdue", at, got)
		}
	}
}

func TestPodsThatNeverCameDoNotHoldTheCountAfterASpike(t *testing.T) {
	t.Parallel()
	stuck := sim.Event{Do: sim.Rollout(sim.Template{Request: 1, NeverReady: true}, sim.Strategy{Surge: 0.25})}
	for name, c := range map[string]simtest.Scenario{
		"a StatefulSet under a quota": {Workload: sim.Workload{OneByOne: true, Quota: 6}},
		"a StatefulSet without nodes": {Workload: sim.Workload{OneByOne: true, Room: 6, NodeWait: day}},
		"a stuck rollout":             {Workload: sim.Workload{Room: 6, NodeWait: day}, Events: []sim.Event{stuck}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			c.Load = simtest.Steady(5.5).Then(10*minute, simtest.Steady(50)).Then(15*minute, simtest.Steady(5.5))
			c.Past = 8 * hour
			c.Length = 2 * hour
			c.Run(t).RequireReplicas(30*minute, end, 6, 11)
		})
	}
}

func TestPodsInACrashLoopAreReportedAndCountOnce(t *testing.T) {
	t.Parallel()
	run := simtest.Scenario{
		Spec:     "{}",
		Workload: sim.Workload{Template: sim.Template{Request: 1, Startup: 15 * time.Second}, Replicas: 10},
		Load:     simtest.Steady(7.5),
		Events:   []sim.Event{{Every: 345 * time.Second, Do: sim.Crash(5, 5*minute)}},
		Past:     8 * hour,
		Length:   2 * hour,
	}.Run(t)
	run.RequireReplicas(0, end, 10, 12)
	if run.At(5*minute).Outcome.Overdue != 5 {
		t.Error("they are not reported")
	}
}

// Four pods carry the load while the others fail their probes. They are scaled away as the others come back, whose
// first samples still show no load.
func TestMemoryFromJustAfterThePodsServedAgainAllowsNoScaleDown(t *testing.T) {
	t.Parallel()
	simtest.Scenario{
		Spec:     "metrics: [{type: Memory, targetUtilization: 50}]",
		Workload: sim.Workload{Replicas: 21, Template: sim.Template{Request: 1}},
		Load:     simtest.Steady(5.08),
		Events:   []sim.Event{{At: 13*minute + 30*time.Second, Do: sim.Unready(17, 8*minute)}},
		Length:   30 * minute,
	}.Run(t).RequireReplicas(0, end, 11, 30)
}
