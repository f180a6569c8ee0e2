package pilot_test

import (
	"testing"
	"time"

	"github.com/foresail-dev/foresail/internal/sim"
	"github.com/foresail-dev/foresail/internal/sim/simtest"
)

const corePerPod = "metrics: [{type: CPU, targetPerPod: 1}]"

// dailyLeap is 5 cores, and 40 for two hours from the given time of day.
func dailyLeap(from time.Duration) simtest.Load {
	return func(elapsed time.Duration) float64 {
		if at := (elapsed%day + day) % day; at >= from && at < from+2*hour {
			return noisy(40, 0.8)(elapsed)
		}
		return noisy(5, 0.1)(elapsed)
	}
}

func TestPodsWaitForARiseThatIsFiveMinutesLate(t *testing.T) {
	t.Parallel()
	run := simtest.Scenario{
		Spec:     corePerPod,
		Workload: sim.Workload{Template: sim.Template{Request: 1, Startup: 10 * minute}},
		Load:     dailyLeap(3*hour).Then(0, dailyLeap(3*hour+5*minute)),
		Past:     8 * day,
		Length:   4 * hour,
	}.Run(t)
	run.RequireReplicas(2*hour+50*minute, end, 39, 55)
}

func TestTheUsualCapacityStaysThroughAnOutageUpstream(t *testing.T) {
	t.Parallel()
	usual := noisy(30, 0.9)
	for _, timing := range []sim.Timing{sim.DefaultTiming(), withoutMetricsAPI()} {
		run := simtest.Scenario{
			Spec:     corePerPod,
			Timing:   timing,
			Workload: sim.Workload{Replicas: 32},
			Load:     usual.Then(hour, noisy(0.3, 0)).Then(hour+8*minute, usual),
			Past:     8 * day,
			Length:   2 * hour,
		}.Run(t)
		run.RequireReplicas(hour, end, 29, 45)
	}
}

func TestTheOutlookKeepsTheCorrectionOfTheDecision(t *testing.T) {
	t.Parallel()
	load := simtest.Steady(40).Then(2*hour+20*minute, simtest.Steady(22))
	before := simtest.Scenario{Spec: corePerPod, Load: load, Past: 8 * day, Length: 2*hour + 31*minute}.Run(t)
	after := simtest.Scenario{Spec: corePerPod, Load: load, Past: 8 * day, Length: 3 * hour}.Run(t)
	now := before.At(end)
	for _, change := range before.Pilot.Outlook(now.Outcome, 15*time.Second) {
		ahead := change.At.Sub(now.At)
		if actual := after.At(now.Elapsed + ahead).Replicas; ahead < 5*minute && change.Replicas > actual+2 {
			t.Errorf("from %d pods, %d are announced in %v, and there are %d", now.Replicas, change.Replicas, ahead, actual)
		}
	}
}
