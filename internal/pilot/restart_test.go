package pilot_test

import (
	"errors"
	"math"
	"os"
	"testing"
	"time"

	"sigs.k8s.io/yaml"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/internal/fixture"
	"github.com/foresail-dev/foresail/internal/pilot"
	"github.com/foresail-dev/foresail/internal/sim"
	"github.com/foresail-dev/foresail/internal/sim/simtest"
)

func restored(t *testing.T, fields string, checkpoint v1alpha1.ForecastCheckpointSpec) *pilot.Pilot {
	t.Helper()
	p := newPilot(t, fields)
	if err := p.Restore(checkpoint); err != nil {
		t.Fatal(err)
	}
	return p
}

func readCheckpoint(t *testing.T, path string) (checkpoint v1alpha1.ForecastCheckpointSpec) {
	t.Helper()
	text, err := os.ReadFile(path)
	if err = errors.Join(err, yaml.Unmarshal(text, &checkpoint)); err != nil {
		t.Fatal(err)
	}
	return checkpoint
}

// Release d3434eb wrote this checkpoint. It had taken six rollouts of 40 pods for a baseline of 0.14 cores.
// freshAndGolden returns the pilot's checkpoint, and the one that a release wrote for the same scenario.
func freshAndGolden(t *testing.T, p *pilot.Pilot, path string) []v1alpha1.ForecastCheckpointSpec {
	t.Helper()
	if _, err := os.Stat(path); err != nil && *writeGolden {
		text, err := yaml.Marshal(checkpointOf(t, p))
		must(t, errors.Join(err, os.WriteFile(path, text, 0o644)))
	}
	return []v1alpha1.ForecastCheckpointSpec{checkpointOf(t, p), readCheckpoint(t, path)}
}

func TestAWrongBaselineInACheckpointIsNotBelieved(t *testing.T) {
	t.Parallel()
	checkpoint := readCheckpoint(t, "testdata/v1-wrong-baseline.yaml")
	p := restored(t, "{}", checkpoint)
	if v := p.Views()[0]; v.Baseline != 0 || v.History < 35*hour || v.Forecast == nil {
		t.Errorf("it opens as %+v", v)
	}
	run := simtest.Scenario{
		Pilot:    p,
		Workload: sim.Workload{Replicas: 40},
		Load:     simtest.Steady(11.6),
		Start:    checkpoint.SavedAt.UTC(),
		Length:   3 * hour,
	}.Run(t)
	run.RequireReplicas(0, end, 15, 40)
	run.RequireReplicas(hour, end, 15, 16)
	fixture.Near(t, "the baseline", p.Views()[0].Baseline, 0, 0)
}

func TestWhatWasLearnedFromScalingSurvivesARestart(t *testing.T) {
	t.Parallel()
	const fields = "metrics: [{type: Memory}]"
	before := simtest.Scenario{
		Spec:     fields,
		Workload: sim.Workload{Template: sim.Template{Request: gibibyte, Idle: 0.4 * gibibyte, Startup: minute}, Room: 8, NodeWait: 4 * minute},
		Load:     func(elapsed time.Duration) float64 { return gibibyte * (4 + 2*math.Sin(elapsed.Hours())) },
		Length:   day,
	}.Run(t).Pilot
	for _, checkpoint := range freshAndGolden(t, before, "testdata/v1-learned-from-scaling.yaml") {
		after := restored(t, fields, checkpoint)
		fixture.Near(t, "the baseline in GiB", after.Views()[0].Baseline/gibibyte, 0.35, 0.06)
		if after.Startup() != 5*minute {
			t.Errorf("the start-up time is %v", after.Startup())
		}
	}
}

func TestFutileGrowthIsNotTriedAgainAfterARestart(t *testing.T) {
	t.Parallel()
	const fields = "metrics: [{type: Memory}]"
	scenario := simtest.Scenario{
		Spec:     fields,
		Workload: sim.Workload{Template: sim.Template{Request: gibibyte, Idle: 0.9 * gibibyte, Startup: minute}},
		Load:     simtest.Steady(0),
		Length:   3 * hour,
	}
	first := scenario.Run(t)
	stoppedAt := first.At(end).Replicas
	scenario.Pilot = restored(t, fields, checkpointOf(t, first.Pilot))
	scenario.Workload.Replicas = stoppedAt
	scenario.Start = fixture.Monday.Add(scenario.Length)
	scenario.Run(t).RequireReplicas(0, end, stoppedAt, stoppedAt)
}

func TestThrottlingInACheckpointOrdersNoPodsWithoutAReading(t *testing.T) {
	t.Parallel()
	before := simtest.Scenario{
		Spec:     "{}",
		Workload: sim.Workload{Template: sim.Template{Request: 1, Limit: 1, Startup: hour}, Replicas: 50},
		Load:     simtest.Steady(500),
		Length:   10 * minute,
	}.Run(t).Pilot
	got := restored(t, "{}", checkpointOf(t, before)).Decide(pilot.Observation{
		Now:      fixture.Monday.Add(10 * hour),
		Replicas: 5,
		Current:  5,
		Inputs:   []pilot.Input{{Failed: true}},
	})
	if got.Replicas != 5 {
		t.Error(got.Reason)
	}
}

func TestWhatReadingsHaveTaughtOutlivesARestart(t *testing.T) {
	t.Parallel()
	before := simtest.Scenario{Spec: corePerPod, Load: noisy(30, 4), Workload: sim.Workload{Replicas: 36}, Length: 12 * hour}.Run(t)
	for _, checkpoint := range freshAndGolden(t, before.Pilot, "testdata/v1-peaks.yaml") {
		// A few calm minutes are no reason to give up the margin.
		simtest.Scenario{
			Pilot:    restored(t, corePerPod, checkpoint),
			Start:    before.At(end).At.Add(15 * time.Second),
			Load:     simtest.Steady(30),
			Workload: sim.Workload{Replicas: 37},
			Length:   5 * minute,
		}.Run(t).RequireReplicas(0, end, 35, 39)
	}
}
