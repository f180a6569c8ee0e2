package cluster

import (
	"context"
	"encoding/json"
	"errors"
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
	started := &metav1.Time{Time: time.Now()}
	switch pod.Labels[FateLabel] {
	case Unschedulable:
		n.report(ctx, pod, corev1.PodStatus{Phase: corev1.PodPending, Conditions: []corev1.PodCondition{{
			Type: corev1.PodScheduled, Status: corev1.ConditionFalse, Reason: "Unschedulable", Message: "0/1 nodes are available: 1 Insufficient cpu.",
		}}})
	case NeverReady:
		n.report(ctx, pod, running(started, corev1.ConditionFalse))
	default:
		if app == nil || sleep(ctx, app.Startup) {
			n.report(ctx, pod, running(started, corev1.ConditionTrue))
		}
	}
}

func running(started *metav1.Time, ready corev1.ConditionStatus) corev1.PodStatus {
	return corev1.PodStatus{
		Phase:      corev1.PodRunning,
		StartTime:  started,
		Conditions: []corev1.PodCondition{{Type: corev1.PodReady, Status: ready, LastTransitionTime: metav1.Now()}},
	}
}

// report writes a pod's status, and tries again for as long as the pod exists.
func (n *Nodes) report(ctx context.Context, pod *corev1.Pod, status corev1.PodStatus) {
	patch, _ := json.Marshal(map[string]any{"status": status}) // plain data always encodes
	for {
		_, err := n.clientset.CoreV1().Pods(pod.Namespace).Patch(ctx, pod.Name, types.MergePatchType, patch, metav1.PatchOptions{}, "status")
		if err == nil || apierrors.IsNotFound(err) || !sleep(ctx, time.Second) {
			return
		}
	}
}

// sleep reports false if the context ends first.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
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

// scrapeRunning leaves out a container that has used no CPU yet, as metrics-server does.
func (n *Nodes) scrapeRunning() scrape {
	n.mu.Lock()
	defer n.mu.Unlock()
	s := scrape{at: time.Now(), pods: map[types.UID]podUsage{}}
	for _, app := range n.apps {
		pods := n.podsOf(app)
		for i, usage := range app.advance(pods, s.at) {
			if pods[i].Status.Phase == corev1.PodRunning && usage.seconds > 0 {
				s.pods[pods[i].UID] = usage
			}
		}
	}
	return s
}
