package demand

import (
	"fmt"
	"testing"
	"time"

	corev1 "k8s.io/api/core/v1"

	"github.com/foresail-dev/foresail/internal/fixture"
	"github.com/foresail-dev/foresail/internal/series"
)

func TestStartupIsMeasuredWithoutPodsThatRecoveredLater(t *testing.T) {
	var s scene
	for i, took := range []time.Duration{40 * time.Second, 40 * time.Second, 5 * time.Hour, 20 * time.Minute} {
		s.pods = append(s.pods, fixture.Pod(fmt.Sprint(i), now.Add(-series.Day), now.Add(took-series.Day)))
	}
	s.pods[3].Status.ContainerStatuses = []corev1.ContainerStatus{{RestartCount: 1}}
	if got, ok := s.census().PodStartup(); !ok || got != 40*time.Second {
		t.Errorf("got %v, %v", got, ok)
	}
}

func TestOneSlowDayIsAMishapAndTwoAreTheRule(t *testing.T) {
	var roster Roster
	var scaleUps ScaleUps
	old := fixture.Pod("old", now.Add(-time.Hour), now.Add(-time.Hour))
	for day, c := range []struct{ took, want time.Duration }{
		{2, 2}, {20, 20}, {2, 20}, {2, 2}, {6, 6}, {2, 6}, {2, 6}, {2, 6}, {2, 2},
	} {
		ordered := now.Add(time.Duration(day) * series.Day)
		ready := ordered.Add(c.took * time.Minute)
		scaleUps.Observe(roster.Update(ordered.Add(-time.Minute), 1, []Pod{old}, 0))
		scaleUps.Observe(roster.Update(ordered, 2, []Pod{old}, 0))
		scaleUps.Observe(roster.Update(ready.Add(time.Minute), 2, []Pod{old, fixture.Pod("new", ordered, ready)}, 0))
		if got := scaleUps.Slowest(); got != c.want*time.Minute {
			t.Errorf("on day %d it is %v", day, got)
		}
	}
}

func TestPodsThatNeverGetReadyAreRememberedAfterTheyHaveGone(t *testing.T) {
	pod := fixture.Pod("broken", now, now)
	pod.Status.StartTime = &pod.CreationTimestamp
	pod.Status.Conditions[0].Status = corev1.ConditionFalse
	var roster Roster
	for _, c := range []struct {
		after time.Duration
		pods  []Pod
		want  int
	}{{time.Second, []Pod{pod}, 0}, {2 * time.Minute, []Pod{pod}, 1}, {20 * time.Minute, nil, 1}, {time.Hour, nil, 0}} {
		roster.Update(now.Add(c.after), 1, c.pods, 0)
		if got := roster.Uncounted(time.Minute); len(got.Names) != c.want {
			t.Errorf("after %v: %v", c.after, got)
		}
	}
}
