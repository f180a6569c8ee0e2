package e2e

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/foresail-dev/foresail/api/v1alpha1"
)

func TestInvalidSpecsAreRefusedWithTheirField(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	cases := map[string]string{
		"maxReplicas: null":     "spec.maxReplicas: Required",
		"scaleTargetRef: null":  "spec.scaleTargetRef: Required",
		"minReplicas: 0":        "spec.minReplicas",
		"minReplicas: 21":       "minReplicas must not be above maxReplicas",
		"mode: Fast":            "spec.mode",
		"startupTime: 2m":       "startupTime must not be longer than forecast.horizon",
		"startupTime: soon":     "spec.startupTime",
		"predictor: {type: AI}": "spec.predictor.type",

		`scaleTargetRef: {kind: Deployment, name: 'a".*'}`:                      "spec.scaleTargetRef.name",
		"scaleTargetRef: {kind: Deployment, name: web, namespace: kube-system}": `unknown field "spec.scaleTargetRef.namespace"`,

		"forecast: {step: 1s}":                "step must be from 5s to 1h",
		"forecast: {step: 1m, history: 5w}":   "history must be from 48 to 40320 steps",
		"forecast: {horizon: 2d}":             "horizon must be from 1 to 288 steps",
		`forecast: {quantile: "1.0"}`:         "quantile must be from 0.5 to 0.999",
		"forecast: {timeZone: Mars/Olympus}":  "timeZone must be an IANA name",
		"metrics: []":                         "spec.metrics",
		"metrics: [{type: CPU}, {type: CPU}]": "each metric must differ",
		"metrics: [{type: Query, name: rps}]": "a Query metric needs name, query and targetPerPod",
		"metrics: [{type: CPU, query: up}]":   "only for Query metrics",

		"metrics: [{type: CPU, targetPerPod: 0m}]":                       "targetPerPod must be above zero",
		`metrics: [{type: CPU, targetPerPod: "1e0.5"}]`:                  "targetPerPod must be a quantity",
		`metrics: [{type: CPU, baselinePerPod: "1e-999999999"}]`:         "baselinePerPod must be a quantity",
		`behavior: {scaleUp: {tolerance: "1E.5"}}`:                       "scaleUp.tolerance must be a quantity",
		"metrics: [{type: CPU, targetPerPod: -1}]":                       "targetPerPod must be above zero",
		"metrics: [{type: CPU, targetPerPod: 1, targetUtilization: 50}]": "not both",

		"predictor: {elmEnsemble: {experts: 5}}":                                      "elmEnsemble needs type ELMEnsemble",
		"predictor: {type: ELMEnsemble, elmEnsemble: {experts: 5000}}":                "spec.predictor.elmEnsemble.experts",
		`predictor: {type: ELMEnsemble, elmEnsemble: {significance: "7"}}`:            "significance must be from 0 to 1",
		"behavior: {scaleDown: {stabilizationWindowSeconds: 9999}}":                   "stabilizationWindowSeconds must be from 0 to 3600",
		"behavior: {scaleUp: {policies: [{type: Pods, value: 0, periodSeconds: 9}]}}": "scaleUp.policies",

		"schedules: [{name: a, minReplicas: 3}]":                            "set cron and duration, or start and end",
		"schedules: [{name: a, cron: daily, duration: 1h, minReplicas: 3}]": "cron must have five fields",
		"schedules: [{name: a, cron: '0 8 * * *', duration: 1h}]":           "set minReplicas, maxReplicas or both",
		"exclude: [{start: '2027-01-02', end: '2027-01-01'}]":               "end must be after start",
	}
	for overrides, want := range cases {
		_, err := local.Kubectl(t.Context(), manifest("web", overrides), "-n", s.namespace, "apply", "-f", "-")
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, want %q", overrides, err, want)
		}
	}
}

func TestDefaultsAreFilledIn(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	s.forecast("{minReplicas: null, metrics: null, predictor: null, forecast: null, startupTime: null, behavior: null}")
	var wf v1alpha1.WorkloadForecast
	s.must(local.Client.Get(t.Context(), s.key, &wf))
	spec := wf.Spec
	// Memory is opt-in, since few programs give memory back when load falls.
	s.must(expect(
		fmt.Sprintln(spec.MinReplicas, spec.Mode, len(spec.Metrics), spec.Metrics[0].Type, *spec.Metrics[0].TargetUtilization, spec.Predictor.Type, spec.Forecast),
		"1 Scale 1 CPU 80 Auto {5m 21d 1h 0.95 UTC}\n"))
}

func TestWhatTheSchemaCannotSeeIsACondition(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	s.forecast(`{exclude: [{start: '2027-02-30', end: '2027-03-05'}], schedules: [{name: a, cron: '99 8 * * *', duration: 1h, minReplicas: 3}]}`)
	s.startOperator()
	message := s.awaitCondition(v1alpha1.ConditionReady, "InvalidSpec")
	s.must(errors.Join(contains(message, "exclude[0].start"), contains(message, "schedules[0].cron")))
}
