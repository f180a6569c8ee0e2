package demand

import (
	"fmt"
	"strings"
	"testing"
	"time"

	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/foresail-dev/foresail/internal/fixture"
	"github.com/foresail-dev/foresail/internal/series"
)

var (
	now    = fixture.Monday
	timing = Timing{Window: 2 * time.Minute, Warmup: 3 * time.Minute}
	cpu    = Selection{Resource: corev1.ResourceCPU}
)

// scene is pods and their samples.
type scene struct {
	pods  []Pod
	usage Usage
}

// add adds a pod that has been ready since 30 seconds after its creation, and steadily uses cores.
func (s *scene) add(age time.Duration, cores float64) *Pod {
	s.pods = append(s.pods, fixture.Pod(fmt.Sprint("pod", len(s.pods)), now.Add(-age), now.Add(-age+30*time.Second)))
	pod := &s.pods[len(s.pods)-1]
	s.scrape(pod.Name, "app", min(age, 4*time.Minute), 0, cores)
	return pod
}

func (s *scene) scrape(pod, container string, from, until time.Duration, cores float64) {
	if s.usage == nil {
		s.usage = Usage{}
	}
	var samples []Sample
	for ago := from; ago >= until; ago -= 30 * time.Second {
		samples = append(samples, Sample{At: now.Add(-ago), Value: cores * (from - ago).Seconds()})
	}
	s.usage[Container{pod, container}] = samples
}

// census is that of a roster that has not seen the pods before, and has asked for all of them.
func (s *scene) census() Census {
	return new(Roster).Update(now, int32(len(s.pods)), s.pods, 2*timing.Window)
}

func (s *scene) read() Reading { return cpu.Read(s.census(), s.usage, timing) }

func demandOf(r Reading) float64 { return r.Demand(1, 0, series.Gap()) }

func TestStartUpCostIsNotDemand(t *testing.T) {
	var s scene
	s.add(time.Hour, 0.5)
	s.add(time.Minute, 4).Status.Conditions = nil // not ready, and burning
	s.add(2*time.Minute, 4)                       // ready, and still burning
	got := s.read()
	fixture.Near(t, "the demand", demandOf(got), 1, 1e-9)
	fixture.Near(t, "the raw usage", got.Usage(1), 4.5, 1e-9)
	if got.Missing != "" {
		t.Errorf("%+v", got)
	}
}

func TestSurgeAndDeadPodsAddNoDemand(t *testing.T) {
	var s scene
	for range 8 { // twice the pods, each with half the load
		s.add(time.Hour, 0.25)
	}
	s.add(time.Hour, 9).DeletionTimestamp = &metav1.Time{Time: now}
	s.add(time.Hour, 9).Status.Phase = corev1.PodFailed
	s.scrape("deleted", "app", 4*time.Minute, time.Minute, 9)
	fixture.Near(t, "the total", demandOf(s.read()), 2, 1e-9)
}

func TestShrinkingNeedsAFreshFullWindow(t *testing.T) {
	for name, c := range map[string]struct {
		from, until time.Duration
		missing     bool
	}{
		"scrapes have just stopped": {4 * time.Minute, 90 * time.Second, false},
		"scrapes are stale":         {4 * time.Minute, 150 * time.Second, true},
		"scrapes have just resumed": {30 * time.Second, 0, true},
		"a window is full again":    {time.Minute, 0, false},
	} {
		var s scene
		s.add(time.Hour, 1)
		s.scrape(s.add(time.Hour, 1).Name, "app", c.from, c.until, 1)
		got := s.read()
		if demandOf(got) != 2 || (got.Missing != "") != c.missing {
			t.Errorf("%s: %+v", name, got)
		}
	}
}

func TestNoSamplesIsUnknownAndNotZero(t *testing.T) {
	var s scene
	s.add(time.Hour, 1)
	if got := cpu.Read(s.census(), Usage{}, timing); !series.IsGap(demandOf(got)) || !strings.Contains(got.Missing, "1 of 1") {
		t.Errorf("%+v", got)
	}
	s.usage[Container{"pod0", "app"}][8].Value = 0 // the container has just restarted
	if got := s.read(); !series.IsGap(demandOf(got)) {
		t.Errorf("after a counter reset: %+v", got)
	}
}

func withSidecar(requests corev1.ResourceList) *scene {
	var s scene
	pod := s.add(time.Hour, 0.5)
	pod.Spec.InitContainers = []corev1.Container{
		{Name: "migrate", Resources: corev1.ResourceRequirements{Requests: fixture.Resources("8")}},
		{Name: "proxy", RestartPolicy: new(corev1.ContainerRestartPolicyAlways), Resources: corev1.ResourceRequirements{Requests: requests}},
	}
	s.scrape(pod.Name, "proxy", 4*time.Minute, 0, 0.125)
	return &s
}

func requireRequestAndUsage(t *testing.T, s *scene, container string, wantRequest, wantUsage float64) {
	t.Helper()
	selection := Selection{Resource: corev1.ResourceCPU, Container: container}
	request, err := selection.Requests(s.census())
	if usage := demandOf(selection.Read(s.census(), s.usage, timing)); err != nil || request.Typical != wantRequest || usage != wantUsage {
		t.Errorf("request %v, usage %v, error %v; want %v and %v", request, usage, err, wantRequest, wantUsage)
	}
}

func TestNativeSidecarsCount(t *testing.T) {
	requireRequestAndUsage(t, withSidecar(fixture.Resources("250m")), "", 1.25, 0.625)
}

func TestAContainerSelectorAppliesToUsageAndRequestsAlike(t *testing.T) {
	requireRequestAndUsage(t, withSidecar(fixture.Resources("250m")), "app", 1, 0.5)
}

func TestPodLevelRequestsArePreferredUnlessAContainerIsNamed(t *testing.T) {
	s := withSidecar(nil)
	s.pods[0].Spec.Resources = &corev1.ResourceRequirements{Requests: fixture.Resources("3")}
	requireRequestAndUsage(t, s, "", 3, 0.625)
	requireRequestAndUsage(t, s, "app", 1, 0.5)
}

func TestAnInjectedSidecarWithoutRequestsIsNamed(t *testing.T) {
	if _, err := cpu.Requests(withSidecar(nil).census()); err == nil || !strings.Contains(err.Error(), `"proxy"`) || !strings.Contains(err.Error(), "targetPerPod") {
		t.Errorf("got %v", err)
	}
}

func TestASidecarAtItsLimitIsNoSignOfOverload(t *testing.T) {
	s := withSidecar(fixture.Resources("100m"))
	s.pods[0].Spec.InitContainers[1].Resources.Limits = fixture.Resources("125m")
	if got := s.read(); got.Throttled {
		t.Errorf("%+v", got)
	}
	s.pods[0].Spec.Containers[0].Resources.Limits = fixture.Resources("500m")
	if got := s.read(); !got.Throttled {
		t.Errorf("with the app at its limit too: %+v", got)
	}
}

func TestOneUnscrapedPodAmongManyHoldsNothingUp(t *testing.T) {
	var s scene
	for range 20 {
		s.add(time.Hour, 0.5)
	}
	delete(s.usage, Container{"pod3", "app"})
	if got := s.read(); demandOf(got) != 10 || got.Missing != "" {
		t.Errorf("%+v", got)
	}
}

func TestPodsWithoutSamplesCannotHideAnOverloadOrInventOne(t *testing.T) {
	var s scene
	for range 10 {
		s.add(time.Hour, 2)
	}
	for _, pod := range s.pods[5:] {
		delete(s.usage, Container{pod.Name, "app"})
	}
	if got := s.read(); demandOf(got) != 15 || got.Usage(1) != 20 || got.Missing == "" {
		t.Errorf("%+v", got)
	}
}

func TestAResizeCountsOnceItIsGranted(t *testing.T) {
	var s scene
	pod := s.add(time.Hour, 0.5)
	pod.Spec.Containers[0].Resources.Requests = fixture.Resources("8")
	granted := corev1.ResourceRequirements{Requests: fixture.Resources("1")}
	pod.Status.ContainerStatuses = []corev1.ContainerStatus{{Name: "app", Resources: &granted}}
	requireRequestAndUsage(t, &s, "", 1, 0.5)
	granted.Requests = fixture.Resources("8")
	requireRequestAndUsage(t, &s, "", 8, 0.5)
}

func TestIdlePodsBeyondTheReplicasDoNotHideAnOverload(t *testing.T) {
	var s scene
	for _, cores := range []float64{0.1, 2, 0.1, 2} {
		s.add(time.Hour, cores)
	}
	got := cpu.Read(new(Roster).Update(now, 2, s.pods, 0), s.usage, timing)
	for previous, want := range map[float64]float64{1: 4, 4.1: 4.1, 9: 4.2} {
		fixture.Near(t, fmt.Sprint("the demand after ", previous), got.Demand(1, 0, previous), want, 1e-9)
	}
}

func TestAPodCountsIfItHasEverBeenReady(t *testing.T) {
	for name, c := range map[string]struct {
		age, unreadyFor time.Duration
		want            float64
	}{
		"never ready":      {10 * time.Minute, 10*time.Minute - time.Second, 1},
		"ready until now":  {time.Hour, time.Minute, 3},
		"unready for long": {2 * time.Hour, time.Hour, 1},
	} {
		var s scene
		s.add(time.Hour, 1)
		pod := s.add(c.age, 2)
		pod.Status.StartTime = &pod.CreationTimestamp
		pod.Status.Conditions[0].Status = corev1.ConditionFalse
		pod.Status.Conditions[0].LastTransitionTime.Time = now.Add(-c.unreadyFor)
		fixture.Near(t, name, demandOf(s.read()), c.want, 1e-9)
	}
}
