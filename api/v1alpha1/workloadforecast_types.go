package v1alpha1

import (
	autoscalingv2 "k8s.io/api/autoscaling/v2"
	"k8s.io/apimachinery/pkg/api/resource"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
)

// WorkloadForecast scales one workload ahead of its forecast demand.
//
// +kubebuilder:object:root=true
// +kubebuilder:subresource:status
// +kubebuilder:resource:shortName=wf;wlf
// +kubebuilder:printcolumn:name="Target",type=string,JSONPath=`.spec.scaleTargetRef.name`
// +kubebuilder:printcolumn:name="Mode",type=string,JSONPath=`.spec.mode`
// +kubebuilder:printcolumn:name="Predictor",type=string,JSONPath=`.spec.predictor.type`
// +kubebuilder:printcolumn:name="Current",type=integer,JSONPath=`.status.currentReplicas`
// +kubebuilder:printcolumn:name="Desired",type=integer,JSONPath=`.status.desiredReplicas`
// +kubebuilder:printcolumn:name="Ready",type=string,JSONPath=`.status.conditions[?(@.type=="Ready")].status`
// +kubebuilder:printcolumn:name="Age",type=date,JSONPath=`.metadata.creationTimestamp`
// +kubebuilder:printcolumn:name="Reason",type=string,JSONPath=`.status.reason`,priority=1
type WorkloadForecast struct {
	metav1.TypeMeta   `json:",inline"`
	metav1.ObjectMeta `json:"metadata,omitempty"`

	// What to scale, and how.
	Spec WorkloadForecastSpec `json:"spec"`
	// What the operator sees and does.
	// +optional
	Status WorkloadForecastStatus `json:"status,omitzero"`
}

// WorkloadForecastList is a list of WorkloadForecasts.
//
// +kubebuilder:object:root=true
type WorkloadForecastList struct {
	metav1.TypeMeta `json:",inline"`
	metav1.ListMeta `json:"metadata,omitempty"`

	Items []WorkloadForecast `json:"items"`
}

// WorkloadForecastSpec says what to scale, and how.
//
// +kubebuilder:validation:XValidation:rule="self.minReplicas <= self.maxReplicas",message="minReplicas must not be above maxReplicas",fieldPath=".minReplicas"
// +kubebuilder:validation:XValidation:rule="!has(self.startupTime) || (self.startupTime.endsWith('w') ? int(self.startupTime.find('[0-9]+')) * 604800 : self.startupTime.endsWith('d') ? int(self.startupTime.find('[0-9]+')) * 86400 : duration(self.startupTime).getSeconds()) <= (self.forecast.horizon.endsWith('w') ? int(self.forecast.horizon.find('[0-9]+')) * 604800 : self.forecast.horizon.endsWith('d') ? int(self.forecast.horizon.find('[0-9]+')) * 86400 : duration(self.forecast.horizon).getSeconds())",message="startupTime must not be longer than forecast.horizon",fieldPath=".startupTime"
type WorkloadForecastSpec struct {
	// The workload to scale: anything in this namespace that has a scale subresource and whose kind the
	// administrator allows.
	ScaleTargetRef TargetReference `json:"scaleTargetRef"`

	// The most replicas to run.
	// +kubebuilder:validation:Minimum=1
	MaxReplicas int32 `json:"maxReplicas"`

	// The fewest replicas to run.
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:default=1
	// +optional
	MinReplicas int32 `json:"minReplicas,omitempty"`

	// Scale writes the target's replicas. Observe writes only status and metrics. HPAFloor leaves the
	// target's HPA in charge and raises its minReplicas ahead of demand.
	// +kubebuilder:default=Scale
	// +optional
	Mode Mode `json:"mode,omitempty"`

	// Stops all writes to the target, and gives an HPA its own minReplicas back. Forecasting goes on.
	// +kubebuilder:default=false
	// +optional
	Suspend bool `json:"suspend,omitempty"`

	// What to scale on. The metric that needs the most replicas wins.
	// +kubebuilder:validation:MinItems=1
	// +kubebuilder:validation:MaxItems=4
	// +kubebuilder:validation:XValidation:rule="self.all(a, self.exists_one(b, a.type == b.type && has(a.name) == has(b.name) && (!has(a.name) || a.name == b.name) && has(a.container) == has(b.container) && (!has(a.container) || a.container == b.container)))",message="each metric must differ from the others in type, name or container"
	// +kubebuilder:default={{type: CPU, targetUtilization: 80}}
	// +listType=atomic
	// +optional
	Metrics []MetricSpec `json:"metrics,omitempty"`

	// The model that forecasts demand.
	// +kubebuilder:default={type: Auto}
	// +optional
	Predictor PredictorSpec `json:"predictor,omitzero"`

	// What is forecast, and from how much history.
	// +kubebuilder:default={step: "5m", history: "21d", horizon: "1h"}
	// +optional
	Forecast ForecastSpec `json:"forecast,omitzero"`

	// How long a new pod takes until it serves at its normal cost. Pods are ordered this much ahead, and
	// their usage is left out for this long. By default it is measured from the target's pods.
	// +optional
	StartupTime Duration `json:"startupTime,omitempty"`

	// Limits on the speed of change, as in an HPA. By default there are none: pods are ordered, and kept, for as long
	// as that pays.
	// +kubebuilder:validation:XValidation:rule="[self.?scaleUp.?stabilizationWindowSeconds.orValue(0), self.?scaleDown.?stabilizationWindowSeconds.orValue(0)].all(s, s >= 0 && s <= 3600)",message="stabilizationWindowSeconds must be from 0 to 3600"
	// +kubebuilder:validation:XValidation:rule="[self.?scaleUp.?selectPolicy.orValue('Max'), self.?scaleDown.?selectPolicy.orValue('Max')].all(s, s in ['Max', 'Min', 'Disabled'])",message="selectPolicy must be Max, Min or Disabled"
	// +kubebuilder:validation:XValidation:rule="!has(self.scaleUp) || !has(self.scaleUp.policies) || size(self.scaleUp.policies) <= 4 && [0, 1, 2, 3].all(i, i >= size(self.scaleUp.policies) || self.scaleUp.policies[i].type in ['Pods', 'Percent'] && self.scaleUp.policies[i].value > 0 && self.scaleUp.policies[i].periodSeconds > 0 && self.scaleUp.policies[i].periodSeconds <= 1800)",message="scaleUp.policies takes up to 4 policies, each with type Pods or Percent, a value above 0, and periodSeconds from 1 to 1800"
	// +kubebuilder:validation:XValidation:rule="!has(self.scaleDown) || !has(self.scaleDown.policies) || size(self.scaleDown.policies) <= 4 && [0, 1, 2, 3].all(i, i >= size(self.scaleDown.policies) || self.scaleDown.policies[i].type in ['Pods', 'Percent'] && self.scaleDown.policies[i].value > 0 && self.scaleDown.policies[i].periodSeconds > 0 && self.scaleDown.policies[i].periodSeconds <= 1800)",message="scaleDown.policies takes up to 4 policies, each with type Pods or Percent, a value above 0, and periodSeconds from 1 to 1800"
	// +kubebuilder:validation:XValidation:rule="!has(self.scaleUp) || !has(self.scaleUp.tolerance) || type(self.scaleUp.tolerance) == int || size(self.scaleUp.tolerance) <= 64 && !self.scaleUp.tolerance.matches('[eE].*[.]|[eE].?[0-9]{4}')",message="scaleUp.tolerance must be a quantity such as 0.1"
	// +kubebuilder:validation:XValidation:rule="!has(self.scaleDown) || !has(self.scaleDown.tolerance) || type(self.scaleDown.tolerance) == int || size(self.scaleDown.tolerance) <= 64 && !self.scaleDown.tolerance.matches('[eE].*[.]|[eE].?[0-9]{4}')",message="scaleDown.tolerance must be a quantity such as 0.1"
	// +optional
	Behavior *autoscalingv2.HorizontalPodAutoscalerBehavior `json:"behavior,omitempty"`

	// Bounds on replicas at set times, within minReplicas and maxReplicas.
	// +kubebuilder:validation:MaxItems=32
	// +listType=map
	// +listMapKey=name
	// +optional
	Schedules []Schedule `json:"schedules,omitempty"`

	// Times not to learn from, such as an incident or a load test.
	// +kubebuilder:validation:MaxItems=64
	// +listType=atomic
	// +optional
	Exclude []TimeRange `json:"exclude,omitempty"`
}

// TargetReference names a workload in the same namespace.
type TargetReference struct {
	// The workload's API group and version.
	// +kubebuilder:validation:MaxLength=320
	// +kubebuilder:validation:Pattern=`^([a-z0-9.-]+/)?[a-z0-9]+$`
	// +kubebuilder:default=apps/v1
	// +optional
	APIVersion string `json:"apiVersion,omitempty"`
	// The workload's kind, such as Deployment.
	// +kubebuilder:validation:MaxLength=63
	// +kubebuilder:validation:Pattern=`^[A-Za-z][A-Za-z0-9]*$`
	Kind string `json:"kind"`
	// The workload's name.
	// +kubebuilder:validation:MaxLength=253
	// +kubebuilder:validation:Pattern=`^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$`
	Name string `json:"name"`
}

// Mode says what the operator does with its decision.
//
// +kubebuilder:validation:Enum=Scale;Observe;HPAFloor
type Mode string

// The modes.
const (
	ModeScale    Mode = "Scale"
	ModeObserve  Mode = "Observe"
	ModeHPAFloor Mode = "HPAFloor"
)

// MetricType is a source of demand.
//
// +kubebuilder:validation:Enum=CPU;Memory;Query
type MetricType string

// The metric types.
const (
	MetricCPU    MetricType = "CPU"
	MetricMemory MetricType = "Memory"
	MetricQuery  MetricType = "Query"
)

// MetricSpec is one kind of demand, and how much of it one pod should serve.
//
// +kubebuilder:validation:XValidation:rule="!(has(self.targetUtilization) && has(self.targetPerPod))",message="set targetUtilization or targetPerPod, not both"
// +kubebuilder:validation:XValidation:rule="self.type != 'Query' || has(self.name) && has(self.query) && has(self.targetPerPod)",message="a Query metric needs name, query and targetPerPod"
// +kubebuilder:validation:XValidation:rule="self.type != 'Query' || !has(self.container) && !has(self.baselinePerPod)",message="container and baselinePerPod are only for CPU and Memory metrics"
// +kubebuilder:validation:XValidation:rule="self.type == 'Query' || !has(self.query) && !has(self.name)",message="name and query are only for Query metrics"
// +kubebuilder:validation:XValidation:rule="!has(self.targetPerPod) || (type(self.targetPerPod) == int ? self.targetPerPod > 0 : self.targetPerPod.matches('^[+]?[0-9.]*[1-9]'))",message="targetPerPod must be above zero",fieldPath=".targetPerPod"
type MetricSpec struct {
	// CPU and Memory are the total over the workload's pods. Query is the result of a PromQL query.
	Type MetricType `json:"type"`
	// The usage to aim for, in percent of a pod's requests. It is 80 if neither target is set.
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=10000
	// +optional
	TargetUtilization *int32 `json:"targetUtilization,omitempty"`
	// The amount that one pod should serve: cores, bytes, or the query's unit. It needs no requests.
	// +kubebuilder:validation:XValidation:rule="type(self) == int || size(self) <= 64 && !self.matches('[eE].*[.]|[eE].?[0-9]{4}')",message="targetPerPod must be a quantity such as 500m, 1.5 or 2Gi"
	// +optional
	TargetPerPod *resource.Quantity `json:"targetPerPod,omitempty"`
	// What a pod uses with no load at all. By default it is estimated from earlier changes in replicas.
	// +kubebuilder:validation:XValidation:rule="type(self) == int || size(self) <= 64 && !self.matches('[eE].*[.]|[eE].?[0-9]{4}')",message="baselinePerPod must be a quantity such as 500m, 1.5 or 2Gi"
	// +optional
	BaselinePerPod *resource.Quantity `json:"baselinePerPod,omitempty"`
	// Counts only this container, for usage and requests alike.
	// +kubebuilder:validation:MaxLength=63
	// +kubebuilder:validation:Pattern=`^[a-z0-9]([-a-z0-9]*[a-z0-9])?$`
	// +optional
	Container string `json:"container,omitempty"`
	// The name of a Query metric, for status and metrics.
	// +kubebuilder:validation:MaxLength=63
	// +kubebuilder:validation:Pattern=`^[a-zA-Z][-a-zA-Z0-9_]*$`
	// +kubebuilder:validation:XValidation:rule="!(self in ['cpu', 'memory'])",message="the names cpu and memory are taken"
	// +optional
	Name string `json:"name,omitempty"`
	// PromQL that gives one series: the workload's total. The administrator must enable Query metrics.
	// +kubebuilder:validation:MinLength=1
	// +kubebuilder:validation:MaxLength=2048
	// +optional
	Query string `json:"query,omitempty"`
}

// Duration is a span such as 30s, 5m or 1h30m, or whole days or weeks such as 21d or 3w.
//
// +kubebuilder:validation:MinLength=2
// +kubebuilder:validation:MaxLength=18
// +kubebuilder:validation:Pattern=`^([0-9]{1,3}[dw]|([0-9]{1,5}h)?([0-9]{1,6}m)?([0-9]{1,7}s)?)$`
type Duration string

// TimeZone is an IANA name such as Europe/Berlin.
//
// +kubebuilder:validation:MaxLength=64
// +kubebuilder:validation:Pattern=`^[A-Za-z][-A-Za-z0-9_+/]*$`
// +kubebuilder:validation:XValidation:rule="self != 'Local' && timestamp('2000-01-01T00:00:00Z').getHours(self) >= 0",message="timeZone must be an IANA name such as Europe/Berlin"
type TimeZone string

// ForecastSpec says what is forecast, and from how much history.
//
// +kubebuilder:validation:XValidation:rule="(self.horizon.endsWith('w') ? int(self.horizon.find('[0-9]+')) * 604800 : self.horizon.endsWith('d') ? int(self.horizon.find('[0-9]+')) * 86400 : duration(self.horizon).getSeconds()) >= (self.step.endsWith('w') ? int(self.step.find('[0-9]+')) * 604800 : self.step.endsWith('d') ? int(self.step.find('[0-9]+')) * 86400 : duration(self.step).getSeconds()) && (self.horizon.endsWith('w') ? int(self.horizon.find('[0-9]+')) * 604800 : self.horizon.endsWith('d') ? int(self.horizon.find('[0-9]+')) * 86400 : duration(self.horizon).getSeconds()) <= 288 * (self.step.endsWith('w') ? int(self.step.find('[0-9]+')) * 604800 : self.step.endsWith('d') ? int(self.step.find('[0-9]+')) * 86400 : duration(self.step).getSeconds())",message="horizon must be from 1 to 288 steps",fieldPath=".horizon"
// +kubebuilder:validation:XValidation:rule="(self.history.endsWith('w') ? int(self.history.find('[0-9]+')) * 604800 : self.history.endsWith('d') ? int(self.history.find('[0-9]+')) * 86400 : duration(self.history).getSeconds()) >= 48 * (self.step.endsWith('w') ? int(self.step.find('[0-9]+')) * 604800 : self.step.endsWith('d') ? int(self.step.find('[0-9]+')) * 86400 : duration(self.step).getSeconds()) && (self.history.endsWith('w') ? int(self.history.find('[0-9]+')) * 604800 : self.history.endsWith('d') ? int(self.history.find('[0-9]+')) * 86400 : duration(self.history).getSeconds()) <= 40320 * (self.step.endsWith('w') ? int(self.step.find('[0-9]+')) * 604800 : self.step.endsWith('d') ? int(self.step.find('[0-9]+')) * 86400 : duration(self.step).getSeconds())",message="history must be from 48 to 40320 steps (28d at a step of 1m)",fieldPath=".history"
type ForecastSpec struct {
	// The resolution of history and forecast.
	// +kubebuilder:validation:XValidation:rule="(self.endsWith('w') ? int(self.find('[0-9]+')) * 604800 : self.endsWith('d') ? int(self.find('[0-9]+')) * 86400 : duration(self).getSeconds()) >= 5 && (self.endsWith('w') ? int(self.find('[0-9]+')) * 604800 : self.endsWith('d') ? int(self.find('[0-9]+')) * 86400 : duration(self).getSeconds()) <= 3600",message="step must be from 5s to 1h"
	// +kubebuilder:default="5m"
	// +optional
	Step Duration `json:"step,omitempty"`
	// How much of the past to learn from. Checkpoints keep it where Prometheus does not.
	// +kubebuilder:default="21d"
	// +optional
	History Duration `json:"history,omitempty"`
	// How far to look ahead.
	// +kubebuilder:default="1h"
	// +optional
	Horizon Duration `json:"horizon,omitempty"`
	// The share of the time that demand should stay under the upper bound. It is also the price of shortage: a
	// missing pod costs quantile/(1-quantile) idle ones.
	// +kubebuilder:validation:MaxLength=8
	// +kubebuilder:validation:XValidation:rule="self.matches('^0[.][5-9][0-9]{0,2}$')",message="quantile must be from 0.5 to 0.999"
	// +kubebuilder:default="0.95"
	// +optional
	Quantile string `json:"quantile,omitempty"`
	// The clock that the workload's days and weeks follow.
	// +kubebuilder:default=UTC
	// +optional
	TimeZone TimeZone `json:"timeZone,omitempty"`
}

// Schedule bounds replicas at set times: repeatedly with cron and duration, or once with start and end.
//
// +kubebuilder:validation:XValidation:rule="has(self.cron) ? has(self.duration) && !has(self.start) && !has(self.end) : has(self.start) && has(self.end) && !has(self.duration)",message="set cron and duration, or start and end"
// +kubebuilder:validation:XValidation:rule="has(self.minReplicas) || has(self.maxReplicas)",message="set minReplicas, maxReplicas or both"
// +kubebuilder:validation:XValidation:rule="!has(self.minReplicas) || !has(self.maxReplicas) || self.minReplicas <= self.maxReplicas",message="minReplicas must not be above maxReplicas",fieldPath=".minReplicas"
// +kubebuilder:validation:XValidation:rule="!has(self.start) || !has(self.end) || size(self.start) != size(self.end) || self.start < self.end",message="end must be after start",fieldPath=".end"
type Schedule struct {
	// A name, for the status.
	// +kubebuilder:validation:MinLength=1
	// +kubebuilder:validation:MaxLength=63
	Name string `json:"name"`
	// When each period begins, in five cron fields.
	// +kubebuilder:validation:MaxLength=128
	// +kubebuilder:validation:XValidation:rule="self.matches('^([-0-9A-Za-z*?,/]+ +){4}[-0-9A-Za-z*?,/]+$')",message="cron must have five fields, such as '0 8 * * MON-FRI'"
	// +optional
	Cron string `json:"cron,omitempty"`
	// How long each period lasts.
	// +optional
	Duration Duration `json:"duration,omitempty"`
	// When a single period begins.
	// +optional
	Start LocalTime `json:"start,omitempty"`
	// When a single period ends.
	// +optional
	End LocalTime `json:"end,omitempty"`
	// The zone of cron, start and end. By default it is forecast.timeZone.
	// +optional
	TimeZone TimeZone `json:"timeZone,omitempty"`
	// The fewest replicas in the period. They are ordered one start-up time early.
	// +kubebuilder:validation:Minimum=1
	// +optional
	MinReplicas int32 `json:"minReplicas,omitempty"`
	// The most replicas in the period.
	// +kubebuilder:validation:Minimum=1
	// +optional
	MaxReplicas int32 `json:"maxReplicas,omitempty"`
}

// LocalTime is a date, a date and time on the local clock (2027-11-26T08:00), or an RFC 3339 time.
//
// +kubebuilder:validation:MaxLength=25
// +kubebuilder:validation:Pattern=`^[0-9]{4}-(0[1-9]|1[0-2])-(0[1-9]|[12][0-9]|3[01])(T([01][0-9]|2[0-3]):[0-5][0-9](:[0-5][0-9](Z|[-+][0-9]{2}:[0-9]{2})?)?)?$`
type LocalTime string

// TimeRange is the time from start up to end, in forecast.timeZone unless the times carry an offset.
//
// +kubebuilder:validation:XValidation:rule="size(self.start) != size(self.end) || self.start < self.end",message="end must be after start",fieldPath=".end"
type TimeRange struct {
	// The first moment of the range.
	Start LocalTime `json:"start"`
	// The first moment after the range.
	End LocalTime `json:"end"`
}
