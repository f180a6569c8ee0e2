package dwtbigru

import (
	"testing"

	"github.com/foresail-dev/foresail/predictors/internal/neural"
	"github.com/foresail-dev/foresail/predictors/internal/neural/neuraltest"
)

func TestNetwork(t *testing.T) {
	neuraltest.CheckNetwork(t, neural.Shape{Window: 8, Span: 3, Channels: 1}, Settings{Window: 8, Hidden: 3, Levels: 3, Wavelet: "db2", Dropout: 0.2}.build)
}
