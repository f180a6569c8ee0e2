package podmetrics

import (
	"bytes"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"reflect"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/api/resource"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/client-go/rest"
	"k8s.io/client-go/util/flowcontrol"
	"k8s.io/metrics/pkg/apis/metrics/v1beta1"
	"k8s.io/metrics/pkg/client/clientset/versioned/scheme"

	"github.com/foresail-dev/foresail/internal/demand"
)

// inProcess hands each request to a handler, with no network between.
type inProcess http.HandlerFunc

func (serve inProcess) RoundTrip(request *http.Request) (*http.Response, error) {
	answer := httptest.NewRecorder()
	serve(answer, request)
	if err := request.Context().Err(); err != nil {
		return nil, err
	}
	return answer.Result(), nil
}

// list asks through a configuration whose own rate limit is used up.
func list(t *testing.T, serve http.HandlerFunc) (Snapshots, error) {
	t.Helper()
	config := &rest.Config{Host: "http://cluster.test", RateLimiter: flowcontrol.NewFakeNeverRateLimiter()}
	client, err := NewClient(config, &http.Client{Transport: inProcess(serve)})
	if err != nil {
		t.Fatal(err)
	}
	return client.List(t.Context(), "shop")
}

func TestBothResourcesComeFromOneListInEitherEncoding(t *testing.T) {
	at := time.Unix(1_700_000_000, 0)
	answer := &v1beta1.PodMetricsList{Items: []v1beta1.PodMetrics{{
		ObjectMeta: metav1.ObjectMeta{Name: "web-0"}, Timestamp: metav1.NewTime(at), Window: metav1.Duration{Duration: 15 * time.Second},
		Containers: []v1beta1.ContainerMetrics{
			{Name: "app", Usage: corev1.ResourceList{"cpu": resource.MustParse("250m"), "memory": resource.MustParse("3Ki")}},
			{Name: "idle", Usage: corev1.ResourceList{"cpu": resource.MustParse("0")}},
		},
	}}}
	amount := func(value float64) demand.Amount {
		return demand.Amount{Value: value, At: at, Window: 15 * time.Second}
	}
	want := Snapshots{
		"cpu":    {{Pod: "web-0", Name: "app"}: amount(0.25), {Pod: "web-0", Name: "idle"}: amount(0)},
		"memory": {{Pod: "web-0", Name: "app"}: amount(3072)},
	}
	for _, mediaType := range []string{runtime.ContentTypeProtobuf, runtime.ContentTypeJSON} {
		got, err := list(t, func(w http.ResponseWriter, r *http.Request) {
			if r.URL.Path != "/apis/metrics.k8s.io/v1beta1/namespaces/shop/pods" || !strings.Contains(r.Header.Get("Accept"), mediaType) {
				t.Errorf("asked for %s as %s", r.URL, r.Header.Get("Accept"))
			}
			format, _ := runtime.SerializerInfoForMediaType(scheme.Codecs.SupportedMediaTypes(), mediaType)
			w.Header().Set("Content-Type", mediaType)
			if err := scheme.Codecs.EncoderForVersion(format.Serializer, v1beta1.SchemeGroupVersion).Encode(answer, w); err != nil {
				t.Error(err)
			}
		})
		if err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %v, %v", mediaType, got, err)
		}
	}
}

func TestWhatIsNoMeasurementIsLeftOut(t *testing.T) {
	const past, both = `"2024-01-01T00:00:00Z"`, `{"cpu": "1", "memory": "1Mi"}`
	for name, c := range map[string]struct {
		timestamp, window, usage string
		resources                int
	}{
		"nothing wrong":    {past, "15s", both, 2},
		"no timestamp":     {"null", "15s", both, 0},
		"the epoch":        {`"1970-01-01T00:00:00Z"`, "15s", both, 0},
		"the future":       {`"2999-01-01T00:00:00Z"`, "15s", both, 0},
		"no window":        {past, "0s", both, 0},
		"no usage":         {past, "15s", "null", 0},
		"negative":         {past, "15s", `{"cpu": "-1", "memory": "-1"}`, 0},
		"infinite":         {past, "15s", `{"cpu": "1e400"}`, 0},
		"no memory":        {past, "15s", `{"cpu": "1", "memory": "0"}`, 1},
		"another resource": {past, "15s", `{"swap": "1Mi"}`, 0},
	} {
		got, err := list(t, func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Content-Type", runtime.ContentTypeJSON)
			_, _ = fmt.Fprintf(w, `{"kind": "PodMetricsList", "apiVersion": "metrics.k8s.io/v1beta1", "items": [
				{"metadata": {"name": "web-0"}, "timestamp": %s, "window": %q, "containers": [{"name": "app", "usage": %s}]}]}`,
				c.timestamp, c.window, c.usage)
		})
		if err != nil || len(got) != c.resources {
			t.Errorf("%s: got %v, %v", name, got, err)
		}
	}
}

func TestAFailureIsClassifiedAndNotTriedAgain(t *testing.T) {
	refuse := func(status int) http.HandlerFunc {
		return func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Retry-After", "1")
			http.Error(w, "no", status)
		}
	}
	for _, c := range []struct {
		want  Result
		serve http.HandlerFunc
	}{
		{NotServed, refuse(http.StatusNotFound)},
		{Denied, refuse(http.StatusForbidden)},
		{Unavailable, refuse(http.StatusServiceUnavailable)},
		{Unavailable, func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "<html>") }},
		{Timeout, refuse(http.StatusGatewayTimeout)},
		{Timeout, func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() }},
		{TooLarge, func(w http.ResponseWriter, _ *http.Request) { _, _ = w.Write(bytes.Repeat([]byte(" "), maxBytes+1)) }},
	} {
		synctest.Test(t, func(t *testing.T) {
			requests := 0
			got, err := list(t, func(w http.ResponseWriter, r *http.Request) {
				requests++
				c.serve(w, r)
			})
			if got != nil || ResultOf(err) != c.want || requests != 1 {
				t.Errorf("want %s, got %v and %s (%v) after %d requests", c.want, got, ResultOf(err), err, requests)
			}
		})
	}
}
