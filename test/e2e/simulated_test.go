package e2e

import (
	"math"
	"testing"
	"time"

	"sigs.k8s.io/yaml"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/internal/fixture"
	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/internal/sim"
	"github.com/foresail-dev/foresail/internal/sim/simtest"
)

// bill adds up what a run costs and what it leaves undone.
type bill struct{ replicaSeconds, demanded, unserved float64 }

func (b *bill) add(load float64, replicas, ready int32, span time.Duration) {
	b.replicaSeconds += float64(replicas) * span.Seconds()
	b.demanded += load * span.Seconds()
	b.unserved += max(0, load-float64(ready)) * span.Seconds()
}

// waveWithALeap has a wave that the forecast can follow, and after 70 seconds a leap that nothing foretold.
func waveWithALeap(elapsed time.Duration) float64 {
	step := math.Floor(elapsed.Seconds() / 5)
	load := (8 + 3*math.Sin(2*math.Pi*elapsed.Seconds()/150)) * (1 + 0.04*math.Sin(step*step))
	if elapsed >= 70*time.Second && elapsed < 110*time.Second {
		load += 6
	}
	return load
}

func theSimulatedClusterAgreesWithTheRealOperator(t *testing.T) {
	t.Parallel()
	const (
		lead, length = 30 * time.Second, 3 * time.Minute
		startup      = 4 * time.Second
		overrides    = "{maxReplicas: 40, startupTime: 4s}"
	)
	s := newScene(t)
	start := series.Align(time.Now().Add(lead+15*time.Second), 5*time.Second)
	s.app.Startup = startup
	s.app.StateMetrics = true
	s.app.Cores = func(at time.Time) float64 { return waveWithALeap(at.Sub(start)) }
	s.deploy(0, 8, time.Hour+time.Minute)
	s.forecast(overrides)
	s.startOperator()
	s.awaitCondition(v1alpha1.ConditionReady, "Forecasting")

	var observed bill
	time.Sleep(time.Until(start))
	for last := time.Now(); last.Before(start.Add(length)); {
		time.Sleep(100 * time.Millisecond)
		d := s.deployment()
		now := time.Now()
		observed.add(s.app.Cores(now), *d.Spec.Replicas, min(*d.Spec.Replicas, d.Status.ReadyReplicas), now.Sub(last))
		last = now
	}

	var wf struct{ Spec map[string]any }
	s.must(yaml.Unmarshal([]byte(manifest("web", overrides)), &wf))
	fields, err := yaml.Marshal(wf.Spec)
	s.must(err)
	timing := sim.Timing{
		Tick:       time.Second / 2,
		Scrape:     time.Second,
		Lag:        time.Second / 2,
		Resolution: time.Second,
		Interval:   time.Second,
		Window:     6 * time.Second,
	}
	var simulated bill
	for _, tick := range (simtest.Scenario{
		Spec:     string(fields),
		Workload: sim.Workload{Template: sim.Template{Request: 1, Startup: startup}, Replicas: 8},
		Load:     func(elapsed time.Duration) float64 { return waveWithALeap(elapsed - lead) },
		Start:    start.Add(-lead),
		Timing:   timing,
		Past:     time.Hour,
		Length:   lead + length,
	}).Run(t).Ticks {
		if tick.Elapsed >= lead {
			simulated.add(tick.Load, tick.Replicas, tick.Ready, timing.Tick)
		}
	}

	t.Logf("real: %.0f replica-seconds, %.2f%% unserved; simulated: %.0f, %.2f%%",
		observed.replicaSeconds, 100*observed.unserved/observed.demanded, simulated.replicaSeconds, 100*simulated.unserved/simulated.demanded)
	fixture.Near(t, "the simulated replica-seconds over the real ones", simulated.replicaSeconds/observed.replicaSeconds, 1, 0.05)
	fixture.Near(t, "the simulated share of unserved demand", simulated.unserved/simulated.demanded, observed.unserved/observed.demanded, 0.01)
	if observed.unserved < 0.01*observed.demanded {
		t.Error("the leap left too little unserved to compare")
	}
}
