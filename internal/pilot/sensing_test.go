package pilot_test

import (
	"testing"
	"time"

	"github.com/foresail-dev/foresail/internal/demand"
	"github.com/foresail-dev/foresail/internal/fixture"
	"github.com/foresail-dev/foresail/internal/pilot"
)

func TestTheSourceOfAReadingIsChosenAndNamed(t *testing.T) {
	now := fixture.Monday
	pod := fixture.Pod("web-0", now.Add(-time.Hour), now.Add(-time.Hour))
	container := demand.Container{Pod: pod.Name, Name: pod.Spec.Containers[0].Name}
	const ofPrometheus, ofAPI = 0.5, 0.25
	usage := demand.Usage{container: {{At: now.Add(-80 * time.Second)}, {At: now.Add(-20 * time.Second), Value: 60 * ofPrometheus}}}
	snapshot := func(age, window time.Duration) demand.Snapshot {
		return demand.Snapshot{container: {Value: ofAPI, At: now.Add(-age), Window: window}}
	}
	fresh := snapshot(30*time.Second, 15*time.Second)
	adapter := snapshot(0, 5*time.Minute)
	for name, c := range map[string]struct {
		input           pilot.Input
		source          pilot.Source
		held, unscraped bool
	}{
		"both":                    {input: pilot.Input{Usage: usage, Snapshot: fresh}, source: pilot.FromMetricsAPI},
		"no metrics API":          {input: pilot.Input{Usage: usage}, source: pilot.FromPrometheus},
		"an old snapshot":         {input: pilot.Input{Usage: usage, Snapshot: snapshot(90*time.Second, 15*time.Second)}, source: pilot.FromPrometheus},
		"Prometheus is down":      {input: pilot.Input{Failed: true, Snapshot: fresh}, source: pilot.FromMetricsAPI},
		"Prometheus has nothing":  {input: pilot.Input{Snapshot: fresh}, source: pilot.FromMetricsAPI, unscraped: true},
		"long averages":           {input: pilot.Input{Usage: usage, Snapshot: adapter}, source: pilot.FromPrometheus},
		"long averages, and only": {input: pilot.Input{Failed: true, Snapshot: adapter}, source: pilot.FromMetricsAPI, held: true},
		"neither":                 {input: pilot.Input{Failed: true}, held: true},
	} {
		p := newPilot(t, "metrics: [{type: CPU, targetPerPod: 1}]")
		outcome := p.Decide(pilot.Observation{
			Now: now, Interval: 15 * time.Second, Window: 2 * time.Minute, Replicas: 1, Current: 1,
			Pods: []demand.Pod{pod}, Inputs: []pilot.Input{c.input},
		})
		got := p.Sensings()[0]
		if got.Source != c.source || (got.Unscraped != "") != c.unscraped || (outcome.Missing != "") != c.held {
			t.Errorf("%s: got %+v, and missing is %q", name, got, outcome.Missing)
		}
		if want, known := map[pilot.Source]float64{pilot.FromPrometheus: ofPrometheus, pilot.FromMetricsAPI: ofAPI}[c.source]; known {
			fixture.Near(t, name, p.Views()[0].Present, want, 1e-9)
		}
	}
}
