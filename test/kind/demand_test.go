package kind_test

import (
	"fmt"
	"math"
	"testing"
	"time"

	corev1 "k8s.io/api/core/v1"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/internal/demand"
	"github.com/foresail-dev/foresail/internal/history"
	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/test/kind"
)

func TestDemandIsWhatThePodsUsedThroughARolloutAndARestart(t *testing.T) {
	t.Parallel()
	s := newScene(t, "demand", kind.Recurring(0.14, 0.14))
	s.must(s.AddForecast(t.Context(), v1alpha1.ModeObserve))
	begin := series.Align(s.Opened, kind.Step).Add(2 * kind.Step)
	time.Sleep(time.Until(begin.Add(kind.Step / 2)))

	t.Log("rollout at", time.Now().Format(time.TimeOnly))
	s.kubectl(s.Namespace, "rollout", "restart", "deployment/web")
	s.kubectl(s.Namespace, "rollout", "status", "deployment/web", "--timeout=5m")
	time.Sleep(time.Minute)
	t.Log("crash at", time.Now().Format(time.TimeOnly))
	s.crashAContainer()

	end := series.Align(time.Now(), kind.Step).Add(2 * kind.Step)
	time.Sleep(time.Until(end.Add(kind.Step)))
	s.compareLive(begin, end)
	s.compareHistory(begin, end)
}

func (s *scene) crashAContainer() {
	pod := s.kubectl(s.Namespace, "get", "pods", "-l", "app=web", "-o", "jsonpath={.items[0].metadata.name}")
	path := fmt.Sprintf("/api/v1/namespaces/%s/pods/%s:8080/proxy/crash", s.Namespace, pod)
	s.must(s.Clientset.CoreV1().RESTClient().Post().AbsPath(path).Do(s.Context()).Error())
	s.kubectl(s.Namespace, "wait", "pod/"+pod, "--for=jsonpath={.status.containerStatuses[0].restartCount}=1", "--timeout=1m")
	s.kubectl(s.Namespace, "wait", "pod/"+pod, "--for=condition=Ready", "--timeout=2m")
}

// compareLive holds the operator's own gauge against the minute before each of its values.
func (s *scene) compareLive(begin, end time.Time) {
	const every = 15 * time.Second
	query := fmt.Sprintf("max(foresail_demand{namespace=%q})", s.Namespace)
	var looks, known int
	for at := begin; at.Before(end); at = at.Add(every) {
		cores, err := s.prometheus.Value(s.Context(), query, at)
		s.must(err)
		looks++
		if !series.IsGap(cores) {
			known++
			s.compare("live demand", cores, at.Add(-time.Minute), at)
		}
	}
	if known < looks*3/4 {
		s.Errorf("demand was known at only %d of %d times", known, looks)
	}
}

func (s *scene) compareHistory(begin, end time.Time) {
	naming, _ := history.NamingOf("Deployment")
	source := history.Source{
		Namespace: s.Namespace,
		Owners:    []history.Owner{{Name: "web", Naming: naming}},
		Past:      demand.Past{Selection: demand.Selection{Resource: corev1.ResourceCPU}, ReadyAfter: kind.PodStartup},
	}
	for _, step := range []time.Duration{kind.Step, end.Sub(begin)} {
		record, err := s.prometheus.Load(s.Context(), source, begin, end, step)
		s.must(err)
		for i, cores := range record.Total {
			s.compare(fmt.Sprint("history at a step of ", step), float64(cores), record.Time(i), record.Time(i+1))
		}
	}
}

func (s *scene) compare(what string, cores float64, from, to time.Time) {
	used := s.visits(from, to).Cores()
	report := s.Logf
	if !(math.Abs(cores/used-1) <= 0.1) {
		report = s.Errorf
	}
	report("%s at %s: %.3f cores, where the servers used %.3f (%+.1f%%)", what, to.Format(time.TimeOnly), cores, used, 100*(cores/used-1))
}
