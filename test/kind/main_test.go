package kind_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"k8s.io/apimachinery/pkg/api/meta"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/internal/history"
	"github.com/foresail-dev/foresail/test/cluster"
	"github.com/foresail-dev/foresail/test/kind"
	"github.com/foresail-dev/foresail/test/kind/traffic"
)

const operatorNamespace = "foresail-system"

// scene is a test with a site of its own.
type scene struct {
	*testing.T
	*kind.Site
	prometheus *history.Client
}

func newScene(t *testing.T, name string, wave traffic.Wave) *scene {
	if os.Getenv(kind.KubeconfigVariable) == "" {
		t.Skip("it needs the cluster of `make e2e-kind`")
	}
	s := &scene{T: t}
	c, err := kind.Connect()
	s.must(err)
	t.Cleanup(c.Close)
	options := history.DefaultOptions()
	options.URL = c.Prometheus.URL
	s.prometheus, err = history.NewClient(options)
	s.must(err)
	s.Site, err = c.Open(t.Context(), name, wave)
	s.must(err)
	t.Cleanup(func() {
		ctx := context.Background()
		if t.Failed() {
			state, err := s.Kubectl(ctx, "", "-n", s.Namespace, "describe", "wlf,hpa")
			t.Log(state, err)
		}
		s.must(s.Remove(ctx))
	})
	return s
}

func (s *scene) must(err error) {
	s.Helper()
	if err != nil {
		s.Fatal(err)
	}
}

func (s *scene) kubectl(namespace string, args ...string) string {
	s.Helper()
	out, err := s.Kubectl(s.Context(), "", append([]string{"-n", namespace}, args...)...)
	s.must(err)
	return strings.TrimSpace(out)
}

func (s *scene) await(what string, timeout time.Duration, check func() error) {
	s.Helper()
	if err := cluster.Await(s.Context(), timeout, check); err != nil {
		s.Fatalf("waiting for %s: %v", what, err)
	}
}

func (s *scene) awaitCondition(kind string, holds bool) {
	s.Helper()
	s.await(fmt.Sprint(kind, " to be ", holds), 2*time.Minute, func() error {
		var wf v1alpha1.WorkloadForecast
		if err := s.Get(s.Context(), &wf); err != nil {
			return err
		}
		condition := meta.FindStatusCondition(wf.Status.Conditions, kind)
		if condition == nil {
			return errors.New("it is absent")
		}
		if meta.IsStatusConditionTrue(wf.Status.Conditions, kind) != holds {
			return fmt.Errorf("%s: %s", condition.Reason, condition.Message)
		}
		return nil
	})
}

func (s *scene) watch(until time.Time) kind.Timeline {
	s.Helper()
	timeline, err := s.Watch(s.Context(), until)
	s.must(err)
	return timeline
}

func (s *scene) visits(from, to time.Time) traffic.Tally {
	s.Helper()
	tally, err := s.Visits(s.Context(), from, to)
	s.must(err)
	return tally
}

// requireReadyAtRise waits for the next rise. The pods must be ready for it, and have been too few some time before.
func (s *scene) requireReadyAtRise() time.Time {
	s.Helper()
	rise := s.Wave.NextRise(time.Now())
	before := s.watch(rise)
	needed := kind.PodsFor(s.Wave.High)
	s.Logf("before the rise at %s: down to %d replicas, then %d ready, for a need of %d",
		rise.Format(time.TimeOnly), before.Fewest().Replicas, before.Last().Ready, needed)
	if before.Last().Ready < needed {
		s.Error("the pods were late")
	}
	if before.Fewest().Replicas >= needed {
		s.Error("the pods had never gone")
	}
	return rise
}
