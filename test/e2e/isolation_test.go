package e2e

import (
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/foresail-dev/foresail/api/v1alpha1"
)

func TestANamespaceThatIsDeletedWithItsRightsStopsNoOther(t *testing.T) {
	t.Parallel()
	s, doomed := newScene(t), newScene(t)
	s.refusalsExpected = true
	s.kubectl("", "create", "serviceaccount", "scoped")
	kubeconfig, err := local.KubeconfigFor(t.Context(), s.namespace, "scoped")
	s.must(err)
	grant := func(in *scene) {
		in.kubectl("", "create", "rolebinding", "scoped", "--clusterrole=foresail", "--serviceaccount="+s.namespace+":scoped")
	}
	start := func(namespaces ...string) {
		args := []string{"run", "--prometheus-url=" + local.Prometheus.URL, "--namespaces=" + strings.Join(namespaces, ",")}
		s.launch(kubeconfig, append(args, fastFlags...))
	}
	awaitWatched := func(want float64) {
		s.await("the watch", func() error {
			gauge := s.metrics(s.operator).Select("foresail_namespace_watched", "namespace", doomed.namespace)
			return expect(len(gauge) == 1 && gauge[0].GetGauge().GetValue() == want, true)
		})
	}
	for _, in := range []*scene{s, doomed} {
		grant(in)
		in.deploy(5.5, 2, time.Hour)
	}
	doomed.applyHPA(2, 5)
	doomed.forecast("mode: HPAFloor")
	start(s.namespace, doomed.namespace)
	doomed.awaitFloor(5, true)
	doomed.kubectl("", "delete", "rolebinding", "scoped")
	s.kubectl("", "delete", "namespace", doomed.namespace, "--timeout=2m")

	s.must(s.operator.Stop())
	start(s.namespace, doomed.namespace)
	s.forecast("")
	s.awaitSteady()
	awaitWatched(0)
	s.must(errors.Join(s.operator.Ready(t.Context()), contains(s.operator.Log(), `tried again","err":"failed to list`)))

	s.must(s.operator.Stop())
	start(doomed.namespace)
	awaitWatched(0)
	s.must(contains(fmt.Sprint(s.operator.Ready(t.Context())), "watches failed"))
	s.kubectl("", "create", "namespace", doomed.namespace)
	grant(doomed)
	doomed.forecast("")
	doomed.awaitCondition(v1alpha1.ConditionReady, "TargetNotFound")
	s.must(s.operator.Ready(t.Context()))
}

// awaitNewSteps waits for the history in the status to move on.
func (s *scene) awaitNewSteps(n time.Duration) {
	s.Helper()
	goal := time.Now().Add((n - 1) * 5 * time.Second)
	s.await("new steps", func() error {
		recent := s.status().Metrics[0].Recent
		return expect(recent[len(recent)-1].Time.After(goal), true)
	})
}

func TestHistoryThatNeverComesHoldsUpNoOtherNamespaceAndNoNewStep(t *testing.T) {
	t.Parallel()
	s, longSlow, allSlow := newScene(t), newScene(t), newScene(t)
	gateway := s.newGateway(&local.Prometheus.Store, func(_ http.ResponseWriter, r *http.Request, form url.Values) bool {
		of := func(in *scene) bool { return strings.Contains(form.Get("query"), `"`+in.namespace+`"`) }
		stuck := of(longSlow) && stepsAsked(form) > 100 || of(allSlow) && stepsAsked(form) > 0
		if stuck {
			<-r.Context().Done()
		}
		return stuck
	})
	for _, in := range []*scene{longSlow, allSlow} {
		in.deploy(5.5, 6, time.Hour)
		for _, name := range []string{"web", "b", "c", "d"} {
			in.apply(manifest(name, "mode: Observe"))
		}
	}
	s.deploy(5.5, 2, time.Hour)
	s.startOperator("--prometheus-url="+gateway, "--prometheus-timeout=1h", "--namespaces="+longSlow.namespace+","+allSlow.namespace)
	allSlow.awaitCondition(v1alpha1.ConditionReady, "StaleHistory")
	s.forecast("")
	s.awaitSteady()
	s.awaitHistory(50 * time.Minute)
	s.awaitNewSteps(1)
	longSlow.awaitNewSteps(1)
	longSlow.awaitCondition(v1alpha1.ConditionReady, "Forecasting")
}

func TestASpecThatIsOverTheMemoryBudgetStillScalesUpAndLosesNothing(t *testing.T) {
	t.Parallel()
	s, prometheus := forgetfulScene(t)
	s.must(s.operator.Stop())
	s.startOperator(prometheus, "--model-memory=4Mi")
	s.awaitDecisions(2)
	s.forecast("predictor: {type: DWTBiGRU, dwtBiGRU: {hidden: 128}}")
	s.must(contains(s.awaitCondition(v1alpha1.ConditionReady, "OverMemoryBudget"), "--model-memory"))
	s.setDemand(8.5)
	s.awaitAtLeast(9)
	s.forecast("")
	s.awaitHistory(50 * time.Minute)
}

func TestUsersTextReachesNoStatusOrTerminalAsItIs(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	s.forecast(`metrics: [{type: Query, name: q, query: "up{a=~` + "`(\\ec\\nforged`" + `}", targetPerPod: 1}]`)
	s.startOperator("--query-metrics=namespaced")
	message := s.awaitCondition(v1alpha1.ConditionReady, "InvalidQuery")
	explained, err := local.Exec(t.Context(), "", binary, "explain", "web", "-n", s.namespace)
	s.must(err)
	for _, text := range []string{message, s.status().Reason, s.awaitEvent("InvalidQuery"), explained} {
		s.must(errors.Join(contains(text, `\x1bc\nforged`), expect(strings.Contains(text, "\x1b"), false)))
	}
}
