// Package podmetrics reads the present CPU and memory of pods from the metrics API, metrics.k8s.io.
package podmetrics

import (
	"cmp"
	"context"
	"net/http"
	"time"

	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/client-go/rest"
	"k8s.io/metrics/pkg/apis/metrics/v1beta1"
	metricsclient "k8s.io/metrics/pkg/client/clientset/versioned/typed/metrics/v1beta1"
)

// The bounds of one list. The API has no pages, and a pod with its labels takes under a kilobyte.
const (
	timeout  = 10 * time.Second
	maxBytes = 16 << 20
)

// Client is safe for concurrent use.
type Client struct{ api rest.Interface }

// NewClient returns a client that shares the connections of httpClient, and no rate limit: its callers set the pace.
func NewClient(config *rest.Config, httpClient *http.Client) (*Client, error) {
	config = rest.CopyConfig(config)
	config.QPS = -1
	config.RateLimiter = nil
	config.AcceptContentTypes = runtime.ContentTypeProtobuf + "," + runtime.ContentTypeJSON
	config.WarningHandlerWithContext = rest.NoWarnings{} // the same one would be logged for every list

	bounded := *httpClient
	bounded.Transport = boundedTransport{cmp.Or(httpClient.Transport, http.DefaultTransport)}
	typed, err := metricsclient.NewForConfigAndClient(config, &bounded)
	if err != nil {
		return nil, err
	}
	return &Client{api: typed.RESTClient()}, nil
}

// List returns the usage of a namespace's containers. It sends one request, and does not try again.
func (c *Client) List(ctx context.Context, namespace string) (Snapshots, error) {
	var list v1beta1.PodMetricsList
	if err := c.api.Get().Namespace(namespace).Resource("pods").Timeout(timeout).MaxRetries(0).Do(ctx).Into(&list); err != nil {
		return nil, err
	}
	return snapshotsOf(list.Items, time.Now()), nil
}

// boundedTransport stops reading an answer at maxBytes.
type boundedTransport struct{ next http.RoundTripper }

func (t boundedTransport) RoundTrip(request *http.Request) (*http.Response, error) {
	response, err := t.next.RoundTrip(request)
	if err == nil {
		response.Body = http.MaxBytesReader(nil, response.Body, maxBytes)
	}
	return response, err
}
