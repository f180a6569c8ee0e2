package v1alpha1

// PredictorType names a forecasting model.
//
// +kubebuilder:validation:Enum=Auto;LastValue;Seasonal;ELMEnsemble;AttentionLSTM;DWTBiGRU;WETformer;LoadDynamics
type PredictorType string

// The predictor types.
const (
	PredictorAuto          PredictorType = "Auto"
	PredictorLastValue     PredictorType = "LastValue"
	PredictorSeasonal      PredictorType = "Seasonal"
	PredictorELMEnsemble   PredictorType = "ELMEnsemble"
	PredictorAttentionLSTM PredictorType = "AttentionLSTM"
	PredictorDWTBiGRU      PredictorType = "DWTBiGRU"
	PredictorWETformer     PredictorType = "WETformer"
	PredictorLoadDynamics  PredictorType = "LoadDynamics"
)

// PredictorSpec chooses the model. A setting that is left out has the default that docs/api.md lists.
//
// +kubebuilder:validation:XValidation:rule="!has(self.elmEnsemble) || self.type == 'ELMEnsemble'",message="elmEnsemble needs type ELMEnsemble",fieldPath=".elmEnsemble"
// +kubebuilder:validation:XValidation:rule="!has(self.attentionLSTM) || self.type == 'AttentionLSTM'",message="attentionLSTM needs type AttentionLSTM",fieldPath=".attentionLSTM"
// +kubebuilder:validation:XValidation:rule="!has(self.dwtBiGRU) || self.type == 'DWTBiGRU'",message="dwtBiGRU needs type DWTBiGRU",fieldPath=".dwtBiGRU"
// +kubebuilder:validation:XValidation:rule="!has(self.wetformer) || self.type == 'WETformer'",message="wetformer needs type WETformer",fieldPath=".wetformer"
// +kubebuilder:validation:XValidation:rule="!has(self.loadDynamics) || self.type == 'LoadDynamics'",message="loadDynamics needs type LoadDynamics",fieldPath=".loadDynamics"
type PredictorSpec struct {
	// Auto blends the others by their errors on unseen data.
	// +kubebuilder:default=Auto
	// +optional
	Type PredictorType `json:"type,omitempty"`
	// Settings for type ELMEnsemble.
	// +optional
	ELMEnsemble *ELMEnsembleSettings `json:"elmEnsemble,omitempty"`
	// Settings for type AttentionLSTM.
	// +optional
	AttentionLSTM *AttentionLSTMSettings `json:"attentionLSTM,omitempty"`
	// Settings for type DWTBiGRU.
	// +optional
	DWTBiGRU *DWTBiGRUSettings `json:"dwtBiGRU,omitempty"`
	// Settings for type WETformer.
	// +optional
	WETformer *WETformerSettings `json:"wetformer,omitempty"`
	// Settings for type LoadDynamics.
	// +optional
	LoadDynamics *LoadDynamicsSettings `json:"loadDynamics,omitempty"`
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

// TrainingSettings are common to the neural predictors.
type TrainingSettings struct {
	// Standard (the default) adds the shared features. Paper is the published form.
	// +optional
	Form Form `json:"form,omitempty"`
	// The most passes over the history.
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=200
	// +optional
	Epochs *int32 `json:"epochs,omitempty"`
	// The passes without progress on held-back history after which training stops.
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=50
	// +optional
	Patience *int32 `json:"patience,omitempty"`
	// Adam's learning rate.
	// +kubebuilder:validation:XValidation:rule="double(self) >= 0.000001 && double(self) <= 1.0",message="learningRate must be from 0.000001 to 1"
	// +optional
	LearningRate Decimal `json:"learningRate,omitempty"`
	// The weight of the L2 penalty.
	// +kubebuilder:validation:XValidation:rule="double(self) >= 0.0 && double(self) <= 1.0",message="l2 must be from 0 to 1"
	// +optional
	L2 Decimal `json:"l2,omitempty"`
}

// AttentionLSTMSettings configures the LSTM encoder-decoder with attention.
type AttentionLSTMSettings struct {
	TrainingSettings `json:",inline"`

	// The steps of history that the network reads.
	// +kubebuilder:validation:Minimum=2
	// +kubebuilder:validation:Maximum=128
	// +optional
	Window *int32 `json:"window,omitempty"`
	// The size of each LSTM layer.
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=128
	// +optional
	Hidden *int32 `json:"hidden,omitempty"`
	// The LSTM layers in the encoder, and in the decoder.
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=3
	// +optional
	Layers *int32 `json:"layers,omitempty"`
	// The windows in one training step.
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=256
	// +optional
	BatchSize *int32 `json:"batchSize,omitempty"`
	// The steps forecast in one pass. A longer horizon scrolls.
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=48
	// +optional
	ScrollSteps *int32 `json:"scrollSteps,omitempty"`
	// Where the Paper form's Huber loss turns linear.
	// +kubebuilder:validation:XValidation:rule="double(self) >= 0.001000 && double(self) <= 100.0",message="huberDelta must be from 0.001 to 100"
	// +optional
	HuberDelta Decimal `json:"huberDelta,omitempty"`
}

// DWTBiGRUSettings configures the wavelet bands and their BiGRU encoder-decoders.
type DWTBiGRUSettings struct {
	TrainingSettings `json:",inline"`

	// The steps of history that the network reads.
	// +kubebuilder:validation:Minimum=2
	// +kubebuilder:validation:Maximum=64
	// +optional
	Window *int32 `json:"window,omitempty"`
	// The size of each direction of each GRU.
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=128
	// +optional
	Hidden *int32 `json:"hidden,omitempty"`
	// The windows in one training step.
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=256
	// +optional
	BatchSize *int32 `json:"batchSize,omitempty"`
	// The levels of the wavelet transform. There is one band more.
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=4
	// +optional
	Levels *int32 `json:"levels,omitempty"`
	// The Daubechies wavelet.
	// +kubebuilder:validation:Enum=db1;db2;db3;db4
	// +optional
	Wavelet string `json:"wavelet,omitempty"`
	// The share of outputs dropped in training.
	// +kubebuilder:validation:XValidation:rule="double(self) >= 0.0 && double(self) <= 0.9",message="dropout must be from 0 to 0.9"
	// +optional
	Dropout Decimal `json:"dropout,omitempty"`
}

// WETformerSettings configures the wavelet transformer with external attention.
//
// +kubebuilder:validation:XValidation:rule="self.?width.orValue(16) % self.?heads.orValue(2) == 0",message="width must be a multiple of heads"
type WETformerSettings struct {
	TrainingSettings `json:",inline"`

	// The steps of history that the network reads.
	// +kubebuilder:validation:Minimum=4
	// +kubebuilder:validation:Maximum=128
	// +optional
	Window *int32 `json:"window,omitempty"`
	// The size of each step's vector.
	// +kubebuilder:validation:Minimum=2
	// +kubebuilder:validation:Maximum=128
	// +optional
	Width *int32 `json:"width,omitempty"`
	// The heads of external attention.
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=8
	// +optional
	Heads *int32 `json:"heads,omitempty"`
	// The size of the two shared memories.
	// +kubebuilder:validation:Minimum=2
	// +kubebuilder:validation:Maximum=64
	// +optional
	MemorySlots *int32 `json:"memorySlots,omitempty"`
	// The layers of the encoder.
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=3
	// +optional
	EncoderLayers *int32 `json:"encoderLayers,omitempty"`
	// The layers of the decoder.
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=3
	// +optional
	DecoderLayers *int32 `json:"decoderLayers,omitempty"`
	// The windows in one training step.
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=256
	// +optional
	BatchSize *int32 `json:"batchSize,omitempty"`
	// The levels of each wavelet block.
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=6
	// +optional
	Levels *int32 `json:"levels,omitempty"`
	// The Daubechies wavelet.
	// +kubebuilder:validation:Enum=db1;db2;db3;db4
	// +optional
	Wavelet string `json:"wavelet,omitempty"`
}

// LoadDynamicsSettings configures the search for a stacked LSTM.
//
// +kubebuilder:validation:XValidation:rule="!has(self.minBatchSize) || !has(self.maxBatchSize) || self.minBatchSize <= self.maxBatchSize",message="minBatchSize must not be above maxBatchSize"
type LoadDynamicsSettings struct {
	TrainingSettings `json:",inline"`

	// The networks that the Bayesian optimisation tries.
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=100
	// +optional
	Trials *int32 `json:"trials,omitempty"`
	// The longest window to try.
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=512
	// +optional
	MaxWindow *int32 `json:"maxWindow,omitempty"`
	// The largest layer to try.
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=100
	// +optional
	MaxCells *int32 `json:"maxCells,omitempty"`
	// The most layers to try.
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=5
	// +optional
	MaxLayers *int32 `json:"maxLayers,omitempty"`
	// The smallest batch to try.
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=1024
	// +optional
	MinBatchSize *int32 `json:"minBatchSize,omitempty"`
	// The largest batch to try.
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=1024
	// +optional
	MaxBatchSize *int32 `json:"maxBatchSize,omitempty"`
}
