package e2e

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	autoscalingv2 "k8s.io/api/autoscaling/v2"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/types"

	"github.com/foresail-dev/foresail/api/v1alpha1"
)

func (s *scene) applyHPA(least, most int) {
	s.Helper()
	s.apply(hpaManifest(least, most))
}

func hpaManifest(least, most int) string {
	return fmt.Sprintf(`
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata: {name: web}
spec: {scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: web}, minReplicas: %d, maxReplicas: %d}`, least, most)
}

func (s *scene) awaitFloor(want int32, managed bool) {
	s.Helper()
	s.await("the HPA's minReplicas", func() error {
		var hpa autoscalingv2.HorizontalPodAutoscaler
		s.must(s.cluster.Client.Get(s.Context(), s.key, &hpa))
		_, marked := hpa.Annotations["foresail.dev/original-min-replicas"]
		return errors.Join(expect(*hpa.Spec.MinReplicas, want), expect(marked, managed))
	})
}

func TestHPAFloorRaisesTheRealHPAAndAlwaysPutsItsMinimumBack(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	s.deploy(5.5, 2, time.Hour)
	s.forecast("mode: HPAFloor")
	s.startOperator()
	s.awaitCondition(v1alpha1.ConditionScalingActive, "HPANotFound")
	s.applyHPA(2, 5)
	s.awaitFloor(5, true)
	s.awaitReplicas(5)
	s.awaitCondition(v1alpha1.ConditionScalingLimited, "HPAMaxReplicas")
	s.must(contains(s.kubectl("", "get", "deployment", "web", "--show-managed-fields", `-o=jsonpath={..managedFields[?(@.subresource=="scale")].manager}`),
		"kube-controller-manager"))

	for _, letGo := range []string{"{mode: HPAFloor, suspend: true}", "mode: Observe"} {
		s.forecast(letGo)
		s.awaitFloor(2, false)
		s.forecast("mode: HPAFloor")
		s.awaitFloor(5, true)
	}
	s.applyHPA(3, 5) // the user's new minimum is the one to put back
	s.awaitFloor(5, true)

	s.must(s.operator.Kill())
	s.kubectl("", "delete", "wlf", "web", "--wait=false")
	s.startOperator()
	s.awaitFloor(3, false)
	s.await("the deletion", func() error { return expect(s.kubectl("", "get", "wlf", "-o=name"), "") })
}

// floorScene has an HPA with a minimum of 2, which the operator has raised to its maximum of 5.
func floorScene(t *testing.T) *scene {
	t.Helper()
	s := newScene(t)
	s.deploy(5.5, 2, time.Hour)
	s.applyHPA(2, 5)
	s.forecast("mode: HPAFloor")
	s.startOperator()
	s.awaitFloor(5, true)
	return s
}

func TestAFloorHoldsThroughMistakesAndIsGivenBackOnAReplace(t *testing.T) {
	t.Parallel()
	s := floorScene(t)
	for reason, mistake := range map[string]string{
		"InvalidSpec":    "{mode: HPAFloor, exclude: [{start: '2027-02-30', end: '2027-03-05'}]}",
		"TargetNotFound": "{mode: HPAFloor, scaleTargetRef: {kind: Deployment, name: wbe}}",
	} {
		s.forecast(mistake)
		s.awaitCondition(v1alpha1.ConditionReady, reason)
		s.awaitDecisions(3)
		s.must(expect(s.kubectl("", "get", "hpa", "web", "-o=jsonpath={.spec.minReplicas}"), "5"))
	}
	s.kubectl(manifest("web", "mode: Observe"), "replace", "-f", "-")
	s.awaitFloor(2, false)
}

func TestTheUserCanLowerAnHPAsOwnMinimumBeforeThereIsAForecast(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	s.deploy(1.5, 4, time.Minute)
	s.applyHPA(4, 20)
	s.forecast("{mode: HPAFloor, forecast: {}}")
	s.startOperator()
	s.awaitCondition(v1alpha1.ConditionReady, "WarmingUp")
	s.applyHPA(3, 20)
	s.awaitDecisions(5)
	s.awaitFloor(3, false)
}

func TestAnHPAsMinimumOfZeroIsKept(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	s.deploy(0.2, 1, time.Hour)
	s.apply(strings.Replace(hpaManifest(0, 5), "maxReplicas",
		"metrics: [{type: External, external: {metric: {name: queue}, target: {type: Value, value: 1}}}], maxReplicas", 1))
	s.forecast("{mode: HPAFloor, minReplicas: 1}")
	s.startOperator()
	s.awaitCondition(v1alpha1.ConditionReady, "Forecasting")
	s.awaitFloor(0, false)
	s.forecast("{mode: HPAFloor, minReplicas: 3}")
	s.awaitFloor(3, true)
	s.forecast("{mode: HPAFloor, minReplicas: 1}")
	s.awaitFloor(0, true)
}

func TestItStandsDownForAnHPAThatAControllerOwns(t *testing.T) {
	t.Parallel()
	s := floorScene(t)
	s.kubectl("", "patch", "hpa", "web", "--type=merge", fmt.Sprintf(
		`-p={"metadata":{"ownerReferences":[{"apiVersion":"apps/v1","kind":"Deployment","name":"web","uid":%q,"controller":true}]}}`, s.deployment().UID))
	s.must(contains(s.awaitCondition(v1alpha1.ConditionScalingActive, "HPAOwned"), "KEDA recipe"))
	s.awaitFloor(2, false)
}

// keepResetting plays a controller that patches the HPA back whenever its minimum is not the one it wants.
// The channel has an entry for each time that it did.
func (s *scene) keepResetting(least int32, patch string) <-chan struct{} {
	hpas := local.Clientset.AutoscalingV2().HorizontalPodAutoscalers(s.namespace)
	watcher, err := hpas.Watch(s.Context(), metav1.ListOptions{})
	s.must(err)
	resets := make(chan struct{}, 10_000)
	go func() {
		for event := range watcher.ResultChan() {
			if hpa, ok := event.Object.(*autoscalingv2.HorizontalPodAutoscaler); ok && *hpa.Spec.MinReplicas != least {
				_, _ = hpas.Patch(s.Context(), "web", types.MergePatchType, []byte(patch), metav1.PatchOptions{FieldManager: "keeper"})
				resets <- struct{}{}
			}
		}
	}()
	return resets
}

func TestAFightOverAnHPAsMinimumIsPacedAndNamed(t *testing.T) {
	t.Parallel()
	s := floorScene(t)
	resets := s.keepResetting(2, `{"spec":{"minReplicas":2}}`)
	s.must(contains(s.awaitCondition(v1alpha1.ConditionReplicasContested, "OverwrittenRepeatedly"), "keeper keeps changing the minReplicas"))
	s.awaitDecisions(15)
	if writes := s.metrics(s.operator).Sum("foresail_scale_writes_total"); writes > 12 || len(resets) < 4 {
		t.Errorf("%v writes, and %d resets", writes, len(resets))
	}
}

func TestAFightOverGivingAFloorBackIsPacedAndNamed(t *testing.T) {
	t.Parallel()
	s := floorScene(t)
	exported := s.kubectl("", "get", "hpa", "web", `-o=jsonpath={"{"}"spec":{.spec},"metadata":{"{"}"annotations":{.metadata.annotations}}}`)
	resets := s.keepResetting(5, exported)
	s.forecast("mode: Observe")
	s.await("the log", func() error { return contains(s.operator.Log(), `"writer":"keeper"`) })
	s.awaitDecisions(15)
	if len(resets) > 12 {
		t.Errorf("%d resets", len(resets))
	}
}
