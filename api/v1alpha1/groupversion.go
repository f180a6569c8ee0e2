// Package v1alpha1 holds the types of the foresail.dev API group.
//
// +kubebuilder:object:generate=true
// +groupName=foresail.dev
package v1alpha1

import (
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/apimachinery/pkg/runtime/schema"
)

// GroupVersion is the group and version of these types.
var GroupVersion = schema.GroupVersion{Group: "foresail.dev", Version: "v1alpha1"}

// AddToScheme registers these types.
func AddToScheme(scheme *runtime.Scheme) error {
	scheme.AddKnownTypes(GroupVersion,
		&WorkloadForecast{}, &WorkloadForecastList{}, &ForecastCheckpoint{}, &ForecastCheckpointList{})
	metav1.AddToGroupVersion(scheme, GroupVersion)
	return nil
}
