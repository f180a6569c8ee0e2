package kind_test

import (
	"context"
	"fmt"
	"strings"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/test/cluster"
	"github.com/foresail-dev/foresail/test/kind"
)

// It is not parallel, since it disturbs what the other tests share.
func TestPodsAreReadyBeforeEachRiseAndStayThroughFaults(t *testing.T) {
	s := newScene(t, "peak", kind.Recurring(0.1, 0.3))
	s.must(s.Backfill(t.Context()))
	s.must(s.AddForecast(t.Context(), v1alpha1.ModeScale))
	s.awaitCondition(v1alpha1.ConditionModelTrained, true)

	s.throughPeak(func() {
		s.deleteLeader()
		time.Sleep(45 * time.Second)
		s.upgradeChart()
	})
	t.Cleanup(func() { s.scalePrometheus(1) })
	s.throughPeak(func() {
		s.scalePrometheus(0)
		s.awaitCondition(v1alpha1.ConditionHistoryAvailable, false)
	})
	s.scalePrometheus(1)
	s.awaitCondition(v1alpha1.ConditionHistoryAvailable, true)
	s.requireReadyAtRise()
}

// throughPeak causes faults soon after the next rise, and requires that the pods last until the fall.
func (s *scene) throughPeak(faults func()) {
	rise := s.requireReadyAtRise()
	fall := rise.Add(s.Wave.Busy)
	var peak kind.Timeline
	var watching errgroup.Group
	watching.Go(func() (err error) {
		peak, err = s.Watch(s.Context(), fall)
		return err
	})
	time.Sleep(10 * time.Second)
	faults()
	if time.Now().After(fall) {
		s.Error("the faults came too late for the peak")
	}
	s.must(watching.Wait())

	visits := s.visits(rise, fall)
	s.Logf("through the peak: at least %d ready; %d slow and %d failed of %d requests", peak.Fewest().Ready, visits.Slow, visits.Failed, visits.Requests)
	if peak.Fewest().Ready < kind.PodsFor(s.Wave.High) || visits.BadShare() > 0.01 {
		s.Error("there was a dip")
	}
}

func (s *scene) leader() string {
	holder := s.kubectl(operatorNamespace, "get", "leases", "-o", "jsonpath={.items[0].spec.holderIdentity}")
	pod, _, _ := strings.Cut(holder, "_")
	return pod
}

// awaitLeaderOtherThan waits for the pod that holds the lease to be none of the given ones.
func (s *scene) awaitLeaderOtherThan(pods string) {
	s.await("another pod to take the lease", time.Minute, func() error {
		if leader := s.leader(); strings.Contains(pods, leader) {
			return fmt.Errorf("its holder is %q", leader)
		}
		return nil
	})
}

func (s *scene) deleteLeader() {
	leader := s.leader()
	s.kubectl(operatorNamespace, "delete", "pod", leader)
	s.awaitLeaderOtherThan(leader)
}

func (s *scene) upgradeChart() {
	pods := s.kubectl(operatorNamespace, "get", "pods", "-o", "name")
	_, err := s.Exec(s.Context(), "", cluster.Tool("helm"), "upgrade", "foresail", "charts/foresail", "-n", operatorNamespace,
		"--reuse-values", "--wait", "--set-string", "podAnnotations.upgraded-for="+s.Namespace)
	s.must(err)
	s.awaitLeaderOtherThan(pods)
}

// scalePrometheus also works in a clean-up, when the test's context has ended.
func (s *scene) scalePrometheus(replicas int) {
	for _, command := range [][]string{{"scale", fmt.Sprint("--replicas=", replicas)}, {"rollout", "status", "--timeout=2m"}} {
		_, err := s.Kubectl(context.Background(), "", append(command, "-n", "monitoring", "deployment/prometheus")...)
		s.must(err)
	}
}
