package forecast

import (
	"time"

	"github.com/foresail-dev/foresail/internal/series"
)

// Forecast covers the steps that follow its origin. It is not changed once issued.
type Forecast struct {
	// Origin is the beginning of the newest step that the forecast used.
	Origin time.Time
	Step   time.Duration
	// Last is the newest observed value.
	Last float64
	// Point and Upper are the model's forecast and its calibrated bound.
	Point, Upper []float64
	// Need is the demand to provision for. It equals Upper unless Gated or Bridging is set.
	Need []float64
	// Gated means that the model does worse than the last value, so Need is a bound around the last value.
	Gated bool
	// Bridging means that demand has collapsed, and Need holds the usual level ready for its return.
	Bridging bool
}

// Time returns the beginning of the i-th step of the forecast.
func (f *Forecast) Time(i int) time.Time { return f.Origin.Add(time.Duration(i+1) * f.Step) }

// Index returns the step of the forecast that holds t, which may lie outside it.
func (f *Forecast) Index(t time.Time) int {
	return series.Series{Start: f.Time(0), Step: f.Step}.Index(t)
}

// Reaches reports whether the forecast, which may be nil, has not run out by t.
func (f *Forecast) Reaches(t time.Time) bool { return f != nil && f.Index(t) < len(f.Need) }
