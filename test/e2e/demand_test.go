package e2e

import (
	"fmt"
	"testing"
	"time"

	corev1 "k8s.io/api/core/v1"

	"github.com/foresail-dev/foresail/internal/fixture"
	"github.com/foresail-dev/foresail/internal/sim"
	"github.com/foresail-dev/foresail/internal/sim/simtest"
)

// These tests run the simulated cluster at a real one's pace, and read its history through the real Prometheus.

var metricTypes = map[corev1.ResourceName]string{corev1.ResourceCPU: "CPU", corev1.ResourceMemory: "Memory"}

func (m *mirror) run(s simtest.Scenario) *simtest.Result {
	m.Helper()
	s.Start = m.start
	s.History = m.history
	return s.Run(m)
}

func TestRolloutsTeachNoBaseline(t *testing.T) {
	t.Parallel()
	for resource, metric := range metricTypes {
		eachStore(t, resource, func(m *mirror) {
			rollout := sim.Rollout(simtest.OneCore(), sim.Strategy{Unavailable: 0.25})
			fixed := m.run(simtest.Scenario{
				Spec:     fmt.Sprintf("{minReplicas: 40, maxReplicas: 40, metrics: [{type: %s}]}", metric),
				Workload: sim.Workload{Replicas: 40},
				Load:     simtest.Steady(11.6),
				Events:   []sim.Event{{At: 3*time.Hour + 2*time.Minute, Every: 6*time.Hour + time.Minute, Do: rollout}},
				Length:   36 * time.Hour,
			})
			fixture.Near(m, "the baseline", fixed.Pilot.Views()[0].Baseline, 0, 0)

			fixed.Pilot.Reconfigure(simtest.Settings(m, fmt.Sprintf("metrics: [{type: %s}]", metric)))
			simtest.Scenario{
				Pilot:    fixed.Pilot,
				Workload: sim.Workload{Replicas: 40},
				Load:     simtest.Steady(11.6),
				Start:    m.start.Add(36 * time.Hour),
				Length:   time.Hour,
			}.Run(m).RequireReplicas(10*time.Minute, simtest.End, 15, 15)
		})
	}
}

func TestPodsThatNeverGetReadyAreNoDemand(t *testing.T) {
	t.Parallel()
	eachStore(t, corev1.ResourceCPU, func(m *mirror) {
		release := sim.Template{Request: 1, Idle: 1.5, NeverReady: true}
		m.run(simtest.Scenario{
			Events: []sim.Event{
				{At: 12 * time.Minute, Do: sim.Rollout(release, sim.Strategy{Surge: 0.25})},
				{At: 2 * time.Hour, Do: sim.Rollout(simtest.OneCore(), sim.Strategy{Surge: 0.25})},
			},
			Past:   8 * time.Hour,
			Length: 3 * time.Hour,
		}).RequireReplicas(0, simtest.End, 6, 6)
	})
}

// requireRecent fails unless the steps that the pilot has of the last hour are near the given demand.
func (m *mirror) requireRecent(run *simtest.Result, want, tolerance float64) {
	m.Helper()
	recent := run.Pilot.Views()[0].Recent.Tail(12)
	m.must(expect(len(recent.Total), 12))
	for i, total := range recent.Total {
		fixture.Near(m, fmt.Sprint("step ", i), float64(total), want, tolerance)
	}
}

func TestAStepInWhichEveryContainerRestartsReadsInFull(t *testing.T) {
	t.Parallel()
	eachStore(t, corev1.ResourceCPU, func(m *mirror) {
		m.requireRecent(m.run(simtest.Scenario{
			Spec:     "{minReplicas: 6, maxReplicas: 6}",
			Workload: sim.Workload{Template: sim.Template{Request: 1}},
			Load:     simtest.Steady(4),
			Events:   []sim.Event{{At: 62*time.Minute + 15*time.Second, Do: sim.Crash(6, 0)}},
			Length:   90 * time.Minute,
		}), 4, 0.1)
	})
}

func TestSamplesThatArriveLateStillCount(t *testing.T) {
	t.Parallel()
	// The later ones are stale when they come, so there is no telling that they are late until they are read again.
	for lag, settled := range map[time.Duration]int{90 * time.Second: 0, 150 * time.Second: 1} {
		eachStore(t, corev1.ResourceCPU, func(m *mirror) {
			timing := sim.DefaultTiming()
			timing.Lag = lag
			recent := m.run(simtest.Scenario{Timing: timing, Length: 93 * time.Minute}).Pilot.Views()[0].Recent.Tail(12)
			m.must(expect(len(recent.Total), 12))
			for i, total := range recent.Total[:12-settled] {
				fixture.Near(m, fmt.Sprint("with a lag of ", lag, ", step ", i), float64(total), 5.5, 0.1)
			}
		})
	}
}
