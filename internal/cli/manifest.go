package cli

import (
	"cmp"
	"strconv"
	"strings"
	"time"

	"k8s.io/apimachinery/pkg/api/resource"
	"sigs.k8s.io/yaml"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/internal/replay"
	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/internal/stats"
)

// manifest returns the WorkloadForecast that does what was simulated, as far as the schema's bounds allow.
func (f *simulateFlags) manifest(j *job, result *replay.Simulation, maxGiven bool) (string, error) {
	step := stats.Clamp(j.Demand.Step, 5*time.Second, time.Hour)
	steps := func(n int) v1alpha1.Duration { return specDuration(time.Duration(n) * step) }
	target, metric := f.input.target, f.metric(j.trace.Name)
	perPod, err := resource.ParseQuantity(f.perPod)
	if err != nil {
		if perPod, err = resource.ParseQuantity(strconv.FormatFloat(f.fleet.PerPod, 'f', -1, 64)); err != nil {
			return "", err
		}
	}
	metric.TargetPerPod = &perPod
	spec := v1alpha1.WorkloadForecastSpec{
		ScaleTargetRef: v1alpha1.TargetReference{APIVersion: "apps/v1", Kind: cmp.Or(target.kind, "Deployment"), Name: cmp.Or(target.name, "web")},
		MinReplicas:    f.fleet.Min, MaxReplicas: f.fleet.Max, Mode: v1alpha1.ModeObserve,
		Metrics: []v1alpha1.MetricSpec{metric}, Predictor: j.choices[0].spec,
		StartupTime: specDuration(min(f.fleet.Startup, time.Duration(j.Forecast.Horizon)*step)),
		Forecast: v1alpha1.ForecastSpec{
			Step: steps(1), History: steps(j.HistorySteps), Horizon: steps(j.Forecast.Horizon),
			Quantile: strings.TrimRight(strconv.FormatFloat(f.quantile, 'f', 3, 64), "0"), TimeZone: v1alpha1.TimeZone(j.Zone.String()),
		},
	}
	if target.kind == "Rollout" {
		spec.ScaleTargetRef.APIVersion = "argoproj.io/v1alpha1"
	}
	if !maxGiven {
		spec.MaxReplicas = min(f.fleet.Max, 2*mostReplicas(result))
	}
	metadata := map[string]string{"name": spec.ScaleTargetRef.Name}
	advice := "# Observe only watches. Once its status looks right, set mode to HPAFloor or Scale.\n"
	if target.namespace != "" {
		metadata["namespace"] = target.namespace
	} else {
		advice += "# First put in your workload's name, and check the metric and its unit.\n"
	}
	text, err := yaml.Marshal(map[string]any{
		"apiVersion": v1alpha1.GroupVersion.String(), "kind": "WorkloadForecast", "metadata": metadata, "spec": spec,
	})
	return advice + string(text), err
}

func mostReplicas(result *replay.Simulation) (most int32) {
	for _, change := range result.Timeline {
		most = max(most, change.Replicas)
	}
	return most
}

func (f *simulateFlags) metric(traceName string) v1alpha1.MetricSpec {
	name := strings.ToLower(traceName)
	switch {
	case f.input.query != "":
		return v1alpha1.MetricSpec{Type: v1alpha1.MetricQuery, Name: "demand", Query: f.input.query}
	case strings.HasPrefix(name, "mem"), f.input.workload == "" && strings.Contains(name, "mem"):
		return v1alpha1.MetricSpec{Type: v1alpha1.MetricMemory, Container: f.input.container}
	default:
		return v1alpha1.MetricSpec{Type: v1alpha1.MetricCPU, Container: f.input.container}
	}
}

// specDuration writes d as the schema takes it, where days do not mix with smaller units.
func specDuration(d time.Duration) v1alpha1.Duration {
	switch d = d.Round(time.Second); {
	case d < series.Day:
		return v1alpha1.Duration(series.FormatDuration(d))
	case d%series.Day == 0 && d < 1000*series.Day:
		return v1alpha1.Duration(strconv.Itoa(int(d/series.Day)) + "d")
	default:
		return v1alpha1.Duration(d.String())
	}
}
