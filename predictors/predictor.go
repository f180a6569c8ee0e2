// Package predictors defines what a forecasting model is. Each sub-package holds one model.
//
// Predictors know neither Kubernetes nor Prometheus, never read a clock, and give the same result for the
// same history and seed.
package predictors

import (
	"context"
	"encoding"
	"errors"
	"time"
)

// ErrShortHistory is wrapped by the error of a Fit that was given too few observed steps.
var ErrShortHistory = errors.New("too little history")

// History is evenly spaced demand. Its last step is the origin of a forecast.
type History struct {
	// Start is the beginning of the first step.
	Start time.Time
	Step  time.Duration
	// Values holds one mean for each step. NaN is a gap.
	Values []float64
	// Zone is the clock that the workload's days and weeks follow. Nil means UTC.
	Zone *time.Location
	// Related holds other metrics of the same workload, each as long as Values. Most models ignore them.
	Related [][]float64
}

// Head returns the first n steps, sharing their memory.
func (h History) Head(n int) History {
	head := h
	head.Values = h.Values[:n]
	head.Related = nil
	for _, related := range h.Related {
		head.Related = append(head.Related, related[:n])
	}
	return head
}

// Task is what a predictor is asked to learn.
type Task struct {
	History History
	// Horizon is the number of steps to forecast.
	Horizon int
	Seed    uint64
	// Previous, if not nil, is an earlier model of the same predictor to start from. It is left unchanged.
	Previous Model
}

// Predictor is a kind of model together with its settings.
type Predictor interface {
	// Fit trains a new model. It stops with the context's error once that is cancelled.
	Fit(ctx context.Context, task Task) (Model, error)
	// Load restores a model from the bytes of its MarshalBinary.
	Load(data []byte) (Model, error)
}

// Model is a trained predictor. It never changes, and is safe for concurrent use.
type Model interface {
	// Predict returns one value for each step of the horizon that follows history.
	// The history has the step it was trained on, and at least one observed value.
	Predict(history History) []float64
	encoding.BinaryMarshaler
}

// Form selects a model's inputs and loss.
type Form string

const (
	// Standard adds the shared features (moving levels; hourly, daily and weekly profiles) and predicts the
	// change from the last value under absolute loss.
	Standard Form = "Standard"
	// Paper is the published form: a scaled window of recent values, and the paper's loss.
	Paper Form = "Paper"
)
