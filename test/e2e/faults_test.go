package e2e

import (
	"strings"
	"testing"
	"time"

	"github.com/foresail-dev/foresail/api/v1alpha1"
)

// recovers shows that the operator is back at work, in both directions, without having been touched.
func (s *scene) recovers(stopGuard func()) {
	s.Helper()
	s.awaitCondition(v1alpha1.ConditionReady, "Forecasting")
	s.setDemand(8.5)
	s.awaitAtLeast(9)
	stopGuard()
	s.guard(3, 20)
	s.setDemand(2.5)
	s.await("a scale-down", func() error { return expect(max(s.replicas(), 5), 5) })
}

func TestBadAnswersFromPrometheusHoldTheReplicas(t *testing.T) {
	t.Parallel()
	for f, reason := range map[fault]string{slow: "PrometheusTimeout", empty: "MetricsMissing", partial: "PartialResponse", nan: "MetricsMissing"} {
		t.Run(string(f), func(t *testing.T) {
			t.Parallel()
			s := newScene(t)
			p := s.newProxy()
			s.deploy(5.5, 6, time.Hour)
			s.forecast("")
			s.startOperator("--prometheus-url="+p.url, "--prometheus-timeout=12s", onlyPrometheus)
			s.awaitSteady()
			stop := s.guard(6, 20)

			p.fault.Store(&f)
			s.awaitCondition(v1alpha1.ConditionMetricsAvailable, reason)
			s.awaitDecisions(15)
			s.must(expect(len(s.metrics(s.operator).Select("foresail_metrics_api_requests_total")), 0))
			if seen := s.kubectl("", "get", "wlf,events", "-o=yaml"); strings.Contains(seen, confidential) {
				t.Errorf("a response body got out:\n%s", seen)
			}
			p.fault.Store(nil)
			s.recovers(stop)
		})
	}
}

func TestPrometheusGoesDownAndComesBack(t *testing.T) {
	t.Parallel()
	s := loneScene(t).settle()
	stop := s.guard(6, 20)
	s.must(s.cluster.Prometheus.Stop())
	s.must(contains(s.awaitCondition(v1alpha1.ConditionReady, "PrometheusUnreachable"), "--prometheus-url"))
	s.awaitDecisions(12)
	s.must(s.cluster.Prometheus.Start(t.Context()))
	s.awaitCondition(v1alpha1.ConditionReady, "Forecasting")
	s.awaitDecisions(10) // the half-empty windows after an outage are where other autoscalers shrink
	s.recovers(stop)
	if s.metrics(s.operator).Sum("foresail_query_failures_total", "reason", "PrometheusUnreachable") == 0 {
		t.Error("no failure was counted")
	}
}

func TestTheAPIServerRestarts(t *testing.T) {
	t.Parallel()
	s := loneScene(t).settle("--leader-elect", "--leader-election-lease-duration=3m")
	stop := s.guard(6, 20)
	s.refusalsExpected = true // it refuses everyone until it has loaded the roles
	s.must(s.cluster.RestartAPIServer(3 * time.Second))
	s.recovers(stop)
}

func TestARolloutDuringAPeakNeitherShrinksNorRatchets(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	s.deploy(11.5, 12, time.Hour)
	s.forecast("maxReplicas: 100")
	s.startOperator()
	s.awaitCondition(v1alpha1.ConditionReady, "Forecasting")
	stop := s.guard(12, 20)
	s.kubectl("", "set", "image", "deployment/web", "app=next")
	s.kubectl("", "rollout", "status", "deployment/web", "--timeout=3m")
	s.awaitDecisions(15)
	stop()

	s.setDemand(23.5) // new pods, with little data, must not block a scale-up
	s.awaitAtLeast(24)
}

func TestTheTargetIsDeletedAndCreatedAgain(t *testing.T) {
	t.Parallel()
	s := steadyScene(t)
	s.kubectl("", "delete", "deployment", "web")
	s.awaitCondition(v1alpha1.ConditionReady, "TargetNotFound")
	s.apply(workload("Deployment", ""))
	s.awaitAtLeast(6)
	s.recovers(s.guard(6, 20))
}
