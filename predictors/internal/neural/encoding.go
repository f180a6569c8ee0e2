package neural

import (
	"github.com/foresail-dev/foresail/internal/features"
	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/predictors"
	"github.com/foresail-dev/foresail/predictors/internal/linear"
	"github.com/foresail-dev/foresail/predictors/internal/scale"
)

// encoding converts between demand and a network's numbers. Training fixes it.
type encoding struct {
	Horizon int `cbor:"Horizon"`
	Span    int `cbor:"Span"`
	// Scales has one entry for each channel.
	Scales []scale.Affine `cbor:"Scales"`
	Skip   *linear.Map    `cbor:"Skip"` // nil in the paper's form
}

func (e *encoding) shape(window int) Shape {
	shape := Shape{Window: window, Span: e.Span, Channels: len(e.Scales)}
	if e.Skip != nil {
		shape.Known = features.Width
	}
	return shape
}

// view is what a network may see from one origin.
type view struct {
	*encoding
	origin *features.Origin // nil in the paper's form
	// channels holds the window up to the origin, and room for the horizon. Related metrics stay at their last value.
	channels [][]float64
	window   int
}

func (e *encoding) newView(window int) *view {
	v := &view{encoding: e, window: window}
	for range e.Scales {
		v.channels = append(v.channels, make([]float64, window+e.Horizon))
	}
	return v
}

func (v *view) moveTo(history predictors.History, t int, origin *features.Origin) {
	v.origin = origin
	for c, channel := range v.channels {
		switch {
		case c == 0:
			series.Window(channel[:v.window], history.Values, t)
		case c <= len(history.Related):
			series.Window(channel[:v.window], history.Related[c-1], t)
		default:
			channel[v.window-1] = series.Gap()
		}
		for i := v.window; i < len(channel); i++ {
			channel[i] = channel[v.window-1]
		}
	}
}

// ahead is the forecast so far, which later passes read as history.
func (v *view) ahead() []float64 { return v.channels[0][v.window:] }

// past writes the window that ends done steps after the origin, step by step.
func (v *view) past(dst []float32, done int) {
	for c, channel := range v.channels {
		unit := v.Scales[c]
		if v.origin != nil {
			// The standard form sees changes from the last value, so that any level is one that it knows.
			unit = scale.Affine{Offset: channel[v.window-1], Unit: unit.Unit / 4}
			if c == 0 {
				unit.Unit = v.origin.Scale
			}
		}
		for i, value := range channel[done:][:v.window] {
			if dst[i*len(v.channels)+c] = 0; !series.IsGap((channel[v.window-1] + value - unit.Offset) / unit.Unit) {
				dst[i*len(v.channels)+c] = unit.Apply(value)
			}
		}
	}
	if v.origin != nil {
		features.Squash(dst)
	}
}

// known writes the features of a lead, and returns the linear skip's change. A lead past the horizon, which
// only fills up the last pass, counts as the horizon.
func (v *view) known(dst []float32, lead int) float64 {
	lead = min(lead, v.Horizon)
	v.origin.Row(dst, lead)
	change := v.Skip.Change(dst, lead)
	features.Squash(dst)
	return change
}
