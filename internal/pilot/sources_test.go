package pilot_test

import (
	"testing"
	"time"

	"github.com/foresail-dev/foresail/internal/sim"
	"github.com/foresail-dev/foresail/internal/sim/simtest"
)

func TestEitherSourceAloneFollowsDemandUpAndDown(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		outage   func(time.Duration) func(*sim.Cluster)
		past     time.Duration
		reaction time.Duration
	}{
		"without Prometheus":             {sim.PrometheusOutage, 8 * hour, 30 * time.Second},
		"without Prometheus, or history": {sim.PrometheusOutage, 0, 30 * time.Second},
		"without the metrics API":        {sim.MetricsAPIOutage, 8 * hour, 90 * time.Second},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			run := simtest.Scenario{
				Load:   simtest.Steady(5.5).Then(2*hour, simtest.Steady(11.5)).Then(3*hour, simtest.Steady(8.5)),
				Events: []sim.Event{{Do: c.outage(day)}},
				Past:   c.past,
				Length: 4 * hour,
			}.Run(t)
			run.RequireReplicas(0, 2*hour+30*time.Second, 6, 6)
			run.RequireReplicas(2*hour+c.reaction, 3*hour, 12, 15)
			run.RequireReplicas(3*hour+30*minute, end, 9, 10)
			if missing := run.At(end).Outcome.Missing; missing != "" {
				t.Error(missing)
			}
		})
	}
}

func TestRareSamplesDoNotHoldTheCountForEver(t *testing.T) {
	t.Parallel()
	timing := withoutMetricsAPI()
	timing.Scrape = 5 * minute
	timing.Window = 10 * minute
	simtest.Scenario{Spec: corePerPod, Timing: timing, Workload: sim.Workload{Replicas: 30}, Past: 8 * hour, Length: 4 * hour}.
		Run(t).RequireReplicas(3*hour, end, 6, 7)
}

func TestAFlappingMetricsAPIDoesNotMoveTheCount(t *testing.T) {
	t.Parallel()
	run := simtest.Scenario{
		Load:   simtest.Steady(5.5).Then(hour, simtest.Steady(4.5)),
		Events: []sim.Event{{Every: 150 * time.Second, Do: sim.MetricsAPIOutage(minute)}},
		Past:   8 * hour,
		Length: 3 * hour,
	}.Run(t)
	run.RequireReplicas(0, hour, 6, 6)
	run.RequireReplicas(2*hour, end, 5, 5)
}
