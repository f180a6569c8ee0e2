// Package kind puts a real server under load in a kind cluster that hack/kind/up.sh has set up, for the tests of
// `make e2e-kind`, and for `make kind-demo` and `make bench-kind`.
package kind

import (
	"errors"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"

	"k8s.io/client-go/rest"
	"k8s.io/client-go/tools/clientcmd"

	"github.com/foresail-dev/foresail/test/cluster"
)

// KubeconfigVariable names the cluster. KUBECONFIG is not read, since that may be any cluster.
const KubeconfigVariable = "FORESAIL_KIND_KUBECONFIG"

// Cluster is a connection to the kind cluster.
type Cluster struct {
	*cluster.Access
	// Prometheus is reached on loopback, through the API server.
	Prometheus cluster.Store

	proxy *httptest.Server
}

// Connect connects to the cluster that KubeconfigVariable names.
func Connect() (*Cluster, error) {
	path := os.Getenv(KubeconfigVariable)
	if path == "" {
		return nil, errors.New(KubeconfigVariable + " is not set; the Makefile's targets for kind set it")
	}
	config, err := clientcmd.BuildConfigFromFlags("", path)
	if err != nil {
		return nil, err
	}
	access, err := cluster.NewAccess(path, config)
	if err != nil {
		return nil, err
	}
	target, err := url.Parse(config.Host + "/api/v1/namespaces/monitoring/services/prometheus:9090/proxy")
	if err != nil {
		return nil, err
	}
	proxy := &httputil.ReverseProxy{Rewrite: func(r *httputil.ProxyRequest) { r.SetURL(target) }}
	if proxy.Transport, err = rest.TransportFor(config); err != nil {
		return nil, err
	}
	server := httptest.NewServer(proxy)
	return &Cluster{Access: access, Prometheus: cluster.Store{URL: server.URL}, proxy: server}, nil
}

// Close leaves the cluster as it is.
func (c *Cluster) Close() { c.proxy.Close() }
