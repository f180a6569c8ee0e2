package pilot_test

import (
	"math"
	"testing"
	"time"

	"github.com/foresail-dev/foresail/internal/example"
	"github.com/foresail-dev/foresail/internal/fixture"
	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/internal/sim"
	"github.com/foresail-dev/foresail/internal/sim/simtest"
)

const (
	minute = time.Minute
	hour   = time.Hour
	day    = series.Day
	end    = simtest.End

	mebibyte = 1 << 20
	gibibyte = 1 << 30
)

// exampleLoad is the generated trace, in the given unit.
func exampleLoad(days int, unit float64) simtest.Load {
	s := example.Demand(fixture.Monday.Add(-day), fixture.Step, (days+2)*fixture.Day, 3)
	return func(elapsed time.Duration) float64 { return unit * s.At(s.Index(fixture.Monday.Add(elapsed))) }
}

func withoutMetricsAPI() sim.Timing {
	timing := sim.DefaultTiming()
	timing.Resolution = 0
	return timing
}

// judge returns the replicas paid for over those needed, and the share of the time with a tenth or more missing.
func judge(ticks []simtest.Tick, perPod float64) (cost, starved float64) {
	var paid, needed float64
	for _, tick := range ticks {
		need := math.Ceil(tick.Load / perPod)
		paid += float64(tick.Replicas)
		needed += need
		if float64(tick.Ready) < 0.9*tick.Load/perPod {
			starved += 1 / float64(len(ticks))
		}
	}
	return paid / needed, starved
}

func TestOverWeeksItNeitherRatchetsUpNorStaysStarved(t *testing.T) {
	t.Parallel()
	const startup = 2 * minute
	for name, c := range map[string]struct {
		spec string
		pod  sim.Template
	}{
		"memory-heavy pods":           {"metrics: [{type: Memory}]", sim.Template{Request: gibibyte, Idle: 0.6 * gibibyte}},
		"pods with idle CPU":          {"{}", sim.Template{Request: 1, Idle: 0.3}},
		"a CPU spike until readiness": {"{}", sim.Template{Request: 1, Burn: 3, BurnFor: startup}},
		"a CPU spike past readiness":  {"startupTime: 5m", sim.Template{Request: 1, Burn: 3, BurnFor: 5 * minute}},
		"pods throttled at the limit": {"{}", sim.Template{Request: 1, Limit: 1}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			c.pod.Startup = startup
			ticks := simtest.Scenario{
				Spec:     c.spec,
				Workload: sim.Workload{Template: c.pod, Replicas: 1},
				Load:     exampleLoad(21, c.pod.Request),
				Length:   21 * day,
			}.Run(t).Ticks
			week := len(ticks) / 3
			perPod := 0.8*c.pod.Request - c.pod.Idle
			before, _ := judge(ticks[week:2*week], perPod)
			cost, starved := judge(ticks[2*week:], perPod)
			t.Logf("it pays for %.2f times the pods needed, and is starved %.2f%% of the time", cost, 100*starved)
			if cost > 1.35 || cost > 1.05*before || starved > 0.01 {
				t.Errorf("in the week before, it paid for %.2f times", before)
			}
		})
	}
}

func TestMostOfTheBaselineOfMemoryIsLearned(t *testing.T) {
	t.Parallel()
	run := simtest.Scenario{
		Spec:     "metrics: [{type: Memory}]",
		Workload: sim.Workload{Template: sim.Template{Request: gibibyte, Idle: 0.6 * gibibyte, Startup: 2 * minute}, Replicas: 1},
		Load:     exampleLoad(4, gibibyte),
		Length:   4 * day,
	}.Run(t)
	if got := run.Pilot.Views()[0].Baseline / gibibyte; got < 0.4 || got > 0.6 { // it is meant to lean low
		t.Errorf("the baseline is %.2f GiB", got)
	}
}

func TestPodsThatFollowTheLoadAreNotTakenForABaseline(t *testing.T) {
	t.Parallel()
	for _, fields := range []string{"metrics: [{type: CPU, targetPerPod: 1}]", "metrics: [{type: Memory, targetPerPod: 1}]"} {
		run := simtest.Scenario{Spec: fields, Load: exampleLoad(2, 3), Length: 2 * day}.Run(t)
		if got := run.Pilot.Views()[0].Baseline; got > 0.15 {
			t.Errorf("%s: pods that idle at nothing have a baseline of %.2f", fields, got)
		}
	}
}

func TestTheLowReadingAfterAScaleDownCausesNoFurtherOne(t *testing.T) {
	t.Parallel()
	late := withoutMetricsAPI()
	late.Lag = 90 * time.Second
	for _, timing := range []sim.Timing{sim.DefaultTiming(), withoutMetricsAPI(), late} {
		// The forecast is far too low, so only present demand holds the count up.
		simtest.Scenario{
			Spec:     "{metrics: [{type: CPU, targetPerPod: 1}], behavior: {scaleDown: {stabilizationWindowSeconds: 0}}}",
			Workload: sim.Workload{Replicas: 12},
			Load:     simtest.Steady(1.5).Then(-4*minute, simtest.Steady(3.6)),
			Timing:   timing,
			Past:     8 * hour,
			Length:   8 * minute,
		}.Run(t).RequireReplicas(3*minute, end, 4, 5)
	}
}

func TestAnOutageOfTheScrapesHoldsTheCountAndNoLonger(t *testing.T) {
	t.Parallel()
	run := simtest.Scenario{
		Load:   simtest.Steady(5.5).Then(20*minute, simtest.Steady(1.5)),
		Events: []sim.Event{{At: 10 * minute, Do: sim.Outage(hour)}},
		Past:   8 * hour,
		Length: 3 * hour,
	}.Run(t)
	run.RequireReplicas(0, 70*minute, 6, 6)
	run.RequireReplicas(2*hour, end, 2, 3)
	if run.At(hour).Outcome.Missing == "" {
		t.Error("the hold is not reported")
	}
}
