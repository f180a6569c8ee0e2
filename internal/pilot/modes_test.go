package pilot_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/foresail-dev/foresail/internal/demand"
	"github.com/foresail-dev/foresail/internal/fixture"
	"github.com/foresail-dev/foresail/internal/pilot"
	"github.com/foresail-dev/foresail/internal/sim"
	"github.com/foresail-dev/foresail/internal/sim/simtest"
)

// watched returns n old pods that each use the given memory, whose count is another autoscaler's doing.
func watched(now time.Time, n int32, bytes float64) pilot.Observation {
	o := pilot.Observation{Now: now, Window: 2 * minute, Replicas: n, Current: n, Inputs: []pilot.Input{{Usage: demand.Usage{}}}}
	for i := range n {
		pod := fixture.Pod(fmt.Sprint(i), fixture.Monday.Add(-day), fixture.Monday.Add(-day))
		o.Pods = append(o.Pods, pod)
		o.Inputs[0].Usage[demand.Container{Pod: pod.Name, Name: "app"}] = []demand.Sample{{At: now, Value: bytes}}
	}
	return o
}

func TestAnotherAutoscalersGrowthIsNoTestOfOurs(t *testing.T) {
	p := newPilot(t, "{mode: Observe, metrics: [{type: Memory, targetPerPod: 800}]}")
	now := fixture.Monday
	for pods := int32(10); pods <= 40; pods++ {
		now = now.Add(minute)
		if got := p.Decide(watched(now, pods, 950)); got.Unreachable != "" {
			t.Fatalf("at %d pods: %s", pods, got.Reason)
		}
	}
	p.Decide(watched(now.Add(hour), 5, 950)) // the pods that have just gone still count
	if got := p.Decide(watched(now.Add(hour+minute), 5, 950)); got.Replicas != 6 {
		t.Error(got.Reason)
	}
}

func TestAnEditOfTheSpecKeepsTheDoubtAboutAQuery(t *testing.T) {
	const fields = "metrics: [{type: Query, name: rate, query: q, targetPerPod: 1}], behavior: {scaleDown: {stabilizationWindowSeconds: 0}}"
	p := withHistory(t, "{"+fields+"}", slices.Repeat([]float64{1}, 100))
	o := pilot.Observation{
		Now:      fixture.Monday.Add(100 * fixture.Step),
		Replicas: 10,
		Current:  10,
		Inputs:   []pilot.Input{{Value: 1, LookBack: 5 * minute, Failed: true}},
	}
	p.Decide(o)
	p.Reconfigure(simtest.Settings(t, "{maxReplicas: 50, "+fields+"}"))
	o.Now = o.Now.Add(minute)
	o.Inputs[0].Failed = false
	if got := p.Decide(o); got.Replicas != 10 {
		t.Error(got.Reason)
	}
}

func TestAnotherTargetInheritsNoStartupTime(t *testing.T) {
	const other = "scaleTargetRef: {kind: Deployment, name: other}"
	p := simtest.Scenario{Workload: sim.Workload{Replicas: 2, Room: 2, NodeWait: 19 * minute}, Length: hour}.Run(t).Pilot
	checkpoint := checkpointOf(t, p)
	if p.Startup() != 20*minute {
		t.Fatalf("it has learned %v", p.Startup())
	}
	p.Reconfigure(simtest.Settings(t, other))
	restarted := newPilot(t, other)
	if err := restarted.Restore(checkpoint); err == nil {
		t.Error("the checkpoint of another target fits")
	}
	if want := newPilot(t, other).Startup(); p.Startup() != want || restarted.Startup() != want {
		t.Errorf("it is %v, and %v after a restart", p.Startup(), restarted.Startup())
	}
}
