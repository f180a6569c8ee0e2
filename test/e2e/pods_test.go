package e2e

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	appsv1 "k8s.io/api/apps/v1"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/internal/units"
	"github.com/foresail-dev/foresail/test/cluster"
)

// release rolls out pods with the given fate and CPU request. No pod goes before a new one is ready.
func (s *scene) release(fate, cpu string) {
	s.Helper()
	s.kubectl("", "patch", "deployment", "web", "-p", fmt.Sprintf(`
spec:
  strategy: {rollingUpdate: {maxUnavailable: 0}}
  template:
    metadata: {labels: {%s: %s}}
    spec: {containers: [{name: app, resources: {requests: {cpu: %q}}}]}`, cluster.FateLabel, fate, cpu))
}

func TestAQuotaThatKeepsPodsFromComingIsNamed(t *testing.T) {
	t.Parallel()
	s := steadyScene(t)
	s.kubectl("", "create", "quota", "few", "--hard=pods=6")
	s.await("the quota", func() error {
		return expect(s.kubectl("", "get", "quota", "few", "-o=jsonpath={.status.used.pods}"), "6")
	})
	s.setDemand(11.5)
	s.must(errors.Join(
		contains(s.awaitCondition(v1alpha1.ConditionReplicasAvailable, "PodsNotCreated"), "exceeded quota: few"),
		contains(s.awaitCondition(v1alpha1.ConditionReady, "PodsNotCreated"), "Deployment web lacks"),
		contains(s.awaitEvent("PodsNotCreated"), "exceeded quota: few"),
	))
	s.setDemand(3.5)
	s.awaitCondition(v1alpha1.ConditionReady, "Forecasting")
}

func TestUnschedulablePodsAreNoCapacityAndAreNamed(t *testing.T) {
	t.Parallel()
	s := steadyScene(t)
	s.guard(6, 20)
	s.release(cluster.Unschedulable, "8")
	s.awaitDecisions(15)
	s.setDemand(19.5)
	s.awaitReplicas(20)
	s.kubectl("", "patch", "deployment", "web", "-p", "spec: {strategy: {rollingUpdate: {maxUnavailable: 25%}}}")
	s.must(errors.Join(
		contains(s.awaitCondition(v1alpha1.ConditionReady, "PodsUnschedulable"), "Insufficient cpu"),
		contains(s.awaitEvent("PodsUnschedulable"), "Insufficient cpu"),
	))
}

func TestAReleaseThatBurnsCPUAndNeverGetsReadyAddsNoPods(t *testing.T) {
	t.Parallel()
	s := steadyScene(t)
	s.guard(6, 7)
	s.release(cluster.NeverReady, "1")
	s.awaitDecisions(60)
	s.awaitReplicas(6)
}

func TestTheHistoryOfACustomKindCoversEveryOwnerOfItsPods(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	s.setDemand(5.5)
	for _, name := range []string{"east", "west"} {
		set := strings.ReplaceAll(workload("ReplicaSet", "replicas: 3"), "{app: web}", "{app: web, side: "+name+"}")
		s.apply(strings.Replace(set, "{name: web}", "{name: "+name+"}", 1))
	}
	s.backfill(6, time.Hour)
	s.herd(6)
	s.forecast("scaleTargetRef: {apiVersion: example.com/v1, kind: Herd, name: cattle}")
	s.startOperator("--target-kinds=Herd.example.com")
	s.awaitCondition(v1alpha1.ConditionReady, "Forecasting")
	if oldest := s.status().Metrics[0].Recent[0]; !(math.Abs(units.Parse(oldest.Demand)-5.5) < 0.2) || oldest.Pods != 6 {
		t.Errorf("the history has %+v", oldest)
	}
}

func anOrderedReadyStatefulSetIsReadyBeforeTheRise(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	rise := s.expectRise(70 * time.Second)
	s.apply(workload("StatefulSet", "replicas: 4"))
	s.backfill(4, 8*time.Hour)
	s.forecast("{scaleTargetRef: {kind: StatefulSet, name: web}, forecast: {step: 5s, history: 8h, horizon: 1m}, startupTime: 3s}")
	s.startOperator()
	time.Sleep(time.Until(rise))
	var set appsv1.StatefulSet
	s.must(local.Client.Get(t.Context(), s.key, &set))
	if set.Status.ReadyReplicas < 12 {
		t.Errorf("%d pods were ready for the rise, which needs 12: %s", set.Status.ReadyReplicas, s.status().Reason)
	}
}
