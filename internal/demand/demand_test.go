package demand

import (
	"fmt"
	"math"
	"math/rand/v2"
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
	moment = Moment{Now: now, Window: 2 * time.Minute, Startup: 3 * time.Minute}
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

func TestStartUpCostIsNotDemand(t *testing.T) {
	var s scene
	s.add(time.Hour, 0.5)
	s.add(time.Minute, 4).Status.Conditions = nil // not ready, and burning
	s.add(2*time.Minute, 4)                       // ready, and still burning
	got := cpu.Read(s.pods, s.usage, moment)
	if fixture.Near(t, "the total", got.Total, 1, 1e-9); got.Settling == "" || got.Missing != "" {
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
	fixture.Near(t, "the total", cpu.Read(s.pods, s.usage, moment).Total, 2, 1e-9)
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
		got := cpu.Read(s.pods, s.usage, moment)
		if want := map[bool]float64{false: 2, true: 1}[c.missing]; got.Total != want || (got.Missing != "") != c.missing {
			t.Errorf("%s: %+v", name, got)
		}
	}
}

func TestNoSamplesIsUnknownAndNotZero(t *testing.T) {
	var s scene
	s.add(time.Hour, 1)
	if got := cpu.Read(s.pods, nil, moment); !series.IsGap(got.Total) || !strings.Contains(got.Missing, "1 of 1") {
		t.Errorf("%+v", got)
	}
	s.usage[Container{"pod0", "app"}][8].Value = 0 // the container has just restarted
	if got := cpu.Read(s.pods, s.usage, moment); !series.IsGap(got.Total) {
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
	request, err := selection.Request(s.pods)
	if usage := selection.Read(s.pods, s.usage, moment).Total; err != nil || request != wantRequest || usage != wantUsage {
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
	if _, err := cpu.Request(withSidecar(nil).pods); err == nil || !strings.Contains(err.Error(), `"proxy"`) || !strings.Contains(err.Error(), "targetPerPod") {
		t.Errorf("got %v", err)
	}
}

func TestStartupIsMeasuredWithoutPodsThatRecoveredLater(t *testing.T) {
	var pods []Pod
	for _, took := range []time.Duration{40 * time.Second, 40 * time.Second, 5 * time.Hour, 20 * time.Minute} {
		pods = append(pods, fixture.Pod("pod", now, now.Add(took)))
	}
	pods[3].Status.ContainerStatuses = []corev1.ContainerStatus{{RestartCount: 1}}
	if got, ok := MeasureStartup(pods); !ok || got != 40*time.Second {
		t.Errorf("got %v, %v", got, ok)
	}
}

func TestARolloutHoldsOnlyWhileItMoves(t *testing.T) {
	var s scene
	s.add(time.Hour, 1).Labels = map[string]string{"pod-template-hash": "old"}
	s.add(time.Minute, 1).Labels = map[string]string{"pod-template-hash": "new"}
	if !RollingOut(s.pods, now) || RollingOut(s.pods[1:], now) || RollingOut(s.pods, now.Add(time.Hour)) {
		t.Error("wrong about the rollout")
	}
}

func TestBaselineIsSeparatedFromLoad(t *testing.T) {
	for _, baseline := range []float64{0, 0.3, 0.6} {
		random, r := rand.New(rand.NewPCG(1, 1)), NewRecord(now, fixture.Step, 2000)
		for i := range r.Total {
			load := 3 + 2*math.Sin(float64(i)/46)
			pods := math.Ceil(load / (0.8 - baseline)) // an autoscaler makes pods follow the load
			r.Total[i], r.Pods[i] = float32(load+0.02*random.NormFloat64()+baseline*pods), float32(pods)
		}
		fixture.Near(t, "the baseline", r.Baseline(), baseline, 0.05)
	}
}

func TestMergeKeepsWhatPrometheusHasForgotten(t *testing.T) {
	gap := float32(series.Gap())
	record := func(start int, values ...float32) Record {
		return Record{Start: now.Add(time.Duration(start) * time.Minute), Step: time.Minute, Total: values, Pods: values}
	}
	got := record(0, 1, 2, 3, 4).Merge(record(2, gap, 40, gap, 60, gap), 6)
	if fmt.Sprint(got.Total) != "[2 3 40 NaN 60 NaN]" || !got.Start.Equal(now.Add(time.Minute)) {
		t.Errorf("got %v from %v", got.Total, got.Start)
	}
	if trimmed := got.WithoutLateGaps(now); len(trimmed.Total) != 5 {
		t.Errorf("without late gaps: %v", trimmed.Total)
	}
}

func TestASidecarAtItsLimitIsNoSignOfOverload(t *testing.T) {
	s := withSidecar(fixture.Resources("100m"))
	s.pods[0].Spec.InitContainers[1].Resources.Limits = fixture.Resources("125m")
	if got := cpu.Read(s.pods, s.usage, moment); got.Saturated != 0 {
		t.Errorf("%+v", got)
	}
	s.pods[0].Spec.Containers[0].Resources.Limits = fixture.Resources("500m")
	if got := cpu.Read(s.pods, s.usage, moment); got.Saturated != 1 {
		t.Errorf("with the app at its limit too: %+v", got)
	}
}

func TestOneUnscrapedPodAmongManyHoldsNothingUp(t *testing.T) {
	var s scene
	for range 20 {
		s.add(time.Hour, 0.5)
	}
	delete(s.usage, Container{"pod3", "app"})
	if got := cpu.Read(s.pods, s.usage, moment); got.Total != 10 || got.Missing != "" {
		t.Errorf("%+v", got)
	}
}

func TestTheProbesVerdictSurvivesDrift(t *testing.T) {
	var p Probe
	for _, c := range []struct {
		pods, want int32
		perPod     float64
	}{{4, 0, 1.2}, {6, 6, 1.2}, {6, 6, 1.05}, {6, 6, 1.4}, {6, 0, 1.6}, {9, 0, 0.9}} {
		if got := p.Observe(Reading{Total: c.perPod * float64(c.pods), Measured: c.pods}, 1); got != c.want {
			t.Errorf("%+v gives %d", c, got)
		}
	}
}
