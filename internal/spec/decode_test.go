package spec

import (
	"fmt"
	"strings"
	"testing"

	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"
	"sigs.k8s.io/yaml"
)

func TestASpecThatDoesNotDecodeLeavesTheRestOfTheObject(t *testing.T) {
	for field, want := range map[string]string{
		`metrics: [{type: CPU}, {type: Memory, targetPerPod: "1e0.5"}]`: "metrics[1].targetPerPod",
		`metrics: [{type: CPU, baselinePerPod: "1e-999999999"}]`:        "metrics[0].baselinePerPod",
		`behavior: {scaleUp: {tolerance: "1E+.5"}}`:                     "behavior.scaleUp.tolerance",
		`maxReplicas: 4294967297`:                                       "maxReplicas",
		`metrics: [{type: CPU, targetPerPod: 2Ei, baselinePerPod: 1}]`:  "<nil>",
	} {
		var raw unstructured.Unstructured
		text := fmt.Sprintf(`{kind: WorkloadForecast, metadata: {name: web}, spec: {mode: HPAFloor, %s}, status: {shard: a, lastScaleTime: never}}`, field)
		if err := yaml.Unmarshal([]byte(text), &raw); err != nil {
			t.Fatal(err)
		}
		wf, err := Decode(&raw)
		if !strings.Contains(fmt.Sprint(err), want) || wf.Name != "web" || wf.Spec.Mode != "HPAFloor" || wf.Status.Shard != "a" {
			t.Errorf("%s gives %v and %+v", field, err, wf)
		}
	}
}
