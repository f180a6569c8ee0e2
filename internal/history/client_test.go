package history

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/foresail-dev/foresail/internal/fixture"
	"github.com/foresail-dev/foresail/internal/series"
)

// These tests play the stores and gateways that cannot be run here. test/e2e has the real Prometheus.

func newClient(t testing.TB, url string, adjust func(*Options)) *Client {
	t.Helper()
	options := DefaultOptions()
	if options.URL = url; adjust != nil {
		adjust(&options)
	}
	client, err := NewClient(options)
	if err != nil {
		t.Fatal(err)
	}
	return client
}

func serve(t *testing.T, handler http.HandlerFunc) string {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return server.URL
}

func reply(status int, body string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		w.WriteHeader(status)
		_, _ = io.WriteString(w, body)
	}
}

func matrix(extra, values string) string {
	return fmt.Sprintf(`{"status":"success",%s"data":{"resultType":"matrix","result":[{"metric":{},"values":[%s]}]}}`, extra, values)
}

func load(t *testing.T, client *Client) (string, error) {
	record, err := client.Load(t.Context(), Source{Query: "q"}, time.Unix(600, 0), time.Unix(900, 0), time.Minute)
	return fmt.Sprint(record.Total), err
}

func TestFailuresAreClassifiedAndTheirBodiesStayOutOfTheSummary(t *testing.T) {
	for _, c := range []struct {
		reason  string
		handler http.HandlerFunc
	}{
		{"PartialResponse", reply(200, matrix(`"warnings":["secret store is down"],`, `[660,"1"]`))},
		{"PartialResponse", reply(200, matrix(`"isPartial":true,`, `[660,"1"]`))},
		{"ResponseTooLarge", reply(200, matrix("", strings.Repeat(`[660,"1"],`, 500)+`[660,"1"]`))},
		{"QueryRefused", reply(422, `{"status":"error","errorType":"execution","error":"secret"}`)},
		{"PrometheusDenied", reply(401, "secret")},
		{"PrometheusError", reply(502, "<html>secret</html>")},
		{"PrometheusError", reply(200, "<html>secret</html>")},
		{"PrometheusTimeout", func(_ http.ResponseWriter, r *http.Request) { _, _ = io.ReadAll(r.Body); <-r.Context().Done() }},
		{"PrometheusUnreachable", func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) }},
		{"InvalidQuery", reply(200, strings.Replace(matrix("", `[660,"1"]`), `[{"metric"`, `[{"metric":{"a":"secret"},"values":[]},{"metric"`, 1))},
	} {
		got, err := load(t, newClient(t, serve(t, c.handler), func(o *Options) {
			if o.MaxResponseBytes = 2000; c.reason == "PrometheusTimeout" {
				o.Timeout = 50 * time.Millisecond
			}
		}))
		if err == nil || got != "[]" {
			t.Fatalf("%s: kept %s", c.reason, got)
		}
		if reason, summary := Describe(err); reason != c.reason || strings.Contains(summary, "secret") || strings.Contains(summary, "127.0.0.1") {
			t.Errorf("got %s (%s), want %s", reason, summary, c.reason)
		}
	}
}

func TestSamplesArePlacedByTimestampAndNonFiniteOnesAreGaps(t *testing.T) {
	// The start has been moved up, as by Mimir, and the times are a little off, as from VictoriaMetrics.
	body := matrix(`"warnings":["PromQL warning: harmless"],`, `[719.5,"2"],[780,"NaN"],[843,"+Inf"],[902,"5"],[960,"6"]`)
	got, err := load(t, newClient(t, serve(t, func(w http.ResponseWriter, r *http.Request) {
		if r.FormValue("partial_response") != "false" || r.FormValue("nocache") != "1" || r.FormValue("start") != "660" || r.FormValue("end") != "900" {
			t.Errorf("asked with %v", r.Form)
		}
		reply(200, body)(w, r)
	}), nil))
	if err != nil || got != "[NaN 2 NaN NaN 5]" {
		t.Errorf("got %s, %v", got, err)
	}
}

func TestAnEmptyResultIsAGapAndNotZero(t *testing.T) {
	client := newClient(t, serve(t, reply(200, `{"status":"success","data":{"resultType":"vector","result":[]}}`)), nil)
	if got, err := client.Value(t.Context(), "q", fixture.Monday); err != nil || !series.IsGap(got) {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestThePollerSharesQueriesBacksOffAndDoesNotKeepCallersWaiting(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const interval = 30 * time.Second
		var calls, delay atomic.Int64
		var down atomic.Bool
		poller := NewPoller(interval, func(context.Context, string) (int64, error) {
			n := calls.Add(1)
			if time.Sleep(time.Duration(delay.Load())); down.Load() {
				return 0, errors.New("down")
			}
			return n, nil
		})
		nextBeat := func() (int64, error) {
			time.Sleep(interval)
			beat := Beat("ns", time.Now(), interval)
			_, _ = poller.Get(t.Context(), "key", beat)
			return poller.Get(t.Context(), "key", beat)
		}
		if value, err := nextBeat(); value != 1 || err != nil {
			t.Fatalf("two callers in one beat got %d, %v", value, err)
		}

		delay.Store(int64(9 * time.Second))
		before := time.Now()
		if value, err := nextBeat(); value != 1 || err != nil || time.Since(before) != interval+patience {
			t.Fatalf("a slow query gave %d, %v after %v", value, err, time.Since(before))
		}

		delay.Store(0)
		down.Store(true)
		for range 40 {
			_, _ = nextBeat()
		}
		if value, err := nextBeat(); err == nil || calls.Load() > 25 || calls.Load() < 10 {
			t.Fatalf("during an outage: %d, %v, after %d calls", value, err, calls.Load())
		}
		down.Store(false)
		for range 5 {
			_, _ = nextBeat()
		}
		if _, err := nextBeat(); err != nil {
			t.Fatalf("after the outage: %v", err)
		}
	})
}

func TestAFailingStoreOfOldDataCostsOnlyTheOldData(t *testing.T) {
	end := time.Unix(3*chunkSteps*60, 0)
	client := newClient(t, serve(t, func(w http.ResponseWriter, r *http.Request) {
		if r.FormValue("end") == fmt.Sprint(end.Unix()) {
			reply(200, matrix("", fmt.Sprintf(`[%d,"7"]`, end.Unix())))(w, r)
		} else {
			reply(500, "")(w, r)
		}
	}), nil)
	record, err := client.Load(t.Context(), Source{Query: "q"}, time.Unix(0, 0), end, time.Minute)
	if err == nil || len(record.Total) != chunkSteps || record.Total[chunkSteps-1] != 7 || !record.End().Equal(end) {
		t.Errorf("%d steps, %v", len(record.Total), err)
	}
}

func TestOneSeriesIsExpectedOfAQueryAndLittleMoreIsRead(t *testing.T) {
	var sent atomic.Int64
	client := newClient(t, serve(t, func(w http.ResponseWriter, _ *http.Request) {
		_, err := io.WriteString(w, `{"status":"success","data":{"resultType":"vector","result":[`)
		for ; err == nil; sent.Add(1) {
			_, err = io.WriteString(w, strings.Repeat(`{"metric":{"a":"b"},"value":[1,"1"]},`, 1000))
		}
	}), nil)
	_, valueErr := client.Value(t.Context(), "q", fixture.Monday)
	_, loadErr := load(t, client)
	if !errors.Is(valueErr, errManySeries) || !errors.Is(loadErr, errManySeries) || sent.Load() > 1000 { // sockets buffer some
		t.Errorf("%v and %v, after %d thousand series", valueErr, loadErr, sent.Load())
	}
}

func TestLargeAnswersTakeTurns(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		client := newClient(t, "http://127.0.0.1:1", nil)
		start := time.Now()
		for range 3 {
			ctx, cancel := context.WithCancel(t.Context())
			body := &boundedBody{
				ReadCloser: io.NopCloser(strings.NewReader(strings.Repeat(" ", 2*largeAnswerBytes))),
				allowance:  client.allowanceFor(answerShape{}),
				request:    new(http.Request).WithContext(ctx),
			}
			if _, err := io.Copy(io.Discard, body); err != nil {
				t.Fatal(err)
			}
			time.AfterFunc(time.Second, cancel)
		}
		if waited := time.Since(start); waited != 2*time.Second {
			t.Errorf("the third was read after %v", waited)
		}
	})
}

func TestAPanicInAQueryIsItsError(t *testing.T) {
	poller := NewPoller(time.Second, func(context.Context, string) (int, error) { panic("odd answer") })
	if _, err := poller.Get(t.Context(), "key", time.Now()); !strings.Contains(fmt.Sprint(err), "odd answer") {
		t.Errorf("got %v", err)
	}
}

func TestOneStrayRefusalKeepsTheOptionalParameters(t *testing.T) {
	var calls atomic.Int32
	client := newClient(t, serve(t, func(w http.ResponseWriter, r *http.Request) {
		if calls.Add(1) == 1 || r.FormValue("partial_response") != "false" {
			reply(400, "")(w, r)
		} else {
			reply(200, matrix("", `[660,"1"]`))(w, r)
		}
	}), nil)
	if _, err := load(t, client); err != nil || calls.Load() != 2 {
		t.Errorf("%v, after %d calls", err, calls.Load())
	}
}
