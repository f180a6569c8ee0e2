package e2e

import (
	"errors"
	"fmt"
	"sync"
	"testing"
	"time"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/internal/units"
	"github.com/foresail-dev/foresail/test/cluster"
)

func TestQueryMetricsAreOffThenConfinedThenFree(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	s.deploy(1, 2, time.Minute)
	for namespace, value := range map[string]float64{s.namespace: 175, s.namespace + "-neighbour": 400} {
		s.must(local.Prometheus.Write(t.Context(), cluster.Labels{"__name__": "queue_length", "namespace": namespace},
			time.Now().Add(-time.Hour), time.Now().Add(5*time.Minute), 5*time.Second, func(time.Time) float64 { return value }))
	}
	s.forecast(`metrics: [{type: Query, name: queue, query: 'sum(queue_length{namespace=~".+"})', targetPerPod: 50}]`)
	s.startOperator()
	s.awaitCondition(v1alpha1.ConditionReady, "QueryMetricsDisabled")

	for _, c := range []struct {
		policy   string
		demand   float64
		replicas int32
	}{{"namespaced", 175, 4}, {"unrestricted", 575, 12}} {
		s.must(s.operator.Stop())
		s.startOperator("--query-metrics=" + c.policy)
		s.awaitAtLeast(c.replicas)
		s.await("the demand", func() error {
			if metrics := s.status().Metrics; len(metrics) == 1 {
				return expect(units.Parse(metrics[0].Demand), c.demand)
			}
			return errors.New("no metrics")
		})
	}
	s.forecast(`metrics: [{type: Query, name: queue, query: 'queue_length', targetPerPod: 50}]`)
	s.must(contains(s.awaitCondition(v1alpha1.ConditionReady, "InvalidQuery"), "one series"))
}

// herdKind is installed once, since tests that run side by side would race to create it.
var herdKind sync.Once

// herd creates the Herd cattle, a custom resource that selects the pods of web, and lets the operator scale it.
func (s *scene) herd(size int) {
	s.Helper()
	herdKind.Do(func() {
		s.apply(`
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata: {name: herds.example.com}
spec:
  group: example.com
  scope: Namespaced
  names: {kind: Herd, plural: herds}
  versions:
  - name: v1
    served: true
    storage: true
    schema: {openAPIV3Schema: {type: object, x-kubernetes-preserve-unknown-fields: true}}
    subresources: {scale: {specReplicasPath: .spec.size, statusReplicasPath: .status.size, labelSelectorPath: .status.selector}}`)
	})
	s.kubectl("", "wait", "--for=condition=Established", "crd/herds.example.com")
	s.apply(fmt.Sprintf("{apiVersion: example.com/v1, kind: Herd, metadata: {name: cattle}, spec: {size: %d}, status: {selector: app=web}}", size))
	s.kubectl("", "create", "role", "herds", "--verb=get,list,watch,update", "--resource=herds.example.com,herds.example.com/scale")
	s.kubectl("", "create", "rolebinding", "herds", "--role=herds", "--serviceaccount=foresail-system:foresail")
}

func TestOnlyAllowedKindsAreScaledAndAnyKindCanBeAllowed(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	s.setDemand(5.5)
	s.apply(workload("ReplicaSet", "replicas: 2"))
	s.backfill(2, time.Hour)
	s.forecast("scaleTargetRef: {kind: ReplicaSet, name: web}")
	s.startOperator()
	s.must(contains(s.awaitCondition(v1alpha1.ConditionReady, "TargetKindNotAllowed"), "--target-kinds"))

	// A custom resource whose pods are the ReplicaSet's, as an operator's own kind would have them.
	s.herd(2)
	s.must(s.operator.Stop())
	s.forecast("scaleTargetRef: {apiVersion: example.com/v1, kind: Herd, name: cattle}")
	s.startOperator("--target-kinds=Herd.example.com")
	s.awaitCondition(v1alpha1.ConditionReady, "Forecasting")
	s.await("the herd", func() error { return expect(s.kubectl("", "get", "herd", "cattle", "-o=jsonpath={.spec.size}"), "6") })
}

func TestTheRolesGrantNoMoreThanTheyMust(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	s.kubectl("", "create", "rolebinding", "editor", "--clusterrole=edit", "--user=editor")
	s.kubectl("", "create", "rolebinding", "viewer", "--clusterrole=view", "--user=viewer")
	const operator = "system:serviceaccount:foresail-system:foresail"
	for _, c := range [][4]string{
		{"editor", "create", "workloadforecasts", "yes"}, {"editor", "update", "forecastcheckpoints", "no"},
		{"viewer", "list", "workloadforecasts", "yes"}, {"viewer", "patch", "workloadforecasts", "no"},
		{operator, "get", "secrets", "no"}, {operator, "patch", "deployments", "no"}, {operator, "delete", "pods", "no"},
	} {
		s.await(fmt.Sprint(c), func() error {
			answer, _ := local.Kubectl(t.Context(), "", "-n", s.namespace, "auth", "can-i", "--as="+c[0], c[1], c[2]) // "no" is an error too
			return expect(answer, c[3]+"\n")
		})
	}
}
