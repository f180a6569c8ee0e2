package e2e

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/foresail-dev/foresail/api/v1alpha1"
)

func TestItStandsDownForAnHPAOrAnOlderForecast(t *testing.T) {
	t.Parallel()
	s := steadyScene(t)
	stop := s.guard(6, 6)
	s.apply(manifest("younger", "minReplicas: 15"))
	s.must(contains(s.awaitConditionOf("younger", v1alpha1.ConditionScalingActive, "ConflictingForecast"), "WorkloadForecast web"))
	s.applyHPA(6, 6)
	s.must(contains(s.awaitCondition(v1alpha1.ConditionReady, "ConflictingHPA"), "set spec.mode to HPAFloor"))
	s.forecast("minReplicas: 9")
	s.awaitDecisions(6)
	stop()
	s.kubectl("", "delete", "hpa", "web")
	s.awaitReplicas(9)
}

func TestAWriterThatKeepsResettingReplicasIsNamed(t *testing.T) {
	t.Parallel()
	s := steadyScene(t)
	for range 2 {
		s.kubectl(workload("Deployment", "replicas: 2"), "apply", "--server-side", "--force-conflicts", "--field-manager=kustomize-controller", "-f", "-")
		s.awaitAtLeast(6)
	}
	message := s.awaitCondition(v1alpha1.ConditionReplicasContested, "OverwrittenRepeatedly")
	s.must(errors.Join(contains(message, "kustomize-controller"), contains(message, "Leave spec.replicas out")))
}

func TestTakingReplicasOutOfGit(t *testing.T) {
	t.Parallel()
	t.Run("carelessly, is undone at once, even blind and against a rate limit", func(t *testing.T) {
		t.Parallel()
		s := newScene(t)
		p := s.newProxy()
		p.fault.Store(new(empty))
		s.deploy(5.5, 6, time.Minute)
		s.forecast("behavior: {scaleUp: {policies: [{type: Pods, value: 1, periodSeconds: 1800}]}}")
		s.startOperator("--prometheus-url="+p.url, "--interval=24h", onlyPrometheus) // only the watch can wake it
		s.awaitCondition(v1alpha1.ConditionScalingActive, "Active")
		s.apply(workload("Deployment", ""))
		s.must(contains(s.awaitEvent("Scaled"), "from 1 to 6"))
	})
	t.Run("as the manual says, causes no dip", func(t *testing.T) {
		t.Parallel()
		s := steadyScene(t)
		s.guard(6, 20)
		s.kubectl(workload("Deployment", ""), "apply", "set-last-applied", "-f", "-")
		s.apply(workload("Deployment", ""))
		s.awaitDecisions(3)
	})
}

func TestMaintenance(t *testing.T) {
	t.Parallel()
	s := steadyScene(t)
	hold := func(replicas int32, reason string) {
		s.kubectl("", "scale", "deployment", "web", fmt.Sprint("--replicas=", replicas))
		s.awaitCondition(v1alpha1.ConditionScalingActive, reason)
		s.awaitDecisions(4)
		s.must(expect(s.replicas(), replicas))
	}
	s.forecast("suspend: true")
	s.awaitCondition(v1alpha1.ConditionScalingActive, "Suspended")
	hold(3, "Suspended")

	now := time.Now().In(time.FixedZone("", 9*3600))
	s.forecast(fmt.Sprintf("schedules: [{name: pin, start: '%s', end: '%s', timeZone: Asia/Tokyo, minReplicas: 4, maxReplicas: 4}]",
		now.Add(-time.Hour).Format("2006-01-02T15:04"), now.Add(20*time.Second).Format("2006-01-02T15:04:05")))
	s.must(contains(s.awaitCondition(v1alpha1.ConditionScalingLimited, "Schedule"), `schedule "pin"`))
	s.awaitAtLeast(6) // once the pin has expired

	hold(0, "ScaledToZero")
}

func TestACanaryThatSharesTheLabelsIsNotDemand(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	s.deploy(5.5, 2, time.Hour)
	s.apply(strings.Replace(workload("Deployment", "replicas: 2"), "{name: web}", "{name: web-canary}", 1))
	s.forecast("mode: Observe")
	s.startOperator()
	s.await("half of the load", func() error {
		return expect(math.Round(2*s.metrics(s.operator).Sum("foresail_demand")+0.3), 6)
	})
}

func TestAnOlderForecastThatWouldNotScaleIsNoRival(t *testing.T) {
	t.Parallel()
	s := steadyScene(t)
	for i, idle := range []string{
		"suspend: true",
		"mode: HPAFloor",
		"exclude: [{start: '2027-02-30', end: '2027-03-05'}]",
		"scaleTargetRef: {apiVersion: apps/v1beta1, kind: Deployment, name: web}",
		"scaleTargetRef: {kind: deployment, name: web}",
	} {
		s.forecast(idle)
		s.apply(manifest("younger", fmt.Sprint("minReplicas: ", 8+i)))
		s.awaitReplicas(int32(8 + i))
	}
	s.forecast("")
	s.awaitConditionOf("younger", v1alpha1.ConditionScalingActive, "ConflictingForecast")
}

func TestAnHPAIsARivalHoweverItSpellsTheTarget(t *testing.T) {
	t.Parallel()
	s := steadyScene(t)
	s.apply(strings.Replace(hpaManifest(9, 30), "apps/v1, kind: Deployment", "apps/v1beta2, kind: deployment", 1))
	s.awaitCondition(v1alpha1.ConditionScalingActive, "ConflictingHPA")
	s.awaitReplicas(9) // so Kubernetes does let it scale
}
