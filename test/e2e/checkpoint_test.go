package e2e

import (
	"errors"
	"fmt"
	"testing"
	"time"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/test/cluster"
)

func (s *scene) awaitCheckpoint() (checkpoint v1alpha1.ForecastCheckpoint) {
	s.Helper()
	s.await("a checkpoint", func() error { return local.Client.Get(s.Context(), s.key, &checkpoint) })
	return checkpoint
}

// requireResumed waits for the operator to take over, and fails unless it forecasts from its first decision on,
// without having trained.
func (s *scene) requireResumed(operator *cluster.Operator) {
	s.Helper()
	var metrics cluster.Metrics
	s.await("the first decision", func() error {
		metrics = s.metrics(operator)
		return expect(len(metrics.Select("foresail_desired_replicas")), 1)
	})
	s.must(expect(metrics.Sum("foresail_condition", "type", v1alpha1.ConditionModelTrained), 1))
	s.operator = operator
	s.awaitDecisions(8)
	s.must(expect(s.metrics(operator).Sum("foresail_training_seconds"), 0))
}

func TestAStandbyTakesOverFromAKilledLeaderWithoutTrainingOrADip(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	p := s.newProxy()
	s.deploy(5.5, 6, time.Hour)
	s.forecast("predictor: {type: ELMEnsemble, elmEnsemble: {experts: 2}}")
	s.kubectl("", "label", "wf", "web", "test=standby")
	flags := []string{"--prometheus-url=" + p.url, "--shard-selector=test=standby", "--leader-election-lease-duration=15s"}
	leader := s.startOperator(flags...)
	s.awaitSteady()
	standby, stop := s.startOperator(flags...), s.guard(6, 20)
	saved := s.awaitCheckpoint()
	s.must(expect(len(s.metrics(standby).Select("foresail_desired_replicas")), 0))

	p.fault.Store(new(forgetful)) // so the history can only come from the checkpoint
	s.must(leader.Kill())
	s.requireResumed(standby)
	s.must(errors.Join(expect(s.status().Metrics[0].Predictor, "ELMEnsemble"), expect(s.awaitCheckpoint().ResourceVersion, saved.ResourceVersion)))
	p.fault.Store(nil)
	s.recovers(stop)
}

func TestACheckpointIsWrittenAtShutdownAndGoesWithItsOwner(t *testing.T) {
	t.Parallel()
	s := steadyScene(t)
	first := s.awaitCheckpoint()
	s.awaitDecisions(8)
	s.must(expect(s.awaitCheckpoint().ResourceVersion, first.ResourceVersion))
	s.must(s.operator.Stop())
	last := s.awaitCheckpoint()
	if !last.Spec.SavedAt.After(first.Spec.SavedAt.Time) || metav1.GetControllerOf(&last).Kind != "WorkloadForecast" {
		t.Errorf("saved at %v, and then at %v, for %v", first.Spec.SavedAt, last.Spec.SavedAt, last.OwnerReferences)
	}
	s.guard(6, 20)
	s.requireResumed(s.startOperator())

	s.kubectl("", "delete", "wf", "web")
	s.await("the checkpoint to go", func() error { return expect(s.kubectl("", "get", "forecastcheckpoints", "-o=name"), "") })
	s.await("the series to go", func() error {
		metrics := s.metrics(s.operator)
		for name := range metrics {
			if series := metrics.Select(name, "name", "web", "namespace", s.namespace); len(series) > 0 {
				return fmt.Errorf("%s is left", name)
			}
		}
		return nil
	})
}

func TestAnUnusableCheckpointIsSetAsideAndRebuilt(t *testing.T) {
	t.Parallel()
	for cause, spoil := range map[string]func(*scene){
		"checksum": func(s *scene) {
			s.kubectl("", "patch", "forecastcheckpoint", "web", "--type=merge", `-p={"spec":{"data":"AAAA"}}`)
		},
		"another spec": func(s *scene) { s.forecast("predictor: {type: LastValue}") },
	} {
		t.Run(cause, func(t *testing.T) {
			t.Parallel()
			s := steadyScene(t)
			s.guard(6, 20)
			s.must(s.operator.Stop())
			spoil(s)
			spoiled := s.awaitCheckpoint()
			s.startOperator()
			s.must(contains(s.awaitEvent("CheckpointSetAside"), cause))
			s.await("a new checkpoint", func() error { return expect(s.awaitCheckpoint().Spec.Checksum != spoiled.Spec.Checksum, true) })
			s.must(contains(s.kubectl("", "get", "forecastcheckpoints", "-o=yaml"), spoiled.Spec.Checksum))
			s.awaitSteady()
		})
	}
}

func TestACheckpointOfANewerFormatIsLeftUntouched(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	newer := &v1alpha1.ForecastCheckpoint{
		ObjectMeta: metav1.ObjectMeta{Namespace: s.namespace, Name: "web"},
		Spec:       v1alpha1.ForecastCheckpointSpec{FormatVersion: 999, SavedAt: metav1.Now(), Data: []byte("from the future")},
	}
	s.must(local.Client.Create(t.Context(), newer))
	s.deploy(5.5, 3, time.Hour)
	s.forecast("")
	s.startOperator()
	s.awaitSteady()
	s.awaitEvent("CheckpointTooNew")
	s.must(s.operator.Stop())
	s.must(expect(s.awaitCheckpoint().ResourceVersion, newer.ResourceVersion))
}

func TestUndoingAMistypedTargetBringsTheHistoryBack(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	p := s.newProxy()
	s.deploy(5.5, 6, time.Hour)
	s.forecast("")
	s.startOperator("--prometheus-url=" + p.url)
	s.awaitSteady()
	p.fault.Store(new(forgetful))
	s.forecast("scaleTargetRef: {kind: Deployment, name: wbe}")
	s.awaitCondition(v1alpha1.ConditionReady, "TargetNotFound")
	s.forecast("")
	s.awaitCondition(v1alpha1.ConditionHistoryAvailable, "Loaded")
}
