package v1alpha1

// PredictorType names a forecasting model.
//
// +kubebuilder:validation:Enum=Auto;LastValue;Seasonal;ELMEnsemble
type PredictorType string

// The predictor types.
const (
	PredictorAuto        PredictorType = "Auto"
	PredictorLastValue   PredictorType = "LastValue"
	PredictorSeasonal    PredictorType = "Seasonal"
	PredictorELMEnsemble PredictorType = "ELMEnsemble"
)

// PredictorSpec chooses the model. A setting that is left out has the default that docs/predictors.md lists.
//
// +kubebuilder:validation:XValidation:rule="!has(self.elmEnsemble) || self.type == 'ELMEnsemble'",message="elmEnsemble needs type ELMEnsemble",fieldPath=".elmEnsemble"
type PredictorSpec struct {
	// Auto blends the others by their errors on unseen data.
	// +kubebuilder:default=Auto
	// +optional
	Type PredictorType `json:"type,omitempty"`
	// Settings for type ELMEnsemble.
	// +optional
	ELMEnsemble *ELMEnsembleSettings `json:"elmEnsemble,omitempty"`
}

// Form selects a model's inputs and loss.
//
// +kubebuilder:validation:Enum=Standard;Paper
type Form string

// Decimal is a number that is not negative, written as a string such as "0.01".
//
// +kubebuilder:validation:MaxLength=16
// +kubebuilder:validation:Pattern=`^(0|[1-9][0-9]*)([.][0-9]+)?(e-?[0-9]{1,2})?$`
type Decimal string

// ELMEnsembleSettings configures the ensemble of extreme learning machines.
//
// +kubebuilder:validation:XValidation:rule="!has(self.minHidden) || !has(self.maxHidden) || self.minHidden <= self.maxHidden",message="minHidden must not be above maxHidden"
type ELMEnsembleSettings struct {
	// Standard (the default) adds the shared features. Paper is the published form.
	// +optional
	Form Form `json:"form,omitempty"`
	// The number of experts.
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=100
	// +optional
	Experts *int32 `json:"experts,omitempty"`
	// The most lags to use as inputs.
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=100
	// +optional
	MaxLags *int32 `json:"maxLags,omitempty"`
	// The autocorrelation above which a lag counts.
	// +kubebuilder:validation:XValidation:rule="double(self) >= 0.0 && double(self) <= 1.0",message="significance must be from 0 to 1"
	// +optional
	Significance Decimal `json:"significance,omitempty"`
	// How often the series may be differenced while choosing lags.
	// +kubebuilder:validation:Minimum=0
	// +kubebuilder:validation:Maximum=3
	// +optional
	Differences *int32 `json:"differences,omitempty"`
	// How hidden sizes are spread over the experts.
	// +kubebuilder:validation:Enum=Linear;Random;Fixed
	// +optional
	Sizing string `json:"sizing,omitempty"`
	// The smallest hidden layer.
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=128
	// +optional
	MinHidden *int32 `json:"minHidden,omitempty"`
	// The largest hidden layer.
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=128
	// +optional
	MaxHidden *int32 `json:"maxHidden,omitempty"`
	// The population of the black-hole search.
	// +kubebuilder:validation:Minimum=2
	// +kubebuilder:validation:Maximum=100
	// +optional
	Stars *int32 `json:"stars,omitempty"`
	// The rounds of the black-hole search.
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=500
	// +optional
	Rounds *int32 `json:"rounds,omitempty"`
	// The mean squared error, with demand scaled to [0, 1], above which experts are drawn again.
	// +kubebuilder:validation:XValidation:rule="double(self) >= 0.0 && double(self) <= 1.0",message="retrainThreshold must be from 0 to 1"
	// +optional
	RetrainThreshold Decimal `json:"retrainThreshold,omitempty"`
	// The same error on the newest data, above which the votes are weighed again.
	// +kubebuilder:validation:XValidation:rule="double(self) >= 0.0 && double(self) <= 1.0",message="reweightThreshold must be from 0 to 1"
	// +optional
	ReweightThreshold Decimal `json:"reweightThreshold,omitempty"`
	// How often experts may be drawn again in one fit.
	// +kubebuilder:validation:Minimum=0
	// +kubebuilder:validation:Maximum=5
	// +optional
	MaxRetrains *int32 `json:"maxRetrains,omitempty"`
}
