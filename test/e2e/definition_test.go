package e2e

import (
	"context"
	"errors"
	"fmt"
	"testing"
	"time"

	corev1 "k8s.io/api/core/v1"

	"github.com/foresail-dev/foresail/internal/demand"
	"github.com/foresail-dev/foresail/internal/fixture"
	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/internal/sim"
	"github.com/foresail-dev/foresail/internal/sim/simtest"
)

// mishaps has everything that the definition of demand speaks of, about half an hour apart. Pods of the given
// template come with the first rollout.
func mishaps(pod sim.Template) (events []sim.Event) {
	broken := pod
	broken.NeverReady = true
	broken.Idle = 1.5
	at := time.Duration(0)
	for i, do := range []func(*sim.Cluster){
		sim.Unready(3, 12*time.Minute),
		sim.Unready(10, 12*time.Minute),
		sim.Crash(3, time.Minute),
		sim.Rollout(pod, sim.Strategy{Surge: 0.25, Unavailable: 0.25}),
		func(c *sim.Cluster) { c.Scale(16) },
		func(c *sim.Cluster) { c.Scale(12) },
		sim.Evict(3),
		sim.Rollout(broken, sim.Strategy{Surge: 0.25}),
		sim.Rollout(pod, sim.Strategy{Surge: 0.25}),
	} {
		at += 30*time.Minute + time.Duration(i)*15*time.Second
		events = append(events, sim.Event{At: at, Do: do})
	}
	return events
}

// witness reads the real Prometheus just after each step, and scales nothing.
type witness struct {
	*mirror
	past   demand.Past
	roster demand.Roster
	// changed is when the pods last did, and names what they were then.
	changed time.Time
	names   string
	steps   []witnessedStep
}

type witnessedStep struct {
	// queried is from the PromQL, simulated from the simulated cluster's copy of it, and present from the Go.
	queried, simulated demand.Record
	present            demand.Reading
	// quiet is set if the pods did not change in the step, or shortly before it.
	quiet bool
}

func (w *witness) Act(ctx context.Context, c *sim.Cluster) error {
	timing := sim.DefaultTiming()
	census := w.roster.Update(c.Now(), c.Replicas(), c.Pods(), 2*timing.Window)
	names := fmt.Sprint(c.Ready())
	for _, pod := range c.Pods() {
		names += pod.Name
	}
	if names != w.names {
		w.names = names
		w.changed = c.Now()
	}
	end := series.Align(c.Now(), fixture.Step)
	if c.Now().Sub(end) != 45*time.Second || !end.After(w.start) {
		return nil
	}
	begin := end.Add(-fixture.Step)
	w.past.Uncounted = w.roster.Uncounted(w.past.ReadyAfter)
	queried, queryErr := w.history(ctx, c, w.past, begin, end, fixture.Step)
	simulated, simErr := sim.OwnHistory(ctx, c, w.past, begin, end, fixture.Step)
	usage, usageErr := w.client.Usage(ctx, w.namespace, w.resource, c.Now())
	w.steps = append(w.steps, witnessedStep{
		queried:   queried,
		simulated: simulated,
		present:   w.past.Read(census, usage, demand.Timing{Window: timing.Window, Warmup: w.past.Warmup}),
		quiet:     begin.Sub(w.changed) > w.past.Warmup,
	})
	return errors.Join(queryErr, simErr, usageErr)
}

func TestHistoryAndPresentFollowOneDefinition(t *testing.T) {
	t.Parallel()
	for resource := range metricTypes {
		for _, warmup := range []time.Duration{0, 3 * time.Minute} {
			eachStore(t, resource, func(m *mirror) { m.witnessMishaps(warmup) })
			t.Run(string(resource)+" on VictoriaMetrics", func(t *testing.T) { newMirror(t, victoria, resource, true).witnessMishaps(warmup) })
		}
	}
}

func (m *mirror) witnessMishaps(warmup time.Duration) {
	const load = 9.0
	pod := simtest.OneCore()
	pod.BurnFor = max(pod.Startup, warmup)
	if m.resource == corev1.ResourceCPU || warmup > 0 {
		pod.Burn = 2
	}
	w := &witness{mirror: m, past: demand.Past{Selection: demand.Selection{Resource: m.resource}, Warmup: warmup, ReadyAfter: pod.BurnFor}}
	workload := sim.Workload{Resource: m.resource, Template: simtest.OneCore(), Replicas: 10, Load: func(time.Time) float64 { return load }}
	simulated := sim.New(workload, sim.DefaultTiming(), m.start, mishaps(pod)...)
	m.must(simulated.Run(m.Context(), w, m.start.Add(6*time.Hour), func(sim.Moment) {}))
	w.compare(load)
}

func (w *witness) compare(load float64) {
	tolerance := 0.02 * load
	if w.store == victoria { // the simulation extrapolates a counter as Prometheus does, and VictoriaMetrics does not
		tolerance = 0.07 * load
	}
	quiet := 0
	for i, step := range w.steps {
		name := fmt.Sprintf("with a warm-up of %v, step %d", w.past.Warmup, i)
		total := float64(step.queried.Total[0])
		pods := float64(step.queried.Pods[0])
		if step.quiet {
			quiet++
			fixture.Near(w, name+": the history", total, load, 0.01)
			fixture.Near(w, name+": the present", step.present.Demand(1, 0, series.Gap()), total, 0.01)
			fixture.Near(w, name+": the pods", float64(step.present.Measured), pods, 0.01)
		}
		if step.present.Usage(1) < 0.99*load {
			w.Errorf("%s: the raw usage is %v", name, step.present.Usage(1))
		}
		// Memory is read at one instant, which may fall between a pod's going and the others' taking its load.
		if w.stateMetrics && w.resource == corev1.ResourceCPU {
			fixture.Near(w, name+": the history", total, load, 0.25*load)
		}
		if w.stateMetrics {
			fixture.Near(w, name+": the simulated history", float64(step.simulated.Total[0]), total, tolerance)
			fixture.Near(w, name+": the simulated pods", float64(step.simulated.Pods[0]), pods, 0.01)
		}
	}
	if quiet < len(w.steps)/2 {
		w.Errorf("only %d of %d steps were quiet", quiet, len(w.steps))
	}
}
