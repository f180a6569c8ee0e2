package v1alpha1

import metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

// The condition types of a WorkloadForecast.
const (
	// ConditionReady is true when the target is found, its pods come, and its demand is read and forecast.
	// It is also true while the first history and model are on their way.
	ConditionReady = "Ready"
	// ConditionMetricsAvailable is true when present demand is fresh and complete.
	ConditionMetricsAvailable = "MetricsAvailable"
	// ConditionHistoryAvailable is true when the history is up to date and long enough for a forecast.
	ConditionHistoryAvailable = "HistoryAvailable"
	// ConditionModelTrained is true when every metric has a model.
	ConditionModelTrained = "ModelTrained"
	// ConditionForecastTrusted is false while the forecast does worse than the last value.
	ConditionForecastTrusted = "ForecastTrusted"
	// ConditionScalingActive is true when decisions are carried out.
	ConditionScalingActive = "ScalingActive"
	// ConditionScalingLimited is true when the count is not what demand alone asks for.
	ConditionScalingLimited = "ScalingLimited"
	// ConditionReplicasContested is true when another writer keeps changing the target's replicas.
	ConditionReplicasContested = "ReplicasContested"
	// ConditionReplicasAvailable is false when pods that were ordered have not come, or stay unready.
	ConditionReplicasAvailable = "ReplicasAvailable"
)

// WorkloadForecastStatus is what the operator sees and does. It is written once a step, and on each change
// of a replica count or a condition.
type WorkloadForecastStatus struct {
	// The generation of the spec that this status describes.
	// +optional
	ObservedGeneration int64 `json:"observedGeneration,omitempty"`
	// When the operator last wrote this status. It does so at least every other step.
	// +optional
	ObservedAt *metav1.Time `json:"observedAt,omitempty"`
	// The replicas that the target asks for.
	// +optional
	CurrentReplicas int32 `json:"currentReplicas"`
	// The replicas that Foresail has decided on.
	// +optional
	DesiredReplicas int32 `json:"desiredReplicas"`
	// Why, in one sentence.
	// +optional
	Reason string `json:"reason,omitempty"`
	// When Foresail last changed the target or its HPA.
	// +optional
	LastScaleTime *metav1.Time `json:"lastScaleTime,omitempty"`
	// The start-up time in use, set or measured. For an OrderedReady StatefulSet it is that of each pod.
	// +optional
	StartupTime string `json:"startupTime,omitempty"`
	// The next changes in replicas, if the forecast comes true.
	// +listType=atomic
	// +optional
	Upcoming []ReplicaChange `json:"upcoming,omitempty"`
	// One entry for each metric of the spec.
	// +listType=atomic
	// +optional
	Metrics []MetricStatus `json:"metrics,omitempty"`
	// The lease of the operator shard in charge, as namespace/name.
	// +optional
	Shard string `json:"shard,omitempty"`
	// The state of each stage, with what to do where one fails.
	// +listType=map
	// +listMapKey=type
	// +optional
	Conditions []metav1.Condition `json:"conditions,omitempty"`
}

// ReplicaChange is a replica count from a moment on.
type ReplicaChange struct {
	// When the change is expected.
	Time metav1.Time `json:"time"`
	// The count after it.
	Replicas int32 `json:"replicas"`
}

// MetricStatus describes one metric. Amounts are decimal numbers of cores, bytes, or the query's unit. Demand
// is the workload's total less its pods' baseline.
type MetricStatus struct {
	// cpu or memory, with /container if one is set, or the name of a Query metric.
	Name string `json:"name"`
	// The present demand. It is absent if unknown.
	// +optional
	Demand string `json:"demand,omitempty"`
	// The demand that one pod serves: its target less its baseline.
	// +optional
	PerPod string `json:"perPod,omitempty"`
	// What a pod uses with no load.
	// +optional
	BaselinePerPod string `json:"baselinePerPod,omitempty"`
	// How much history there is to learn from.
	// +optional
	History string `json:"history,omitempty"`
	// The predictor in use or, for Auto, those in the blend with their shares.
	// +optional
	Predictor string `json:"predictor,omitempty"`
	// When a model was last trained.
	// +optional
	TrainedAt *metav1.Time `json:"trainedAt,omitempty"`
	// The recent mean absolute error on unseen data, over that of repeating the last value. Under 1 is better.
	// +optional
	RelativeError string `json:"relativeError,omitempty"`
	// The recent share of actual values that stayed under the upper bound.
	// +optional
	Coverage string `json:"coverage,omitempty"`
	// The last steps, oldest first.
	// +listType=atomic
	// +optional
	Recent []RecentStep `json:"recent,omitempty"`
	// The steps of the horizon.
	// +listType=atomic
	// +optional
	Forecast []ForecastStep `json:"forecast,omitempty"`
}

// RecentStep is one step of history.
type RecentStep struct {
	// When the step began.
	Time metav1.Time `json:"time"`
	// The mean demand. It is absent for a gap.
	// +optional
	Demand string `json:"demand,omitempty"`
	// The pods in the step. It is absent if unknown.
	// +optional
	Pods int32 `json:"pods,omitempty"`
}

// ForecastStep is one step of a forecast.
type ForecastStep struct {
	// When the step begins.
	Time metav1.Time `json:"time"`
	// The likeliest demand.
	Point string `json:"point"`
	// The bound that demand stays under at the spec's quantile.
	Upper string `json:"upper"`
}
