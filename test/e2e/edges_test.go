package e2e

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	apiextensionsv1 "k8s.io/apiextensions-apiserver/pkg/apis/apiextensions/v1"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	"k8s.io/apimachinery/pkg/api/meta"
	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"
	"pgregory.net/rapid"
	"sigs.k8s.io/yaml"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/test/cluster"
)

var edgeCases = flag.Int("edge-cases", 40, "how many admitted specs TestWhateverTheSchemaAdmits tries")

type object = map[string]any

func oneOf[T any](t *rapid.T, values ...T) T { return rapid.SampledFrom(values).Draw(t, "value") }

// some returns an object with each of the fields, or without it.
func some(t *rapid.T, fields object) object {
	for _, name := range slices.Sorted(maps.Keys(fields)) {
		if rapid.Bool().Draw(t, name) {
			delete(fields, name)
		}
	}
	return fields
}

const mostInt32 = 1<<31 - 1

func edgeQuantity(t *rapid.T) any {
	return oneOf[any](t, 1, 1<<62, "1n", "8Ei", "1e-999", "1e999", "1e308", "+.5", "1.", "1E", "9e+18", strings.Repeat("9", 64), "0", "-1", "1e0.5")
}

func edgeZone(t *rapid.T) string {
	return oneOf(t, "UTC", "Pacific/Apia", "Antarctica/Troll", "Australia/Lord_Howe", "Pacific/Kiritimati", "Etc/GMT+12")
}

func edgeTimes(t *rapid.T) object {
	return object{
		"start": oneOf(t, "0000-01-01", "2011-12-30T00:00", "2024-02-29", "2025-02-30"),
		"end":   oneOf(t, "9999-12-31T23:59:59-23:59", "2026-03-29T01:30", "9999-12-31"),
	}
}

func edgeMetrics(t *rapid.T) (metrics []any) {
	for i := range oneOf(t, 1, 1, 2, 4) {
		m := object{"type": []string{"CPU", "Memory", "Query", "Query"}[i]}
		switch {
		case m["type"] == "Query":
			m["name"] = fmt.Sprint("q", i)
			m["query"] = oneOf(t, "vector(1e38)", "0", "vector(time())", "1e-320", "NaN", "-1", "vector(1e308)*10", `{a=~".+"}`, "sum(")
			m["targetPerPod"] = edgeQuantity(t)
		case rapid.Bool().Draw(t, "absolute"):
			maps.Copy(m, some(t, object{"targetPerPod": edgeQuantity(t), "baselinePerPod": edgeQuantity(t)}))
		default:
			maps.Copy(m, some(t, object{"targetUtilization": oneOf(t, 1, 10000), "container": "app"}))
		}
		metrics = append(metrics, m)
	}
	return metrics
}

func edgeSchedules(t *rapid.T) (schedules []any) {
	schedule := object{
		"cron":     oneOf(t, "0 0 31 12 *", "0 0 30 2 *", "* * * * *", "0 0 29 2 ?", ", , , , ,", "*/59 */23 */31 */12 */6"),
		"duration": oneOf(t, "0s", "790w", "999w", "99999h999999m"),
	}
	if rapid.Bool().Draw(t, "dated") {
		schedule = edgeTimes(t)
	}
	schedule["timeZone"] = edgeZone(t)
	schedule[oneOf(t, "minReplicas", "maxReplicas")] = oneOf(t, 1, mostInt32)
	for i := range oneOf(t, 1, 32) {
		schedule["name"] = fmt.Sprint(i, "\x1b%s")
		schedules = append(schedules, maps.Clone(schedule))
	}
	return schedules
}

func edgeRules(t *rapid.T) object {
	return some(t, object{
		"stabilizationWindowSeconds": oneOf(t, 0, 3600),
		"selectPolicy":               oneOf(t, "Max", "Min", "Disabled"),
		"tolerance":                  edgeQuantity(t),
		"policies":                   []any{object{"type": oneOf(t, "Pods", "Percent"), "value": oneOf(t, 1, mostInt32), "periodSeconds": oneOf(t, 1, 1800)}},
	})
}

// edgePredictor takes the bounds of each setting from the schema.
func edgePredictor(t *rapid.T, schema apiextensionsv1.JSONSchemaProps) object {
	kind := strings.Trim(string(oneOf(t, schema.Properties["type"].Enum...).Raw), `"`)
	predictor := object{"type": kind}
	for field, settings := range schema.Properties {
		if !strings.EqualFold(field, kind) {
			continue
		}
		values := object{}
		for _, name := range slices.Sorted(maps.Keys(settings.Properties)) {
			switch setting := settings.Properties[name]; {
			case setting.Maximum != nil:
				values[name] = int(oneOf(t, *setting.Minimum, *setting.Maximum))
			case setting.Enum != nil:
				values[name] = strings.Trim(string(oneOf(t, setting.Enum...).Raw), `"`)
			default:
				values[name] = oneOf(t, "0.9", "0.001", "1", "0", "1e-99")
			}
		}
		predictor[field] = some(t, values)
	}
	return predictor
}

func edgeSpec(t *rapid.T, schema apiextensionsv1.JSONSchemaProps) object {
	forecast := oneOf(t,
		object{"step": "5s", "history": "4m", "horizon": "5s"},
		object{"step": "5s", "history": "56h", "horizon": "24m"},
		object{"step": "7s", "history": "1h", "horizon": "1m"},
		object{"step": "5m", "history": "20w", "horizon": "22h20m"},
		object{"step": "1h", "history": "48h", "horizon": "12d"},
	)
	forecast["quantile"] = oneOf(t, "0.5", "0.999")
	forecast["timeZone"] = edgeZone(t)
	spec := some(t, object{
		"mode":        oneOf(t, "Scale", "Observe", "HPAFloor"),
		"minReplicas": oneOf(t, 1, mostInt32),
		"startupTime": oneOf(t, "0s", forecast["horizon"]),
		"metrics":     edgeMetrics(t),
		"schedules":   edgeSchedules(t),
		"exclude":     slices.Repeat([]any{edgeTimes(t)}, oneOf(t, 1, 64)),
		"behavior":    some(t, object{"scaleUp": edgeRules(t), "scaleDown": edgeRules(t)}),
	})
	spec["scaleTargetRef"] = object{"apiVersion": "example.com/v1", "kind": "Herd", "name": "cattle"} // any count is harmless
	spec["maxReplicas"] = oneOf(t, mostInt32, 1, mostInt32+1)
	spec["forecast"] = forecast
	spec["predictor"] = edgePredictor(t, schema.Properties["predictor"])
	return spec
}

func TestWhateverTheSchemaAdmitsIsRunOrReported(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	s.setDemand(5.5)
	s.apply(workload("ReplicaSet", "replicas: 2"))
	s.backfill(2, 3*time.Hour)
	s.herd(2)
	s.startOperator("--target-kinds=Herd.example.com", "--query-metrics=namespaced")

	var crd apiextensionsv1.CustomResourceDefinition
	text, err := os.ReadFile(filepath.Join(cluster.Root(), "config", "crd", "bases", "foresail.dev_workloadforecasts.yaml"))
	s.must(errors.Join(err, yaml.Unmarshal(text, &crd)))
	specs := rapid.Custom(func(t *rapid.T) object {
		return edgeSpec(t, crd.Spec.Versions[0].Schema.OpenAPIV3Schema.Properties["spec"])
	})

	outcomes := map[string]int{}
	for seed, admitted := 0, 0; admitted < *edgeCases; seed++ {
		wf := &unstructured.Unstructured{Object: object{"spec": specs.Example(seed)}}
		wf.SetGroupVersionKind(v1alpha1.GroupVersion.WithKind("WorkloadForecast"))
		wf.SetNamespace(s.namespace)
		wf.SetName(fmt.Sprint("seed-", seed))
		err := local.Client.Create(t.Context(), wf)
		if apierrors.IsInvalid(err) && outcomes["refused"] < 20**edgeCases {
			outcomes["refused"]++
			continue
		}
		s.must(err)
		admitted++
		outcomes[s.awaitRunOrReported(wf)]++
		s.must(local.Client.Delete(t.Context(), wf))
	}
	t.Log(outcomes)
	if outcomes["Trained"]+outcomes["StandIn"] < *edgeCases/4 {
		t.Error("too few specs came as far as a forecast")
	}
}

// awaitRunOrReported returns the reason at which a WorkloadForecast comes to rest.
func (s *scene) awaitRunOrReported(wf *unstructured.Unstructured) (reason string) {
	s.Helper()
	s.await(fmt.Sprint(wf.GetName(), wf.Object["spec"]), func() error {
		conditions := s.statusOf(wf.GetName()).Conditions
		history := meta.FindStatusCondition(conditions, v1alpha1.ConditionHistoryAvailable)
		model := meta.FindStatusCondition(conditions, v1alpha1.ConditionModelTrained)
		if history == nil || history.Reason == "Loading" || model.Reason == "Training" {
			return fmt.Errorf("it has %v", conditions)
		}
		reason = cmp.Or(map[string]string{"WaitingForHistory": history.Reason}[model.Reason], model.Reason)
		if text := fmt.Sprint(conditions); strings.Contains(text, "InternalError") || strings.Contains(text, "panic") {
			s.Errorf("%v has %s", wf.Object["spec"], text)
		}
		return nil
	})
	return reason
}
