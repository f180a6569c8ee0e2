package e2e

import (
	"context"
	"fmt"
	"math"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	appsv1 "k8s.io/api/apps/v1"
	corev1 "k8s.io/api/core/v1"
	eventsv1 "k8s.io/api/events/v1"
	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/yaml"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/internal/spec"
	"github.com/foresail-dev/foresail/test/cluster"
)

// Time runs fast here: a step is 5 seconds, a decision is made every second, and a pod starts in two.
// Each pod requests one core and should serve all of it, so demand in cores is demand in pods.
const (
	podStartup = 2 * time.Second
	// patience only bounds a failure; no test asserts how long something takes.
	patience = 3 * time.Minute
)

// scene is one test's namespace, in which everything is called web.
type scene struct {
	*testing.T
	cluster *cluster.Cluster
	// account is a kubeconfig of the operator's ServiceAccount.
	account   string
	namespace string
	key       client.ObjectKey
	app       *cluster.App
	operator  *cluster.Operator
	// refusalsExpected excuses "forbidden" in the operator's log, which otherwise means that a right is missing.
	refusalsExpected bool

	mu     sync.Mutex
	levels []level
}

// level is the demand from a moment on.
type level struct {
	from  time.Time
	cores float64
}

var scenes atomic.Int32

func newScene(t *testing.T) *scene {
	t.Helper()
	s := newSceneIn(t, local)
	s.account = accountConfig
	return s
}

// ownCluster is for a test that would disturb the others. It is empty, has no metrics API, and ends with the test.
func ownCluster(t *testing.T) *cluster.Cluster {
	t.Helper()
	c, err := cluster.Start(t.Context(), time.Second)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := c.Stop(); err != nil {
			t.Error(err)
		}
	})
	return c
}

// loneScene is a scene in a cluster of its own.
func loneScene(t *testing.T) *scene {
	t.Helper()
	s := newSceneIn(t, ownCluster(t))
	var err error
	s.account, err = s.cluster.Install(t.Context())
	s.must(err)
	return s
}

func newSceneIn(t *testing.T, c *cluster.Cluster) *scene {
	t.Helper()
	s := &scene{T: t, cluster: c, namespace: fmt.Sprint("test-", scenes.Add(1))}
	s.key = client.ObjectKey{Namespace: s.namespace, Name: "web"}
	s.app = &cluster.App{Namespace: s.namespace, Name: "web", Startup: podStartup, Cores: s.cores}
	s.cluster.Nodes.Add(s.app)
	s.must(s.cluster.Client.Create(t.Context(), &corev1.Namespace{ObjectMeta: metav1.ObjectMeta{Name: s.namespace}}))
	return s
}

// steadyScene has 5.5 cores of demand, an hour of history, and an operator that has settled on six pods.
func steadyScene(t *testing.T, flags ...string) *scene {
	t.Helper()
	return newScene(t).settle(flags...)
}

func (s *scene) settle(flags ...string) *scene {
	s.Helper()
	s.deploy(5.5, 6, time.Hour)
	s.forecast("")
	s.startOperator(flags...)
	s.awaitSteady()
	return s
}

func (s *scene) awaitSteady() {
	s.Helper()
	s.awaitCondition(v1alpha1.ConditionReady, "Forecasting")
	s.awaitReplicas(6)
}

func (s *scene) must(err error) {
	if s.Helper(); err != nil {
		s.Fatal(err)
	}
}

func (s *scene) setDemand(cores float64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.levels = append(s.levels, level{time.Now(), cores})
}

// ripple is a little noise that is the same whenever it is asked for.
func ripple(at time.Time) float64 { return 1 + 0.01*math.Sin(math.Pow(float64(at.Unix()/5%10007), 2)) }

func (s *scene) cores(at time.Time) float64 {
	s.mu.Lock()
	defer s.mu.Unlock()
	i := len(s.levels) - 1
	for i > 0 && s.levels[i].from.After(at) {
		i--
	}
	return s.levels[i].cores * ripple(at)
}

func (s *scene) kubectl(stdin string, args ...string) string {
	s.Helper()
	out, err := s.cluster.Kubectl(s.Context(), stdin, append([]string{"-n", s.namespace}, args...)...)
	s.must(err)
	return out
}

func (s *scene) apply(manifest string) { s.Helper(); s.kubectl(manifest, "apply", "-f", "-") }

func workload(kind, replicas string) string {
	return fmt.Sprintf(`
apiVersion: apps/v1
kind: %s
metadata: {name: web}
spec:
  %s
  selector: {matchLabels: {app: web}}
  template:
    metadata: {labels: {app: web}}
    spec:
      containers: [{name: app, image: app, resources: {requests: {cpu: "1", memory: 1Gi}}}]
`, kind, replicas)
}

// deploy creates the Deployment, and gives it a past at the given demand.
func (s *scene) deploy(cores float64, replicas int, past time.Duration) {
	s.Helper()
	s.setDemand(cores)
	s.apply(workload("Deployment", fmt.Sprint("replicas: ", replicas)))
	s.backfill(replicas, past)
}

func (s *scene) backfill(pods int, past time.Duration) {
	s.Helper()
	s.await("the pods", func() error {
		var list corev1.PodList
		s.must(s.cluster.Client.List(s.Context(), &list, client.InNamespace(s.namespace)))
		return expect(len(list.Items), pods)
	})
	s.must(s.cluster.Backfill(s.Context(), s.app, past, time.Second))
}

// manifest returns a WorkloadForecast with fast settings. Each top-level field of overrides replaces its namesake.
func manifest(name, overrides string) string {
	merged := map[string]any{}
	for _, text := range []string{`
scaleTargetRef: {kind: Deployment, name: web}
minReplicas: 2
maxReplicas: 20
metrics: [{type: CPU, targetUtilization: 100}]
predictor: {type: Seasonal}
forecast: {step: 5s, history: 1h, horizon: 1m}
startupTime: 2s
behavior: {scaleDown: {stabilizationWindowSeconds: 3}}`, overrides} {
		fields := map[string]any{}
		if err := yaml.Unmarshal([]byte(text), &fields); err != nil {
			panic(err)
		}
		for field, value := range fields {
			merged[field] = value
			if value == nil {
				delete(merged, field)
			}
		}
	}
	text, err := yaml.Marshal(map[string]any{
		"apiVersion": "foresail.dev/v1alpha1", "kind": "WorkloadForecast", "metadata": map[string]string{"name": name}, "spec": merged,
	})
	if err != nil {
		panic(err)
	}
	return string(text)
}

func (s *scene) forecast(overrides string) { s.Helper(); s.apply(manifest("web", overrides)) }

// fastFlags suit the speed of these tests.
var fastFlags = []string{"--interval=1s", "--rate-window=6s"}

func (s *scene) startOperator(flags ...string) *cluster.Operator {
	s.Helper()
	args := append([]string{"run", "--prometheus-url=" + s.cluster.Prometheus.URL, "--namespaces=" + s.namespace}, fastFlags...)
	return s.launch(s.account, append(args, flags...))
}

func (s *scene) launch(kubeconfig string, args []string) *cluster.Operator {
	s.Helper()
	return s.launchBinary(binary, kubeconfig, args)
}

func (s *scene) launchBinary(program, kubeconfig string, args []string) *cluster.Operator {
	s.Helper()
	operator, err := s.cluster.RunOperator(program, kubeconfig, args...)
	s.must(err)
	s.Cleanup(func() {
		err, log := operator.Stop(), operator.Log()
		for _, alarm := range []string{"DATA RACE", "panic", "forbidden"} {
			if strings.Contains(log, alarm) && (alarm != "forbidden" || !s.refusalsExpected) {
				err = fmt.Errorf("its log has %q", alarm)
			}
		}
		if err != nil || s.Failed() {
			s.Errorf("the operator (%v):\n%s", err, log[max(0, len(log)-6000):])
		}
	})
	s.operator = operator
	return operator
}

func expect[T comparable](got, want T) error {
	if got != want {
		return fmt.Errorf("got %v, want %v", got, want)
	}
	return nil
}

func contains(text, part string) error {
	if !strings.Contains(text, part) {
		return fmt.Errorf("%q is not in: %s", part, text)
	}
	return nil
}

func (s *scene) await(what string, check func() error) {
	s.Helper()
	if err := cluster.Await(s.Context(), patience, check); err != nil {
		s.Fatalf("waiting for %s: %v\nthe last reason: %s", what, err, s.status().Reason)
	}
}

func (s *scene) statusOf(name string) v1alpha1.WorkloadForecastStatus {
	raw := spec.Raw()
	if err := s.cluster.Client.Get(s.Context(), client.ObjectKey{Namespace: s.namespace, Name: name}, raw); err != nil {
		return v1alpha1.WorkloadForecastStatus{Reason: err.Error()}
	}
	wf, _ := spec.Decode(raw) // a malformed spec has a status too
	if wf.Status.ObservedGeneration != wf.Generation {
		return v1alpha1.WorkloadForecastStatus{Reason: "the status is of an older spec"}
	}
	return wf.Status
}

func (s *scene) status() v1alpha1.WorkloadForecastStatus { return s.statusOf("web") }

// awaitCondition waits for a condition to have a reason, and returns its message.
func (s *scene) awaitCondition(kind, reason string) string {
	s.Helper()
	return s.awaitConditionOf("web", kind, reason)
}

func (s *scene) awaitConditionOf(name, kind, reason string) (message string) {
	s.Helper()
	s.await(kind+" to be "+reason, func() error {
		c := meta.FindStatusCondition(s.statusOf(name).Conditions, kind)
		if c == nil || c.Reason != reason {
			return fmt.Errorf("it is %+v", c)
		}
		message = c.Message
		return nil
	})
	return message
}

func (s *scene) deployment() appsv1.Deployment {
	d := appsv1.Deployment{Spec: appsv1.DeploymentSpec{Replicas: new(int32(-1))}}
	_ = s.cluster.Client.Get(s.Context(), s.key, &d) // callers poll, and see -1 while it fails
	return d
}

func (s *scene) replicas() int32 { return *s.deployment().Spec.Replicas }

func (s *scene) awaitReplicas(want int32) {
	s.Helper()
	s.await("the replicas", func() error { return expect(s.replicas(), want) })
}

func (s *scene) awaitAtLeast(want int32) {
	s.Helper()
	s.await("more replicas", func() error { return expect(min(s.replicas(), want), want) })
}

func (s *scene) awaitEvent(reason string) (note string) {
	s.Helper()
	s.await("an event "+reason, func() error {
		var list eventsv1.EventList
		s.must(s.cluster.Client.List(s.Context(), &list, client.InNamespace(s.namespace)))
		for _, event := range list.Items {
			if event.Reason == reason && event.Regarding.Kind == "WorkloadForecast" {
				note = event.Note
				return nil
			}
		}
		return fmt.Errorf("it is not among %d events", len(list.Items))
	})
	return note
}

func (s *scene) metrics(operator *cluster.Operator) (metrics cluster.Metrics) {
	s.Helper()
	s.await("the metrics", func() (err error) {
		metrics, err = operator.Metrics(s.Context())
		return err
	})
	return metrics
}

// awaitDecisions lets the operator decide n more times, which gives a wrong decision its chance.
func (s *scene) awaitDecisions(n float64) {
	s.Helper()
	count := func() float64 { return s.metrics(s.operator).Sum("foresail_decision_delay_seconds") }
	goal := count() + n
	s.await("more decisions", func() error { return expect(min(count(), goal), goal) })
}

// guard fails the test if the Deployment's replicas leave [least, most] before the returned function is called,
// or the test ends. It watches, so that it sees every count, however brief.
func (s *scene) guard(least, most int32) (stop func()) {
	ctx, cancel := context.WithCancel(s.Context())
	var done sync.WaitGroup
	done.Go(func() {
		for ; ctx.Err() == nil; time.Sleep(100 * time.Millisecond) {
			watcher, err := s.cluster.Clientset.AppsV1().Deployments(s.namespace).Watch(ctx, metav1.ListOptions{})
			if err != nil {
				continue // the API server is restarting
			}
			for event := range watcher.ResultChan() {
				if d, ok := event.Object.(*appsv1.Deployment); ok && (*d.Spec.Replicas < least || *d.Spec.Replicas > most) {
					s.Errorf("replicas went to %d, outside %d to %d: %s", *d.Spec.Replicas, least, most, s.status().Reason)
					cancel()
				}
			}
		}
	})
	stop = func() { cancel(); done.Wait() }
	s.Cleanup(stop)
	return stop
}
