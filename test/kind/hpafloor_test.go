package kind_test

import (
	"fmt"
	"testing"
	"time"

	autoscalingv2 "k8s.io/api/autoscaling/v2"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/test/kind"
)

func TestHPAFloorLeadsTheRealHPAWhichStaysInCharge(t *testing.T) {
	t.Parallel()
	s := newScene(t, "floor", kind.Recurring(0.05, 0.22))
	s.must(s.Backfill(t.Context()))
	// The lower target makes the HPA want more than the floor, once it has seen the load.
	const hpaTarget = 55
	s.must(s.AddHPA(t.Context(), hpaTarget))
	s.must(s.AddForecast(t.Context(), v1alpha1.ModeHPAFloor))
	s.awaitCondition(v1alpha1.ConditionModelTrained, true)

	fall := s.requireReadyAtRise().Add(s.Wave.Busy)
	needed := kind.PodsFor(s.Wave.High)
	s.awaitHPA("a floor for the rise", time.Second, func(floor, _ int32) bool { return floor >= needed })
	s.awaitHPA("the HPA to go above the floor", time.Until(fall), func(floor, desired int32) bool { return desired > floor })
	s.awaitHPA("the floor to fall", time.Until(fall.Add(5*time.Minute)), func(floor, _ int32) bool { return floor < needed })
	s.kubectl(s.Namespace, "delete", "wlf/web")
	s.awaitHPA("its own minimum", time.Second, func(floor, _ int32) bool { return floor == 1 })
}

func (s *scene) awaitHPA(what string, timeout time.Duration, holds func(floor, desired int32) bool) {
	s.Helper()
	s.await(what, timeout, func() error {
		var hpa autoscalingv2.HorizontalPodAutoscaler
		if err := s.Get(s.Context(), &hpa); err != nil {
			return err
		}
		if !holds(*hpa.Spec.MinReplicas, hpa.Status.DesiredReplicas) {
			return fmt.Errorf("the HPA has a minimum of %d, and wants %d", *hpa.Spec.MinReplicas, hpa.Status.DesiredReplicas)
		}
		return nil
	})
}
