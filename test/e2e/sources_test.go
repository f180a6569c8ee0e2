package e2e

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"k8s.io/apimachinery/pkg/api/meta"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/internal/pilot"
	"github.com/foresail-dev/foresail/internal/podmetrics"
	"github.com/foresail-dev/foresail/test/cluster"
)

// onlyPrometheus is for tests of how the present is read from Prometheus, which the metrics API would hide.
const onlyPrometheus = "--metrics-api=false"

func (s *scene) awaitSource(want pilot.Source) {
	s.Helper()
	s.await("demand from "+string(want), func() error {
		return expect(s.metrics(s.operator).Sum("foresail_demand_source", "namespace", s.namespace, "source", string(want)), 1)
	})
}

func (s *scene) lists(result podmetrics.Result) float64 {
	return s.metrics(s.operator).Sum("foresail_metrics_api_requests_total", "result", string(result))
}

func (s *scene) awaitLists(result podmetrics.Result, n float64) {
	s.Helper()
	s.await("lists that are "+string(result), func() error { return expect(min(s.lists(result), n), n) })
}

// requireLoggedOnce waits for a failure to be repeated, and looks for it in the log.
func (s *scene) requireLoggedOnce(result podmetrics.Result) {
	s.Helper()
	s.awaitLists(result, 3)
	s.must(expect(strings.Count(s.operator.Log(), fmt.Sprintf(`"result":%q`, result)), 1))
}

// awaitOnlyMetricsAPI waits for a status that reports Prometheus's fault, and present demand as known.
func (s *scene) awaitOnlyMetricsAPI(reason string) {
	s.Helper()
	s.await("the fault, and the demand", func() error {
		status := s.status()
		ready := meta.FindStatusCondition(status.Conditions, v1alpha1.ConditionReady)
		if ready == nil || len(status.Metrics) == 0 {
			return errors.New("there is no status")
		}
		return errors.Join(
			expect(ready.Reason, reason),
			contains(ready.Message, "present demand comes from the metrics API"),
			expect(meta.IsStatusConditionTrue(status.Conditions, v1alpha1.ConditionMetricsAvailable), true),
			expect(status.Metrics[0].Demand != "", true),
			expect(strings.Contains(status.Reason, "unknown") || strings.Contains(status.Reason, "Prometheus"), false),
		)
	})
}

// One cluster goes through all that can befall an APIService, since that would disturb the other tests.
func TestTheMetricsAPIComesFailsAndReturns(t *testing.T) {
	t.Parallel()
	s := loneScene(t).settle()
	s.guard(6, 20)
	s.awaitSource(pilot.FromPrometheus)
	s.requireLoggedOnce(podmetrics.NotServed)

	server, err := s.cluster.StartMetricsServer(t.Context(), time.Second)
	s.must(err)
	s.awaitSource(pilot.FromMetricsAPI)

	s.must(server.Disconnect(t.Context()))
	s.awaitLists(podmetrics.Unavailable, 1)
	s.setDemand(8.5)
	s.awaitAtLeast(9)
	s.awaitSource(pilot.FromPrometheus)
	s.awaitCondition(v1alpha1.ConditionReady, "Forecasting")
	s.must(server.Connect(t.Context()))
	s.awaitSource(pilot.FromMetricsAPI)

	server.Hanging.Store(true)
	s.awaitSource(pilot.FromPrometheus)
	s.setDemand(19.5)
	s.awaitReplicas(20)
	s.awaitCondition(v1alpha1.ConditionReady, "Forecasting")
	s.awaitLists(podmetrics.Timeout, 1)
	server.Hanging.Store(false)
	s.awaitSource(pilot.FromMetricsAPI)
}

func TestTheGuardWorksWithPrometheusStopped(t *testing.T) {
	t.Parallel()
	s := loneScene(t)
	_, err := s.cluster.StartMetricsServer(t.Context(), time.Second)
	s.must(err)
	s.settle()

	// This one scales on memory, and its operator never has an answer from Prometheus.
	cold := newSceneIn(t, s.cluster)
	cold.account = s.account
	cold.deploy(10, 2, 0) // 2,000 MiB of load
	cold.forecast("metrics: [{type: Memory, targetPerPod: 550Mi, baselinePerPod: 100Mi}]")

	s.must(s.cluster.Prometheus.Stop())
	cold.startOperator()
	s.guard(6, 20)
	s.setDemand(8.5)
	s.awaitAtLeast(9)
	cold.awaitAtLeast(5)
	for _, in := range []*scene{s, cold} {
		in.awaitOnlyMetricsAPI("PrometheusUnreachable")
		in.awaitCondition(v1alpha1.ConditionHistoryAvailable, "PrometheusUnreachable")
		in.awaitSource(pilot.FromMetricsAPI)
	}

	s.must(s.cluster.Prometheus.Start(t.Context()))
	s.awaitCondition(v1alpha1.ConditionReady, "Forecasting")
}

func TestBadAnswersFromPrometheusHoldNothingWhileTheMetricsAPIAnswers(t *testing.T) {
	t.Parallel()
	for f, reason := range map[fault]string{slow: "PrometheusTimeout", empty: "MetricsMissing"} {
		t.Run(string(f), func(t *testing.T) {
			t.Parallel()
			s := newScene(t)
			p := s.newProxy()
			s.deploy(5.5, 6, time.Hour)
			const spec = "{forecast: {step: 5s, history: 1h, horizon: 5m}, minReplicas: %d}"
			s.forecast(fmt.Sprintf(spec, 8))
			s.startOperator("--prometheus-url=" + p.url)
			s.awaitCondition(v1alpha1.ConditionReady, "Forecasting")
			s.awaitReplicas(8)
			s.guard(6, 20)

			p.fault.Store(&f)
			s.awaitOnlyMetricsAPI(reason)
			s.forecast(fmt.Sprintf(spec, 2))
			s.awaitReplicas(6)
			s.setDemand(8.5)
			s.awaitAtLeast(9)
		})
	}
}

func TestARoleWithoutTheMetricsAPIIsNoFault(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	s.refusalsExpected = true
	role := s.kubectl("", "get", "clusterrole", "foresail", "-o=jsonpath={.rules}")
	grant := func(rules string) {
		s.apply("{apiVersion: rbac.authorization.k8s.io/v1, kind: Role, metadata: {name: older}, rules: " + rules + "}")
	}
	grant(strings.Replace(role, "metrics.k8s.io", "nothing.example", 1))
	s.kubectl("", "create", "serviceaccount", "older")
	s.kubectl("", "create", "rolebinding", "older", "--role=older", "--serviceaccount="+s.namespace+":older")
	var err error
	s.account, err = local.KubeconfigFor(t.Context(), s.namespace, "older")
	s.must(err)

	s.settle()
	s.awaitSource(pilot.FromPrometheus)
	s.requireLoggedOnce(podmetrics.Denied)
	grant(role)
	s.awaitSource(pilot.FromMetricsAPI)
}

func TestTheChartTurnsTheMetricsAPIOffOnlyWhenTold(t *testing.T) {
	t.Parallel()
	for value, off := range map[string]bool{"true": false, "null": false, "false": true} {
		out, err := local.Exec(t.Context(), "", cluster.Tool("helm"), "template", chart, "--set=prometheus.url=http://p:9090,metricsAPI="+value)
		if err != nil || strings.Contains(out, "- "+onlyPrometheus+"\n") != off {
			t.Errorf("with metricsAPI=%s: %v\n%s", value, err, out)
		}
	}
}
