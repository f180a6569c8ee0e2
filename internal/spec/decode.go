package spec

import (
	"encoding/json"
	"fmt"
	"regexp"

	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"

	"github.com/foresail-dev/foresail/api/v1alpha1"
)

// Kind is that of a WorkloadForecast.
var Kind = v1alpha1.GroupVersion.WithKind("WorkloadForecast")

// Raw returns an empty WorkloadForecast to read from the API server, and then to Decode.
func Raw() *unstructured.Unstructured {
	object := &unstructured.Unstructured{}
	object.SetGroupVersionKind(Kind)
	return object
}

// RawList is Raw for a list. A typed list would fail as a whole on one malformed item.
func RawList() *unstructured.UnstructuredList {
	list := &unstructured.UnstructuredList{}
	list.SetGroupVersionKind(v1alpha1.GroupVersion.WithKind("WorkloadForecastList"))
	return list
}

// Decode reads a WorkloadForecast as the API server holds it, which an older schema may have let in. If the spec
// does not decode, the error says why, and the object still has its metadata, status, target, mode and step.
func Decode(object *unstructured.Unstructured) (*v1alpha1.WorkloadForecast, error) {
	wf := &v1alpha1.WorkloadForecast{}
	wf.SetGroupVersionKind(object.GroupVersionKind())
	_ = decodeField(object.Object, "metadata", &wf.ObjectMeta) // the API server has read it with the same type
	if decodeField(object.Object, "status", &wf.Status) != nil {
		shard, _, _ := unstructured.NestedString(object.Object, "status", "shard")
		wf.Status = v1alpha1.WorkloadForecastStatus{Shard: shard}
	}

	fields, _ := object.Object["spec"].(map[string]any)
	err := checkQuantities(fields)
	if err == nil {
		err = decodeField(object.Object, "spec", &wf.Spec)
	}
	if err != nil {
		wf.Spec = v1alpha1.WorkloadForecastSpec{}
		for name, target := range map[string]any{
			"scaleTargetRef": &wf.Spec.ScaleTargetRef,
			"mode":           &wf.Spec.Mode,
			"suspend":        &wf.Spec.Suspend,
			"forecast":       &wf.Spec.Forecast,
		} {
			_ = decodeField(fields, name, target) // the spec is reported as it is
		}
	}
	return wf, err
}

func decodeField(object map[string]any, name string, target any) error {
	text, err := json.Marshal(object[name])
	if err != nil {
		return err
	}
	return json.Unmarshal(text, target)
}

// The parser of quantities refuses 1e0.5, which Kubernetes's pattern for them admits, and never ends on 1e-999999999.
// The schema has the same rule.
var oddExponent = regexp.MustCompile(`[eE].*[.]|[eE].?[0-9]{4}`)

const maxQuantityLength = 64

func checkQuantities(spec map[string]any) error {
	var p parser
	check := func(field string, object any, path ...string) {
		fields, _ := object.(map[string]any)
		text, _, _ := unstructured.NestedString(fields, path...)
		if len(text) > maxQuantityLength || oddExponent.MatchString(text) {
			p.note(field, fmt.Errorf("%.64q is not a quantity such as 500m, 1.5 or 2Gi", text))
		}
	}
	metrics, _ := spec["metrics"].([]any)
	for i, metric := range metrics {
		for _, name := range []string{"targetPerPod", "baselinePerPod"} {
			check(fmt.Sprintf("metrics[%d].%s", i, name), metric, name)
		}
	}
	for _, direction := range []string{"scaleUp", "scaleDown"} {
		check("behavior."+direction+".tolerance", spec, "behavior", direction, "tolerance")
	}
	return p.err()
}
