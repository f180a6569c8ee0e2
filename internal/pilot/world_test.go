package pilot

import (
	"fmt"
	"math"
	"testing"
	"time"

	corev1 "k8s.io/api/core/v1"
	"sigs.k8s.io/yaml"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/internal/demand"
	"github.com/foresail-dev/foresail/internal/example"
	"github.com/foresail-dev/foresail/internal/fixture"
	"github.com/foresail-dev/foresail/internal/forecast"
	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/internal/spec"
)

func settings(t testing.TB, fields string) *spec.Settings {
	t.Helper()
	s := v1alpha1.WorkloadForecastSpec{
		ScaleTargetRef: v1alpha1.TargetReference{APIVersion: "apps/v1", Kind: "Deployment", Name: "web"},
		MaxReplicas:    500, Predictor: v1alpha1.PredictorSpec{Type: v1alpha1.PredictorSeasonal},
	}
	if err := yaml.UnmarshalStrict([]byte(fields), &s); err != nil {
		t.Fatal(err)
	}
	parsed, err := spec.Parse(s)
	if err != nil {
		t.Fatal(err)
	}
	return parsed
}

func trainAll(t testing.TB, p *Pilot) {
	t.Helper()
	for p.Due() != forecast.NoWork {
		job := p.Job()
		if err := job.Run(t.Context()); err != nil {
			t.Fatal(err)
		}
		p.Adopt(job)
	}
}

const (
	tick    = time.Minute
	readyIn = 2 * time.Minute
)

// world closes the loop: what the pods use depends on how many the pilot has asked for, and is all that it sees.
// Amounts are in shares of a pod's request, so 0.8 is the target.
type world struct {
	// idle is what every pod uses, and burn what it uses on top during its first burnFor.
	idle, burn float64
	burnFor    time.Duration
	limited    bool // at the request
	load       func(time.Time) float64

	pods    []corev1.Pod
	created int
	usage   demand.Usage
}

// moment is one decision.
type moment struct {
	at                    time.Time
	needed, ready, wanted float64
	Outcome
}

func exampleLoad(days int) func(time.Time) float64 {
	s := example.Demand(fixture.Monday, fixture.Step, (days+1)*fixture.Day, 3)
	return func(at time.Time) float64 { return s.At(s.Index(at)) }
}

func (w *world) resize(n int, now time.Time) {
	for w.pods = w.pods[:min(n, len(w.pods))]; len(w.pods) < n; w.created++ {
		pod := fixture.Pod(fmt.Sprint(w.created), now, now.Add(readyIn))
		if w.limited {
			pod.Spec.Containers[0].Resources.Limits = fixture.Resources("1")
		}
		w.pods = append(w.pods, pod)
	}
}

// scrape runs the pods for one tick. It returns the ready ones, and the usage of those older than settle, which
// is what the history's PromQL gives.
func (w *world) scrape(now time.Time, memory bool, settle time.Duration) (ready, settledUsage, settled float64) {
	for i := range w.pods {
		pod := &w.pods[i]
		if pod.Status.Conditions[0].Status = corev1.ConditionFalse; now.Sub(pod.CreationTimestamp.Time) > readyIn {
			pod.Status.Conditions[0].Status, ready = corev1.ConditionTrue, ready+1
		}
	}
	next := demand.Usage{}
	for i := range w.pods {
		age, used := now.Sub(w.pods[i].CreationTimestamp.Time), w.idle
		if age > readyIn {
			used += w.load(now.Add(-tick)) / ready
		}
		if age <= w.burnFor {
			used += w.burn
		}
		if w.limited {
			used = min(used, 1)
		}
		key := demand.Container{Pod: w.pods[i].Name, Name: "app"}
		samples, sample := w.usage[key], demand.Sample{At: now, Value: used * tick.Seconds()}
		if memory {
			used *= 1 << 30
			sample.Value = used
		} else if len(samples) > 0 {
			sample.Value += samples[len(samples)-1].Value
		}
		if next[key] = append(samples[max(0, len(samples)-3):], sample); age > settle {
			settledUsage, settled = settledUsage+used, settled+1
		}
	}
	w.usage = next
	return ready, settledUsage, settled
}

func (w *world) run(t *testing.T, p *Pilot, replicas, days int) []moment {
	t.Helper()
	metric := p.Settings().Metrics[0]
	w.resize(replicas, fixture.Monday.Add(-time.Hour))
	var moments []moment
	stepTotal, memory := 0.0, metric.Type == v1alpha1.MetricMemory
	for now := fixture.Monday.Add(tick); now.Before(fixture.Monday.AddDate(0, 0, days)); now = now.Add(tick) {
		p.Measure(w.pods)
		ready, used, settled := w.scrape(now, memory, p.Startup())
		if stepTotal += used * tick.Minutes() / fixture.Step.Minutes(); now.Equal(series.Align(now, fixture.Step)) {
			if memory {
				stepTotal = used
			}
			p.Ingest([]demand.Record{{Start: now.Add(-fixture.Step), Step: fixture.Step, Total: []float32{float32(stepTotal)}, Pods: []float32{float32(settled)}}}, 0)
			trainAll(t, p)
			stepTotal = 0
		}
		reading := Selection(metric).Read(w.pods, w.usage, demand.Moment{Now: now, Window: 2 * time.Minute, Startup: p.Startup()})
		outcome := p.Decide(Observation{Now: now, Interval: tick, Window: 2 * time.Minute, Current: int32(len(w.pods)), Pods: w.pods, Readings: []demand.Reading{reading}})
		w.resize(int(outcome.Replicas), now)
		moments = append(moments, moment{now, math.Ceil(w.load(now) / (0.8 - w.idle)), ready, float64(outcome.Replicas), outcome})
	}
	return moments
}
