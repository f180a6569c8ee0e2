// Package checkpoint is the stored form of what the operator has learned about a workload.
//
// Its types are used for nothing else, and their tags are the format. A field that readers can do without may be
// added. Any other change, also to the meaning of a feature or a model, needs a new FormatVersion, a migration
// from the older ones, and new golden files in internal/pilot/testdata.
package checkpoint

import (
	"time"

	"github.com/fxamacker/cbor/v2"
)

// FormatVersion is the format that this code writes.
const FormatVersion = 1

// State is the whole of a checkpoint.
type State struct {
	// Startup is negative if it has not been measured.
	Startup  time.Duration `cbor:"Startup"`
	ScaleUps []ScaleUp     `cbor:"ScaleUps,omitempty"`
	Metrics  []Metric      `cbor:"Metrics"`
}

// ScaleUp is the slowest scale-up of a day.
type ScaleUp struct {
	Day  time.Time     `cbor:"day"`
	Took time.Duration `cbor:"took"`
}

// Metric is one metric of the spec.
type Metric struct {
	Keys    Keys    `cbor:"Keys"`
	Learned Learned `cbor:"Learned"`
	// Forecaster is an encoded Forecaster, or null. It is decoded apart, so that no fault in it costs the history.
	Forecaster cbor.RawMessage `cbor:"Forecaster"`
	// Peaks may be absent.
	Peaks *Peaks `cbor:"Peaks,omitempty"`
}

// Peaks is what has been learned from single readings.
type Peaks struct {
	Noise Noise `cbor:"Noise"`
	// Minutes has the mean demand of each minute up to NewestMinute, in which NaN is a gap.
	Minutes      []float32  `cbor:"Minutes"`
	NewestMinute time.Time  `cbor:"NewestMinute"`
	Order        Regression `cbor:"Order"`
	Keep         Regression `cbor:"Keep"`
	// ShadowCosts has one entry for each shadow.
	ShadowCosts []float64 `cbor:"ShadowCosts"`
}

// Noise is the mean change of demand over three memories, and how long it has been measured.
type Noise struct {
	Short  float64 `cbor:"Short"`
	Medium float64 `cbor:"Medium"`
	Long   float64 `cbor:"Long"`
	Beats  float64 `cbor:"Beats"`
}

// Regression is a quantile regression. Uncertainty is a square matrix, row after row.
type Regression struct {
	Weights     []float64 `cbor:"Weights"`
	Uncertainty []float64 `cbor:"Uncertainty"`
	Error       float64   `cbor:"Error"`
	Beats       float64   `cbor:"Beats"`
}

// Keys are fingerprints of the parts of the spec that the history, and the models, depend on.
type Keys struct {
	History string `cbor:"History"`
	Model   string `cbor:"Model"`
}

// Learned is what is known of a metric apart from its models.
type Learned struct {
	Record   Record  `cbor:"Record"`
	Target   float64 `cbor:"Target"`
	Baseline float64 `cbor:"Baseline"`
	Trial    Trial   `cbor:"Trial"`
}

// Record is a history, in which NaN is a gap. Replicas may be null.
type Record struct {
	Start    time.Time     `cbor:"Start"`
	Step     time.Duration `cbor:"Step"`
	Total    []float32     `cbor:"Total"`
	Pods     []float32     `cbor:"Pods"`
	Replicas []float32     `cbor:"Replicas"`
}

// Trial is a test of whether more pods help.
type Trial struct {
	Growth     Growth  `cbor:"growth"`
	Pods       int32   `cbor:"pods"`
	PerPod     float64 `cbor:"perPod"`
	FailedOnce bool    `cbor:"failedOnce"`
}

// Growth is a trial's finding. State counts from zero: normal, throttled, undone, testing, futile.
type Growth struct {
	State    int   `cbor:"state"`
	Replicas int32 `cbor:"replicas"`
}

// Forecaster is a metric's models and their calibration.
type Forecaster struct {
	Names []string `cbor:"Names"`
	// Models has the bytes of each named predictor's model, and Envelope those of the quantile model.
	Models   [][]byte  `cbor:"Models"`
	Envelope []byte    `cbor:"Envelope"`
	Stage    Stage     `cbor:"Stage"`
	Card     Scorecard `cbor:"Card"`
	Schedule Schedule  `cbor:"Schedule"`
	// Scored is the end of the newest step that the calibration has seen.
	Scored time.Time `cbor:"Scored"`
}

// Stage fixes how features are computed.
type Stage struct {
	Horizon int     `cbor:"Horizon"`
	Floor   float64 `cbor:"Floor"`
}

// Scorecard is what errors on unseen data have taught.
type Scorecard struct {
	Blend    Blend    `cbor:"Blend"`
	Bound    Bound    `cbor:"Bound"`
	Fallback Bound    `cbor:"Fallback"`
	Long     Accuracy `cbor:"Long"`
	Short    Accuracy `cbor:"Short"`
	Gated    bool     `cbor:"Gated"`
}

// Blend has a row of losses for each of its members, by lead.
type Blend struct {
	Losses [][]float64 `cbor:"Losses"`
}

// Bound is the calibration of an upper bound.
type Bound struct {
	Sizes  [][]float64 `cbor:"Sizes"`
	Losses Blend       `cbor:"Losses"`
	Gain   []float64   `cbor:"Gain"`
	Alarm  float64     `cbor:"Alarm"`
}

// Accuracy holds moving means.
type Accuracy struct {
	Error          float64 `cbor:"Error"`
	LastValueError float64 `cbor:"LastValueError"`
	Coverage       float64 `cbor:"Coverage"`
}

// Schedule says what was trained when.
type Schedule struct {
	Refreshed       time.Time `cbor:"Refreshed"`
	Refitted        time.Time `cbor:"Refitted"`
	Auditioned      time.Time `cbor:"Auditioned"`
	AuditionedSteps int       `cbor:"AuditionedSteps"`
	Auditions       int       `cbor:"Auditions"`
	RetryAt         time.Time `cbor:"RetryAt"`
	RefitRetry      Retry     `cbor:"RefitRetry"`
	AuditionRetry   Retry     `cbor:"AuditionRetry"`
	Trouble         string    `cbor:"Trouble"`
}

// Retry is when training that keeps failing may be tried again.
type Retry struct {
	At       time.Time `cbor:"At"`
	Failures int       `cbor:"Failures"`
}
