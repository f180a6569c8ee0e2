package pilot_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/foresail-dev/foresail/internal/sim"
	"github.com/foresail-dev/foresail/internal/sim/simtest"
)

// noisy is a level with independent noise in each minute, which no forecast can foresee.
func noisy(level, deviation float64) simtest.Load {
	return func(elapsed time.Duration) float64 {
		seed := uint64(int64(math.Floor(elapsed.Minutes())))
		return level + deviation*rand.New(rand.NewPCG(7, seed)).NormFloat64()
	}
}

// bill is what a run has cost, in ticks of a pod.
type bill struct{ loss, starts, shortShare float64 }

func billOf(load []float64, replicas []int32) (b bill) {
	const startupTicks, shortagePrice = 4, 19
	for i, ready := range sim.ReadyPods(replicas, startupTicks) {
		short := max(0, load[i]-float64(ready))
		b.loss += float64(replicas[i]) - (load[i] - short) + shortagePrice*short
		b.starts += float64(max(0, replicas[i]-replicas[max(0, i-1)]))
		if short > 0 {
			b.shortShare += 1 / float64(len(load))
		}
	}
	return b
}

func billsOf(ticks []simtest.Tick) (ours bill, ofHPA func(sim.HPA) bill) {
	var load []float64
	var replicas []int32
	for _, tick := range ticks {
		load = append(load, tick.Load)
		replicas = append(replicas, tick.Replicas)
	}
	return billOf(load, replicas), func(hpa sim.HPA) bill {
		hpa.Min, hpa.Max = 1, 500
		return billOf(load, hpa.Replay(load, 4, sim.DefaultTiming().Tick))
	}
}

func TestOnTheFirstDayItCostsNoMoreThanTheBestHPA(t *testing.T) {
	t.Parallel()
	for name, load := range map[string]simtest.Load{"noise": noisy(30, 4), "a calm day": noisy(30, 0.5), "the example": exampleLoad(1, 5)} {
		run := simtest.Scenario{Load: load, Workload: sim.Workload{Replicas: int32(load(0)) + 1}, Length: day}.Run(t)
		ours, ofHPA := billsOf(run.Ticks)
		best := math.Inf(1)
		for target := 0.6; target < 1.2; target += 0.02 {
			for _, window := range []time.Duration{minute, 5 * minute, 15 * minute, hour} {
				best = min(best, ofHPA(sim.HPA{Target: target, Window: window}).loss, ofHPA(sim.HPA{Target: target, Window: window, Tolerance: 0.1}).loss)
			}
		}
		if ours.loss > 1.1*best {
			t.Errorf("%s: the loss is %.2f times the best HPA's", name, ours.loss/best)
		}
	}
}

func TestNoiseIsCoveredAsTheQuantileAsksAndStartsFewPods(t *testing.T) {
	t.Parallel()
	for quantile, want := range map[string]float64{"0.8": 0.2, "0.95": 0.05, "0.99": 0.01} {
		run := simtest.Scenario{
			Spec:     "{metrics: [{type: CPU, targetPerPod: 1}], forecast: {quantile: '" + quantile + "'}}",
			Load:     noisy(30, 4),
			Workload: sim.Workload{Replicas: 36},
			Past:     2 * day,
			Length:   2 * day,
		}.Run(t)
		ours, ofHPA := billsOf(run.Ticks[len(run.Ticks)/2:])
		if ours.shortShare > 1.4*want || ours.shortShare < want/3 {
			t.Errorf("at %s it is short %.1f%% of the time", quantile, 100*ours.shortShare)
		}
		if plain := ofHPA(sim.HPA{Target: 0.7, Tolerance: 0.1, Window: 5 * minute}); quantile != "0.8" && ours.starts > plain.starts {
			t.Errorf("at %s it starts %v pods, and an HPA %v", quantile, ours.starts, plain.starts)
		}
	}
}

func TestWithoutAForecastTheCountIsHeldForAWhileAndThenFollowsDemand(t *testing.T) {
	t.Parallel()
	run := simtest.Scenario{Workload: sim.Workload{Replicas: 20}, Length: hour}.Run(t)
	run.RequireReplicas(0, 16*minute, 20, 20)
	run.RequireReplicas(17*minute, end, 6, 6)
	if reason := run.At(10 * minute).Outcome.Reason; !strings.Contains(reason, "no forecast") {
		t.Error(reason)
	}
}

func TestAnUnforeseenFallIsFollowedWithinHalfAnHour(t *testing.T) {
	t.Parallel()
	simtest.Scenario{
		Load:     simtest.Steady(79).Then(4*hour, simtest.Steady(7.5)),
		Workload: sim.Workload{Replicas: 81},
		Past:     8 * hour,
		Length:   6 * hour,
	}.Run(t).RequireReplicas(4*hour+30*minute, end, 8, 12)
}

func TestAScaleDownWindowIsObeyedOnTopOfWhatIsWorthKeeping(t *testing.T) {
	t.Parallel()
	run := simtest.Scenario{
		Spec:   "{metrics: [{type: CPU, targetPerPod: 1}], behavior: {scaleDown: {stabilizationWindowSeconds: 1800}}}",
		Load:   simtest.Steady(5.5).Then(hour, simtest.Steady(3.5)),
		Past:   8 * hour,
		Length: 3 * hour,
	}.Run(t)
	run.RequireReplicas(0, hour+30*minute, 6, 6)
	run.RequireReplicas(2*hour+10*minute, end, 4, 4)
}

func TestACalmLoadDoesNotFlapAtAHighQuantile(t *testing.T) {
	t.Parallel()
	run := simtest.Scenario{
		Spec:     "{metrics: [{type: CPU, targetPerPod: 1}], forecast: {quantile: '0.999'}}",
		Workload: sim.Workload{Replicas: 43},
		Load:     noisy(40, 0.8),
		Past:     8 * hour,
		Length:   12 * hour,
	}.Run(t)
	changes := 0
	for i, tick := range run.Ticks[1:] {
		if tick.Replicas != run.Ticks[i].Replicas {
			changes++
		}
	}
	if changes > 150 {
		t.Errorf("the count changed %d times", changes)
	}
}
