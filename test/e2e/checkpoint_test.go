package e2e

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/test/cluster"
)

func (s *scene) awaitCheckpoint() (checkpoint v1alpha1.ForecastCheckpoint) {
	s.Helper()
	s.await("a checkpoint", func() error { return s.cluster.Client.Get(s.Context(), s.key, &checkpoint) })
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
	s.kubectl("", "label", "wlf", "web", "test=standby")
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

	s.kubectl("", "delete", "wlf", "web")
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
	s, _ := forgetfulScene(t)
	s.forecast("scaleTargetRef: {kind: Deployment, name: wbe}")
	s.awaitCondition(v1alpha1.ConditionReady, "TargetNotFound")
	s.forecast("")
	s.awaitCondition(v1alpha1.ConditionHistoryAvailable, "Loaded")
}

// awaitHistory waits until there is at least so much to learn from.
func (s *scene) awaitHistory(least time.Duration) {
	s.Helper()
	s.await("the history", func() error { return expect(min(s.history(), least), least) })
}

func (s *scene) history() (length time.Duration) {
	if metrics := s.status().Metrics; len(metrics) > 0 {
		length, _ = series.ParseDuration(metrics[0].History) // the operator has formatted it
	}
	return length
}

// forgetfulScene is steady, and has an hour of history that Prometheus no longer gives.
func forgetfulScene(t *testing.T) (s *scene, prometheusFlag string) {
	t.Helper()
	s = newScene(t)
	p := s.newProxy()
	s.deploy(5.5, 6, time.Hour)
	s.forecast("")
	s.startOperator("--prometheus-url=" + p.url)
	s.awaitSteady()
	s.awaitHistory(50 * time.Minute)
	p.fault.Store(new(forgetful))
	return s, "--prometheus-url=" + p.url
}

func TestUndoingAMistypedHistoryBringsItBack(t *testing.T) {
	t.Parallel()
	s, prometheus := forgetfulScene(t)
	for _, mistake := range []time.Duration{10 * time.Minute, 5 * time.Minute} {
		s.forecast(fmt.Sprintf("forecast: {step: 5s, history: %v, horizon: 1m}", mistake))
		s.await("the cut", func() error { return expect(s.history() > 0 && s.history() <= mistake, true) })
	}
	s.must(s.operator.Stop())
	s.forecast("")
	s.startOperator(prometheus)
	s.awaitHistory(50 * time.Minute)
}

func TestNoHistoryIsLostWhereAQuotaLeavesNoRoomForACopy(t *testing.T) {
	t.Parallel()
	s, prometheus := forgetfulScene(t)
	s.refusalsExpected = true
	s.awaitCheckpoint()
	s.kubectl("", "create", "quota", "one", "--hard=count/forecastcheckpoints.foresail.dev=1")
	s.forecast("{forecast: {step: 5s, history: 5m, horizon: 1m}, minReplicas: 7}")
	s.must(contains(s.awaitEvent("CheckpointSetAside"), "kept as it is"))
	s.awaitReplicas(7)
	s.must(s.operator.Stop())
	s.forecast("")
	s.startOperator(prometheus)
	s.awaitHistory(50 * time.Minute)
}

func TestTheManualsBackupRestoresTheHistory(t *testing.T) {
	t.Parallel()
	s, _ := forgetfulScene(t)
	s.awaitCheckpoint()
	manual, err := os.ReadFile(filepath.Join(cluster.Root(), "docs", "operations.md"))
	s.must(err)
	commands := regexp.MustCompile("(?s)```sh\n(kubectl get forecastcheckpoints.*?)```.*?```sh\n(.*?)```").FindStringSubmatch(string(manual))
	s.must(expect(len(commands), 3))
	folder := t.TempDir()
	run := func(script string) {
		s.Helper()
		script = strings.ReplaceAll(script, "-n shop", "-n "+s.namespace)
		_, err := local.Exec(t.Context(), "", "bash", "-eo", "pipefail", "-c", fmt.Sprintf("PATH=%q:$PATH; cd %q; %s", cluster.Tool(""), folder, script))
		s.must(err)
	}
	run(commands[1])
	s.kubectl("", "delete", "wlf", "web")
	s.await("the checkpoint to go", func() error { return expect(s.kubectl("", "get", "forecastcheckpoints", "-o=name"), "") })
	run(commands[2])
	s.awaitHistory(50 * time.Minute)
	s.await("the checkpoint to get its owner", func() error { return expect(len(s.awaitCheckpoint().OwnerReferences), 1) })
}

func TestACheckpointThatIsRestoredAfterItsOwnerIsNotOverwritten(t *testing.T) {
	t.Parallel()
	s, prometheus := forgetfulScene(t)
	saved := s.awaitCheckpoint()
	s.kubectl("", "delete", "wlf", "web", "--cascade=foreground")
	s.await("the checkpoint to go", func() error { return expect(s.kubectl("", "get", "forecastcheckpoints", "-o=name"), "") })
	s.forecast("")
	s.awaitCondition(v1alpha1.ConditionHistoryAvailable, "InsufficientHistory")
	saved.ObjectMeta = metav1.ObjectMeta{Namespace: s.namespace, Name: "web"}
	s.must(local.Client.Create(t.Context(), &saved))
	s.must(s.operator.Stop())
	s.startOperator(prometheus)
	s.awaitHistory(50 * time.Minute)
}
