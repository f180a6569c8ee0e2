// Package wetformer is the model of "When wavelet decomposition meets external attention: a lightweight cloud
// server load prediction model": a transformer whose layers split details from trend by wavelets.
package wetformer

import (
	"errors"
	"fmt"

	"github.com/foresail-dev/foresail/internal/nn"
	"github.com/foresail-dev/foresail/predictors"
	"github.com/foresail-dev/foresail/predictors/internal/check"
	"github.com/foresail-dev/foresail/predictors/internal/neural"
	"github.com/foresail-dev/foresail/predictors/internal/scale"
	"github.com/foresail-dev/foresail/predictors/internal/wavelet"
)

// Settings configures the predictor. Start from Defaults.
type Settings struct {
	neural.Training
	Window int `json:"window"`
	// Width is the size of each step's vector, and a multiple of Heads.
	Width         int `json:"width"`
	Heads         int `json:"heads"`
	MemorySlots   int `json:"memorySlots"`
	EncoderLayers int `json:"encoderLayers"`
	DecoderLayers int `json:"decoderLayers"`
	BatchSize     int `json:"batchSize"`
	// Levels and Wavelet, db1 to db4, configure each wavelet block.
	Levels  int    `json:"levels"`
	Wavelet string `json:"wavelet"`
}

// Defaults returns the default settings.
func Defaults() Settings {
	return Settings{
		Training: neural.DefaultTraining(), Window: 30, Width: 16, Heads: 2, MemorySlots: 8,
		EncoderLayers: 1, DecoderLayers: 1, BatchSize: 64, Levels: 4, Wavelet: "db2",
	}
}

const maxSpan = 24

// New returns the predictor, or an error that names the settings out of range. It reads a history's related
// metrics as further channels.
func New(s Settings) (predictors.Predictor, error) {
	err := errors.Join(
		neural.Check(s.Training), check.Range("window", s.Window, 4, 128), check.Range("width", s.Width, 2, 128),
		check.Range("heads", s.Heads, 1, 8), check.Range("memorySlots", s.MemorySlots, 2, 64),
		check.Range("encoderLayers", s.EncoderLayers, 1, 3), check.Range("decoderLayers", s.DecoderLayers, 1, 3),
		check.Range("batchSize", s.BatchSize, 1, 256), check.Range("levels", s.Levels, 1, 6),
		check.OneOf("wavelet", wavelet.Name(s.Wavelet), wavelet.Names...),
	)
	if err == nil && s.Width%s.Heads != 0 {
		err = fmt.Errorf("width is %d, but must be a multiple of heads, %d", s.Width, s.Heads)
	}
	return neural.Design{
		Training: s.Training, Window: s.Window, BatchSize: s.BatchSize, MaxSpan: maxSpan, Multivariate: true, Build: s.build,
		PaperScale: scale.ZScore, PaperLoss: nn.Squared,
	}, err
}
