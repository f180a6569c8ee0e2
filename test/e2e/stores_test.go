package e2e

import (
	"errors"
	"io"
	"net/http"
	"net/url"
	"slices"
	"testing"
	"time"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/internal/units"
	"github.com/foresail-dev/foresail/test/cluster"
)

// refusal answers as Prometheus does when it refuses a query.
func refusal(w http.ResponseWriter, status int, kind string) bool {
	w.WriteHeader(status)
	_, _ = io.WriteString(w, `{"status":"error","errorType":"`+kind+`","error":"refused"}`)
	return true
}

// limits are the ways of stores and their gateways. Each reports whether it has answered a request itself.
var limits = map[string]func(http.ResponseWriter, *http.Request, url.Values) bool{
	"none": func(http.ResponseWriter, *http.Request, url.Values) bool { return false },
	"unknown parameters are refused": func(w http.ResponseWriter, _ *http.Request, form url.Values) bool {
		for name := range form {
			if !slices.Contains([]string{"query", "time", "start", "end", "step", "timeout"}, name) {
				return refusal(w, http.StatusBadRequest, "bad_data")
			}
		}
		return false
	},
	"only GET is allowed": func(w http.ResponseWriter, r *http.Request, _ url.Values) bool {
		return r.Method != http.MethodGet && refusal(w, http.StatusForbidden, "")
	},
	"long ranges are refused": func(w http.ResponseWriter, _ *http.Request, form url.Values) bool {
		return stepsAsked(form) > 500 && refusal(w, http.StatusUnprocessableEntity, "execution")
	},
	"long ranges time out": func(w http.ResponseWriter, _ *http.Request, form url.Values) bool {
		return stepsAsked(form) > 500 && refusal(w, http.StatusServiceUnavailable, "timeout")
	},
}

func TestHistoryAndPresentAreReadWhateverTheStoresLimits(t *testing.T) {
	t.Parallel()
	for storeName, store := range realStores() {
		for name, limit := range limits {
			t.Run(storeName+", "+name, func(t *testing.T) {
				t.Parallel()
				s := newScene(t)
				s.app.Store = store
				s.deploy(5.5, 6, time.Hour)
				s.forecast("mode: Observe")
				// A third of this timeout is no whole number of seconds.
				s.startOperator("--prometheus-url="+s.newGateway(store, limit), "--prometheus-timeout=40s", "--rate-window=20s", onlyPrometheus)
				s.awaitCondition(v1alpha1.ConditionReady, "Forecasting")
				s.awaitHistory(50 * time.Minute)
				s.await("the demand", func() error {
					m := s.status().Metrics[0]
					near := func(text string) error { return expect(units.Parse(text) > 5.2 && units.Parse(text) < 5.8, true) }
					return errors.Join(near(m.Demand), near(m.Forecast[0].Point))
				})
			})
		}
	}
}

func TestWhatLoadsIsKeptWhenOlderStepsNeverDo(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	s.deploy(5.5, 6, time.Hour)
	s.forecast("")
	oldest := float64(time.Now().Add(-30 * time.Minute).Unix())
	s.startOperator("--prometheus-url=" + s.newGateway(&local.Prometheus.Store, func(w http.ResponseWriter, _ *http.Request, form url.Values) bool {
		return form.Has("start") && units.Parse(form.Get("start")) < oldest && refusal(w, http.StatusInternalServerError, "internal")
	}))
	s.awaitSteady()
	s.awaitHistory(25 * time.Minute)
	s.await("the message", func() error {
		return contains(s.awaitCondition(v1alpha1.ConditionHistoryAvailable, "Loaded"), "Older steps will be tried again")
	})
}

func TestAQueryWithoutASumIsRefusedOnEitherStore(t *testing.T) {
	t.Parallel()
	for name, store := range realStores() {
		t.Run(name, func(t *testing.T) {
			s := newScene(t)
			s.deploy(1, 2, time.Minute)
			s.must(store.WriteStreams(t.Context(), cluster.ManySeries("requests", s.namespace, 20_000, time.Now())...))
			s.forecast("metrics: [{type: Query, name: requests, query: 'last_over_time(requests[1h])', targetPerPod: 1}]")
			s.startOperator("--query-metrics=namespaced", "--prometheus-url="+store.URL)
			s.must(contains(s.awaitCondition(v1alpha1.ConditionMetricsAvailable, "InvalidQuery"), "sum()"))
		})
	}
}
