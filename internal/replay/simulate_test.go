package replay

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/foresail-dev/foresail/internal/fixture"
	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/internal/sim"
)

// judgeOf has one tick in each step.
func judgeOf(demand series.Series) *judge {
	fleet := Fleet{PerPod: 2, Startup: fixture.Step, Min: 1, Max: 9, Timing: sim.Timing{Tick: fixture.Step}}
	return &judge{Fleet: fleet, steps: demand, ticks: demand, shortagePrice: 19}
}

func TestOutcomesAgreeWithHandArithmetic(t *testing.T) {
	j := judgeOf(steps(4, 4.2, 12, series.Gap(), 4, 4, 40))
	replicas := []int32{4, 4, 9, 9, 9, 4, 9}
	o := j.judge("", replicas, sim.ReadyPods(replicas, 1))
	if got := fmt.Sprint(o.Ready, j.judgeOracle().Replicas); got != "[4 4 4 9 9 4 4] [3 6 6 2 2 9 9]" {
		t.Errorf("the ready pods, and the oracle's replicas: %s", got)
	}
	for what, pair := range map[string][2]float64{
		"replica-hours":      {o.ReplicaHours, 39.0 / 12},
		"unserved":           {o.ShortHours, 18.0 / 12},
		"idle":               {o.IdleHours, 22.9 / 12},
		"time short":         {float64(o.TimeShort), 2.0 / 6},
		"events":             {float64(o.ScalingEvents), 3},
		"starts":             {float64(o.PodStarts), 10},
		"loss":               {o.Loss, (22.9 + 19*18) / 12},
		"the day's loss":     {o.LossByDay[0], o.Loss},
		"under-provisioning": {float64(o.UnderProvisioning), (2.0/6 + 16.0/20) / 6},
		"over-provisioning":  {float64(o.OverProvisioning), (1 + 1.0/3 + 3.5 + 1) / 6},
		"turnaround":         {float64(o.TurnaroundSeconds), 400},
	} {
		fixture.Near(t, what, pair[0], pair[1], 1e-9)
	}
}

func TestTheTunedHPATunesItsToleranceToo(t *testing.T) {
	// On a slow ramp, any tolerance leaves the HPA behind.
	j := judgeOf(steps(fixture.Generate(600, func(t int) float64 { return 200 + float64(t)/4 }).Values...))
	j.Max = 1000
	tuned, frontier, err := j.tuneHPA(t.Context(), hpaSetting{0.7, defaultHPATolerance, defaultHPAWindow})
	if err != nil || !strings.Contains(tuned.Setting, "±0%") || slices.ContainsFunc(frontier, func(o Outcome) bool { return o.Loss < tuned.Loss }) {
		t.Errorf("the tuned HPA is %s, at %v (%v)", tuned.Setting, tuned.Loss, err)
	}
	if len(tuned.LossByDay) != 2 {
		t.Errorf("50 hours make the days %v", tuned.LossByDay)
	}
}

func TestTheVerdictNeedsAGainThatHolds(t *testing.T) {
	outcome := func(days []float64) Outcome {
		o := Outcome{LossByDay: days}
		for _, loss := range days {
			o.Loss += loss
		}
		return o
	}
	for _, c := range []struct {
		days   []float64
		coarse bool
		want   string
	}{
		{[]float64{6, 6}, false, "worth it for this workload: Foresail's loss is 40% lower"},
		{[]float64{6, 6, 6, 6, 11}, false, "worth it"},
		{[]float64{1, 11, 11}, false, "does not hold"},
		{[]float64{6}, false, "too short"},
		{[]float64{6, 6}, true, "too coarse to judge a start-up of 30s: its rows are 5m apart"},
		{[]float64{9.8, 9.8}, false, "HPA is enough"},
		{[]float64{20, 20}, false, "50% lower than Foresail's"},
	} {
		s := &Simulation{Foresail: outcome(c.days), TunedHPA: outcome(slices.Repeat([]float64{10}, len(c.days))), TooCoarse: c.coarse}
		got := verdict(s, fixture.Step, 30*time.Second)
		if !strings.Contains(got, c.want) || strings.Contains(got, "worth it") != strings.Contains(c.want, "worth it") {
			t.Errorf("%v against 10 a day: %s", c.days, got)
		}
	}
}
