package e2e

import (
	"bytes"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"regexp"
	"sync/atomic"

	"k8s.io/utils/ptr"

	"github.com/foresail-dev/foresail/internal/units"
	"github.com/foresail-dev/foresail/test/cluster"
)

// fault is a way in which Prometheus lets the operator down.
type fault string

const (
	healthy fault = ""
	slow    fault = "slow"
	empty   fault = "empty"
	partial fault = "partial"
	nan     fault = "NaN"
	// forgetful answers for the present, but has no history.
	forgetful fault = "forgetful"
)

// proxy stands between one operator and the real Prometheus, and spoils its answers on demand.
type proxy struct {
	url   string
	fault atomic.Pointer[fault]
}

var sampleValue = regexp.MustCompile(`,"[-0-9.e+]+"\]`)

// confidential stands for what a gateway's error page may hold.
const confidential = "store-7.internal"

func (s *scene) newProxy() *proxy {
	upstream, err := url.Parse(s.cluster.Prometheus.URL)
	s.must(err)
	p, forward := &proxy{}, httputil.NewSingleHostReverseProxy(upstream)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		r.Header.Del("Accept-Encoding")
		answer := httptest.NewRecorder()
		forward.ServeHTTP(answer, r)
		body := answer.Body.Bytes()
		switch f := ptr.Deref(p.fault.Load(), healthy); {
		case f == slow:
			<-r.Context().Done()
		case f == empty, f == forgetful && r.URL.Path == "/api/v1/query_range":
			body = []byte(`{"status":"success","data":{"resultType":"matrix","result":[]}}`)
		case f == partial: // a store is missing, so the values are low
			body = bytes.Replace(sampleValue.ReplaceAll(body, []byte(`,"0.01"]`)), []byte("{"), []byte(`{"warnings":["`+confidential+` is down"],`), 1)
		case f == nan:
			body = sampleValue.ReplaceAll(body, []byte(`,"NaN"]`))
		}
		w.Header().Set("Content-Type", "application/json")
		w.WriteHeader(answer.Code)
		_, _ = io.Copy(w, bytes.NewReader(body)) // the operator may have given up
	}))
	s.Cleanup(server.Close)
	p.url = server.URL
	return p
}

// newGateway stands in front of a real store. It passes on each request that answers leaves unanswered.
func (s *scene) newGateway(store *cluster.Store, answers func(w http.ResponseWriter, r *http.Request, form url.Values) bool) string {
	upstream, err := url.Parse(store.URL)
	s.must(err)
	forward := httputil.NewSingleHostReverseProxy(upstream)
	forward.ErrorLog = log.New(io.Discard, "", 0)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body) // the operator may have given up
		form, _ := url.ParseQuery(string(body) + "&" + r.URL.RawQuery)
		r.Body = io.NopCloser(bytes.NewReader(body))
		if !answers(w, r, form) {
			forward.ServeHTTP(w, r)
		}
	}))
	s.Cleanup(server.Close)
	return server.URL
}

// stepsAsked returns the length of a range query, and 0 for an instant one.
func stepsAsked(form url.Values) float64 {
	if !form.Has("step") {
		return 0
	}
	return (units.Parse(form.Get("end"))-units.Parse(form.Get("start")))/units.Parse(form.Get("step")) + 1
}
