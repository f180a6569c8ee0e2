package cluster

import (
	"context"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"time"

	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/api/resource"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/labels"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/apimachinery/pkg/types"
	"k8s.io/metrics/pkg/apis/metrics/v1beta1"
	"k8s.io/metrics/pkg/client/clientset/versioned/scheme"
)

const metricsAPIPath = "/apis/metrics.k8s.io/v1beta1"

// MetricsServer stands in for metrics-server, behind a real APIService. It serves the rate between its last two
// scrapes of the nodes, and nothing for a pod that is not in both or has since been deleted.
type MetricsServer struct {
	// Hanging makes lists wait until their caller gives up, while the APIService stays available.
	Hanging atomic.Bool

	cluster *Cluster
	port    int
	scrapes atomic.Pointer[scrapePair]
}

// scrape is the usage of every running pod at one moment.
type scrape struct {
	at   time.Time
	pods map[types.UID]podUsage
}

type scrapePair struct{ previous, last scrape }

// StartMetricsServer gives the cluster a metrics API that scrapes at the given resolution. It ends with the cluster.
func (c *Cluster) StartMetricsServer(ctx context.Context, resolution time.Duration) (*MetricsServer, error) {
	m := &MetricsServer{cluster: c}
	m.scrapes.Store(&scrapePair{})
	routes := http.NewServeMux()
	routes.HandleFunc("GET "+metricsAPIPath, serveDiscovery)
	routes.HandleFunc("GET "+metricsAPIPath+"/namespaces/{namespace}/pods", m.serveList)
	server := httptest.NewUnstartedServer(routes)
	server.EnableHTTP2 = true
	server.Config.ErrorLog = log.New(io.Discard, "", 0) // the API server drops the probes that it no longer needs
	server.StartTLS()
	m.port = server.Listener.Addr().(*net.TCPAddr).Port

	scraping, cancel := context.WithCancel(context.WithoutCancel(ctx))
	go m.scrapeEvery(scraping, resolution)
	c.stops = append(c.stops, func() error {
		cancel()
		server.CloseClientConnections()
		server.Close()
		return nil
	})
	return m, m.Connect(ctx)
}

// Connect registers the APIService and its Service, and waits until the API server passes requests on.
// The Service is an ExternalName, since endpoints may not be on loopback.
func (m *MetricsServer) Connect(ctx context.Context) error {
	if _, err := m.cluster.Kubectl(ctx, fmt.Sprintf(`
apiVersion: v1
kind: Service
metadata: {name: metrics-server, namespace: kube-system}
spec: {type: ExternalName, externalName: 127.0.0.1}
---
apiVersion: apiregistration.k8s.io/v1
kind: APIService
metadata: {name: v1beta1.metrics.k8s.io}
spec:
  group: metrics.k8s.io
  version: v1beta1
  groupPriorityMinimum: 100
  versionPriority: 100
  insecureSkipTLSVerify: true
  service: {name: metrics-server, namespace: kube-system, port: %d}`, m.port), "apply", "-f", "-"); err != nil {
		return err
	}
	return Await(ctx, time.Minute, func() error {
		return m.cluster.Clientset.Discovery().RESTClient().Get().AbsPath(metricsAPIPath).Do(ctx).Error()
	})
}

// Disconnect takes the Service away, so that the API server finds the APIService unavailable and answers 503.
func (m *MetricsServer) Disconnect(ctx context.Context) error {
	return m.cluster.Clientset.CoreV1().Services(metav1.NamespaceSystem).Delete(ctx, "metrics-server", metav1.DeleteOptions{})
}

// scrapeEvery serves each scrape half a resolution late, since a kubelet answers from its last housekeeping.
func (m *MetricsServer) scrapeEvery(ctx context.Context, resolution time.Duration) {
	for sleep(ctx, resolution/2) {
		next := &scrapePair{previous: m.scrapes.Load().last, last: m.cluster.Nodes.scrapeRunning()}
		sleep(ctx, resolution/2)
		m.scrapes.Store(next)
	}
}

func serveDiscovery(w http.ResponseWriter, r *http.Request) {
	respond(w, r, &metav1.APIResourceList{
		TypeMeta:     metav1.TypeMeta{APIVersion: "v1", Kind: "APIResourceList"},
		GroupVersion: v1beta1.SchemeGroupVersion.String(),
		APIResources: []metav1.APIResource{{Name: "pods", Kind: "PodMetrics", Namespaced: true, Verbs: []string{"list"}}},
	})
}

func (m *MetricsServer) serveList(w http.ResponseWriter, r *http.Request) {
	if m.Hanging.Load() {
		<-r.Context().Done()
		return
	}
	selector, err := labels.Parse(r.URL.Query().Get("labelSelector"))
	if err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	pods, _ := m.cluster.Nodes.pods.Pods(r.PathValue("namespace")).List(selector) // a cache never fails
	list := &v1beta1.PodMetricsList{TypeMeta: metav1.TypeMeta{APIVersion: v1beta1.SchemeGroupVersion.String(), Kind: "PodMetricsList"}}
	scrapes := m.scrapes.Load()
	for _, pod := range pods {
		if metrics, ok := scrapes.metricsOf(pod); ok {
			list.Items = append(list.Items, metrics)
		}
	}
	respond(w, r, list)
}

func (s *scrapePair) metricsOf(pod *corev1.Pod) (v1beta1.PodMetrics, bool) {
	previous, inPrevious := s.previous.pods[pod.UID]
	last, inLast := s.last.pods[pod.UID]
	if !inPrevious || !inLast {
		return v1beta1.PodMetrics{}, false
	}
	window := s.last.at.Sub(s.previous.at)
	cores := (last.seconds - previous.seconds) / window.Seconds()
	return v1beta1.PodMetrics{
		ObjectMeta: metav1.ObjectMeta{Namespace: pod.Namespace, Name: pod.Name, Labels: pod.Labels, CreationTimestamp: metav1.Now()},
		Timestamp:  metav1.NewTime(s.last.at),
		Window:     metav1.Duration{Duration: window},
		Containers: []v1beta1.ContainerMetrics{{Name: "app", Usage: corev1.ResourceList{
			corev1.ResourceCPU:    *resource.NewScaledQuantity(int64(cores*1e9), resource.Nano),
			corev1.ResourceMemory: *resource.NewQuantity(int64(last.bytes), resource.BinarySI),
		}}},
	}, true
}

// respond answers in protobuf if that is the caller's first choice, and otherwise in JSON.
func respond(w http.ResponseWriter, r *http.Request, object runtime.Object) {
	mediaType := runtime.ContentTypeJSON
	if strings.HasPrefix(r.Header.Get("Accept"), runtime.ContentTypeProtobuf) {
		mediaType = runtime.ContentTypeProtobuf
	}
	format, _ := runtime.SerializerInfoForMediaType(scheme.Codecs.SupportedMediaTypes(), mediaType) // it has both
	w.Header().Set("Content-Type", mediaType)
	_ = format.Serializer.Encode(object, w) // the caller may have given up
}
