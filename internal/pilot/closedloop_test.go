package pilot

import (
	"slices"
	"testing"
	"time"

	"github.com/foresail-dev/foresail/internal/demand"
	"github.com/foresail-dev/foresail/internal/fixture"
	"github.com/foresail-dev/foresail/internal/series"
)

// judge returns the replicas paid for over those needed, and the share of the time with a tenth or more missing.
func judge(moments []moment) (cost, starved float64) {
	var paid, needed float64
	for _, m := range moments {
		if paid, needed = paid+m.wanted, needed+m.needed; m.ready < 0.9*m.needed {
			starved += 1 / float64(len(moments))
		}
	}
	return paid / needed, starved
}

func TestOverWeeksItNeitherRatchetsUpNorStaysStarved(t *testing.T) {
	const days, week = 21, 7 * 1440
	for name, c := range map[string]struct {
		spec  string
		world world
	}{
		"memory-heavy pods":           {"metrics: [{type: Memory}]", world{idle: 0.6}},
		"pods with idle CPU":          {"{}", world{idle: 0.3}},
		"a CPU spike until readiness": {"{}", world{burn: 3, burnFor: readyIn}},
		"a CPU spike past readiness":  {"startupTime: 5m", world{burn: 3, burnFor: 5 * time.Minute}},
		"pods throttled at the limit": {"{}", world{limited: true}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			c.world.load = exampleLoad(days)
			moments := c.world.run(t, New(settings(t, c.spec)), 1, days)
			before, _ := judge(moments[week : 2*week])
			cost, starved := judge(moments[2*week:])
			t.Logf("it pays for %.2f times the pods needed, and is starved %.2f%% of the time", cost, 100*starved)
			if cost > 1.35 || cost > 1.05*before || starved > 0.02 {
				t.Errorf("in the week before, it paid for %.2f times", before)
			}
		})
	}
}

func TestMostOfTheBaselineOfMemoryIsLearned(t *testing.T) {
	w, p := world{idle: 0.6, load: exampleLoad(4)}, New(settings(t, "metrics: [{type: Memory}]"))
	w.run(t, p, 1, 4)
	if got := p.Views()[0].Baseline / (1 << 30); got < 0.4 || got > 0.6 { // it is meant to lean low
		t.Errorf("the baseline is %.2f GiB", got)
	}
}

func TestThrottledPodsGetCompanyEvenIfTheirUsageLooksOnTarget(t *testing.T) {
	w := world{limited: true, load: func(time.Time) float64 { return 20 }}
	moments := w.run(t, New(settings(t, "metrics: [{type: CPU, targetUtilization: 100}]")), 2, 1)
	if m := moments[45]; m.ready < 20 {
		t.Errorf("after 45 minutes %v pods are ready: %s", m.ready, m.Reason)
	}
	if cost, _ := judge(moments[720:]); cost > 1.4 {
		t.Errorf("it settles at %.2f times the pods", cost)
	}
}

func TestAnUnreachableMemoryTargetIsReportedAndStopsAddingPods(t *testing.T) {
	for _, fields := range []string{"metrics: [{type: Memory}]", "{metrics: [{type: Memory}], startupTime: 10m}"} {
		w := world{idle: 0.9, load: func(time.Time) float64 { return 0.1 }}
		moments := w.run(t, New(settings(t, fields)), 4, 3)
		if last := moments[len(moments)-1]; last.wanted > 10 || last.Unreachable != "memory" {
			t.Errorf("%s: %v pods: %s", fields, last.wanted, last.Reason)
		}
	}
}

func TestPodsThatFailReadinessUnderLoadCauseNoScaleDown(t *testing.T) {
	p := withHistory(t, "metrics: [{type: CPU, targetPerPod: 800m}]", slices.Repeat([]float64{2}, 100))
	for i := range time.Duration(4) {
		now, reading := fixture.Monday.Add(100*fixture.Step+i*time.Minute), demand.Reading{Total: 4, Measured: 4, Unready: 6}
		if got := p.Decide(Observation{Now: now, Current: 10, Readings: []demand.Reading{reading}}); got.Replicas != 10 {
			t.Fatal(got.Reason)
		}
	}
}

func TestOldGapsAreLookedForAgain(t *testing.T) {
	values := fixture.Example(100).Values
	values[70] = series.Gap()
	end := fixture.Monday.Add(100 * fixture.Step)
	for history, want := range map[string]int{"4h": 70, "1d": 100 - fixture.Day} {
		if got := withHistory(t, "forecast: {history: "+history+"}", values).FirstGap(0, end); got.Sub(fixture.Monday) != time.Duration(want)*fixture.Step {
			t.Errorf("with %s of history, the first gap is at %v", history, got)
		}
	}
}

func TestTheLowReadingAfterAScaleDownCausesNoFurtherOne(t *testing.T) {
	p := withHistory(t, "{metrics: [{type: CPU, targetPerPod: 1}], behavior: {scaleDown: {stabilizationWindowSeconds: 0}}}", slices.Repeat([]float64{1}, 100))
	// Twelve pods share 3.6 cores. At first the four that stay still show their old share.
	for minute, c := range []struct {
		pods, want int32
		total      float64
	}{{12, 4, 3.6}, {4, 4, 1.2}, {4, 4, 2.4}, {4, 2, 1.9}} {
		got := p.Decide(Observation{
			Now: fixture.Monday.Add(100*fixture.Step + time.Duration(minute)*time.Minute), Window: 2 * time.Minute, Current: c.pods,
			Readings: []demand.Reading{{Total: c.total, Measured: c.pods}},
		})
		if got.Replicas != c.want {
			t.Errorf("minute %d: %s", minute, got.Reason)
		}
	}
}
