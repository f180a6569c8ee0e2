package v1alpha1

import metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

// ForecastCheckpoint stores the models, calibration and history of the WorkloadForecast that owns it and
// whose name it bears. The operator writes it; deleting it costs only a retraining and any history that
// Prometheus no longer has.
//
// +kubebuilder:object:root=true
// +kubebuilder:printcolumn:name="Format",type=integer,JSONPath=`.spec.formatVersion`
// +kubebuilder:printcolumn:name="Saved",type=date,JSONPath=`.spec.savedAt`
type ForecastCheckpoint struct {
	metav1.TypeMeta   `json:",inline"`
	metav1.ObjectMeta `json:"metadata,omitempty"`

	// The stored state.
	Spec ForecastCheckpointSpec `json:"spec"`
}

// ForecastCheckpointSpec is the stored state.
type ForecastCheckpointSpec struct {
	// The version of the format of data. An operator leaves a version newer than its own untouched.
	// +kubebuilder:validation:Minimum=1
	FormatVersion int32 `json:"formatVersion"`
	// When the state was taken.
	SavedAt metav1.Time `json:"savedAt"`
	// The SHA-256 of data, in hexadecimal.
	// +kubebuilder:validation:MaxLength=64
	Checksum string `json:"checksum"`
	// The state, as gzipped CBOR.
	Data []byte `json:"data"`
}

// ForecastCheckpointList is a list of ForecastCheckpoints.
//
// +kubebuilder:object:root=true
type ForecastCheckpointList struct {
	metav1.TypeMeta `json:",inline"`
	metav1.ListMeta `json:"metadata,omitempty"`

	Items []ForecastCheckpoint `json:"items"`
}
