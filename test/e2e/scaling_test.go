package e2e

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	appsv1 "k8s.io/api/apps/v1"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/internal/series"
)

// expectRise gives the scene 3.5 cores of demand, with 11.5 for half a minute in each of the last eight hours
// and in the next. It returns when that next rise begins.
func (s *scene) expectRise(in time.Duration) time.Time {
	rise := series.Align(time.Now().Add(in), 5*time.Second)
	s.app.Cores = func(at time.Time) float64 {
		if at.Add(24*time.Hour).Sub(rise)%time.Hour < 30*time.Second {
			return 11.5 * ripple(at)
		}
		return 3.5 * ripple(at)
	}
	return rise
}

func podsAreReadyBeforeTheRiseAndGoAfterIt(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	rise := s.expectRise(75 * time.Second)
	s.deploy(0, 4, 8*time.Hour)
	s.forecast("{forecast: {step: 5s, history: 8h, horizon: 1m}, startupTime: 15s}")
	s.startOperator()
	s.guard(4, 20)
	s.awaitCondition(v1alpha1.ConditionReady, "Forecasting")
	if early := s.replicas(); time.Until(rise) > 30*time.Second && early > 5 {
		t.Errorf("%d replicas long before the rise", early)
	}

	time.Sleep(time.Until(rise) - time.Second)
	if ready := s.deployment().Status.ReadyReplicas; ready < 12 {
		t.Errorf("%d pods were ready before the rise, which needs 12: %s", ready, s.status().Reason)
	}
	stop := s.guard(12, 20)
	time.Sleep(time.Until(rise) + 28*time.Second)
	stop()
	s.await("the scale-down", func() error { return expect(max(s.replicas(), 5), 5) })
	s.must(contains(s.awaitEvent("Scaled"), "Scaled Deployment web from"))
}

func TestObserveModeDecidesAndWritesNothing(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	s.deploy(5.5, 3, time.Hour)
	s.guard(3, 3)
	s.forecast("mode: Observe")
	s.startOperator()
	s.awaitCondition(v1alpha1.ConditionReady, "Forecasting")
	s.awaitCondition(v1alpha1.ConditionScalingActive, "ObserveMode")
	s.await("the decision", func() error { return expect(s.status().DesiredReplicas, 6) })
	s.awaitDecisions(3)

	metric := s.status().Metrics[0]
	if len(metric.Forecast) != 12 || metric.Predictor != "Seasonal" || metric.Coverage == "" || metric.RelativeError == "" {
		t.Errorf("the status shows %+v", metric)
	}
	table := strings.Join(strings.Fields(s.kubectl("", "get", "wlf")), " ")
	s.must(contains(table, "NAME TARGET MODE PREDICTOR CURRENT DESIRED READY AGE web web Observe Seasonal 3 6 True"))
}

func TestTheGuardFollowsARiseThatNothingForetold(t *testing.T) {
	t.Parallel()
	s := steadyScene(t)
	s.guard(6, 20)
	s.setDemand(40)
	s.awaitReplicas(20)
	s.awaitCondition(v1alpha1.ConditionScalingLimited, "MaxReplicas")
}

func TestAStatefulSetScalesOnMemoryWithItsStartupTimeMeasured(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	s.setDemand(10) // 2,000 MiB of load
	s.apply(workload("StatefulSet", "replicas: 2\n  podManagementPolicy: Parallel"))
	s.backfill(2, time.Hour)
	s.forecast(`{scaleTargetRef: {kind: StatefulSet, name: web}, startupTime: null,
  metrics: [{type: Memory, targetPerPod: 550Mi, baselinePerPod: 100Mi}]}`)
	s.startOperator()
	s.awaitCondition(v1alpha1.ConditionReady, "Forecasting")
	s.await("five pods", func() error {
		var set appsv1.StatefulSet
		s.must(local.Client.Get(t.Context(), s.key, &set))
		return expect(set.Status.ReadyReplicas, 5)
	})
	if measured, err := series.ParseDuration(s.status().StartupTime); err != nil || measured < podStartup || measured > time.Minute {
		t.Errorf("the start-up time is %v (%v)", measured, err)
	}
}

func TestEachPredictorDrivesAScaleUp(t *testing.T) {
	t.Parallel()
	for _, predictor := range []string{
		"{type: Auto}",
		"{type: ELMEnsemble, elmEnsemble: {experts: 3}}",
		"{type: AttentionLSTM, attentionLSTM: {layers: 2, epochs: 3}}",
		"{type: DWTBiGRU, dwtBiGRU: {hidden: 8, epochs: 3}}",
		"{type: WETformer, wetformer: {epochs: 3}}",
		"{type: LoadDynamics, loadDynamics: {trials: 6, epochs: 3}}",
	} {
		kind := strings.FieldsFunc(predictor, func(r rune) bool { return strings.ContainsRune(" ,}", r) })[1]
		t.Run(kind, func(t *testing.T) {
			t.Parallel()
			s := newScene(t)
			s.deploy(5.5, 2, 40*time.Minute)
			spec := fmt.Sprintf("{predictor: %s, mode: %%s}", predictor)
			s.forecast(fmt.Sprintf(spec, "Observe"))
			s.startOperator()
			s.awaitCondition(v1alpha1.ConditionModelTrained, "Trained")
			s.forecast(fmt.Sprintf(spec, "Scale"))
			s.awaitAtLeast(6)
			s.must(contains(s.awaitEvent("Scaled"), "Forecast cpu demand"))
			if kind != "Auto" {
				s.await("the status", func() error {
					return contains(s.kubectl("", "get", "wlf", "-o=jsonpath={..metrics[0].predictor}"), kind)
				})
			}
		})
	}
}

func TestWhatIsMissingIsNamedAndNeverCausesAScaleDown(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	s.forecast("")
	s.startOperator()
	s.must(contains(s.awaitCondition(v1alpha1.ConditionReady, "TargetNotFound"), "Create it"))

	s.setDemand(0.5)
	s.apply(strings.Replace(workload("Deployment", "replicas: 5"), `cpu: "1", `, "", 1))
	stop := s.guard(5, 5)
	s.backfill(5, 10*time.Second)
	message := s.awaitCondition(v1alpha1.ConditionReady, "MissingRequests")
	s.must(errors.Join(contains(message, `container "app" has no cpu request`), contains(message, "targetPerPod")))

	s.forecast("{metrics: [{type: CPU, targetPerPod: 1}], forecast: {step: 1m}}")
	s.must(contains(s.awaitCondition(v1alpha1.ConditionHistoryAvailable, "InsufficientHistory"), "of the 3w of history asked for. A forecast of cpu needs 24m."))
	s.awaitCondition(v1alpha1.ConditionModelTrained, "WaitingForHistory")
	s.awaitDecisions(6)
	stop()

	s.setDemand(7.5) // without a model, present demand still scales up
	s.awaitAtLeast(8)
}
