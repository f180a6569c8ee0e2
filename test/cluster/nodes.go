package cluster

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"sync"
	"time"

	corev1 "k8s.io/api/core/v1"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/labels"
	"k8s.io/apimachinery/pkg/types"
	"k8s.io/client-go/informers"
	"k8s.io/client-go/kubernetes"
	corelisters "k8s.io/client-go/listers/core/v1"
	"k8s.io/client-go/tools/cache"
)

// Nodes stands in for kubelets: it makes pods ready after a delay, and serves cAdvisor's metrics for them.
type Nodes struct {
	address   string
	clientset kubernetes.Interface
	pods      corelisters.PodLister
	stop      func() error

	mu   sync.Mutex
	apps map[types.NamespacedName]*App
}

func startNodes(ctx context.Context, clientset kubernetes.Interface) (*Nodes, error) {
	ctx, cancel := context.WithCancel(context.WithoutCancel(ctx))
	factory := informers.NewSharedInformerFactory(clientset, 0)
	n := &Nodes{clientset: clientset, pods: factory.Core().V1().Pods().Lister(), apps: map[types.NamespacedName]*App{}}
	server := httptest.NewServer(http.HandlerFunc(n.serveMetrics))
	n.address = server.Listener.Addr().String()
	n.stop = func() error {
		cancel()
		server.Close()
		return nil
	}
	_, err := factory.Core().V1().Pods().Informer().AddEventHandler(cache.ResourceEventHandlerFuncs{AddFunc: func(object any) {
		if pod, ok := object.(*corev1.Pod); ok {
			go n.boot(ctx, pod)
		}
	}})
	if err != nil {
		return nil, errors.Join(err, n.stop())
	}
	factory.Start(ctx.Done())
	return n, nil
}

// Add gives the pods of an app their behaviour. Other pods are ready at once, and have no metrics.
func (n *Nodes) Add(app *App) {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.apps[types.NamespacedName{Namespace: app.Namespace, Name: app.Name}] = app
}

func (n *Nodes) boot(ctx context.Context, pod *corev1.Pod) {
	n.mu.Lock()
	app := n.apps[types.NamespacedName{Namespace: pod.Namespace, Name: pod.Labels["app"]}]
	n.mu.Unlock()
	wait := time.Duration(0)
	if app != nil {
		wait = app.Startup
	}
	for ; ; wait = time.Second {
		select {
		case <-ctx.Done():
			return
		case <-time.After(wait):
		}
		patch := fmt.Sprintf(`{"status":{"phase":"Running","conditions":[{"type":"Ready","status":"True","lastTransitionTime":%q}]}}`,
			time.Now().UTC().Format(time.RFC3339))
		_, err := n.clientset.CoreV1().Pods(pod.Namespace).Patch(ctx, pod.Name, types.MergePatchType, []byte(patch), metav1.PatchOptions{}, "status")
		if err == nil || apierrors.IsNotFound(err) {
			return
		}
	}
}

func (n *Nodes) podsOf(app *App) []*corev1.Pod {
	pods, _ := n.pods.Pods(app.Namespace).List(labels.SelectorFromSet(labels.Set{"app": app.Name})) // a cache never fails
	return pods
}

func (n *Nodes) serveMetrics(w http.ResponseWriter, _ *http.Request) {
	w.Header().Set("Content-Type", "text/plain; version=0.0.4")
	n.mu.Lock()
	defer n.mu.Unlock()
	now := time.Now()
	for _, app := range n.apps {
		app.expose(w, n.podsOf(app), now)
	}
}
