package loaddynamics

import (
	"testing"

	"github.com/foresail-dev/foresail/predictors/internal/neural"
	"github.com/foresail-dev/foresail/predictors/internal/neural/neuraltest"
)

func TestNetwork(t *testing.T) {
	neuraltest.CheckNetwork(t, neural.Shape{Window: 5, Span: 1, Channels: 1}, size{Cells: 4, Layers: 2}.build)
}

func TestTheSearchReachesThePapersWholeSpace(t *testing.T) {
	p := predictor{Settings{MaxWindow: 512, MaxCells: 100, MaxLayers: 5, MinBatchSize: 16, MaxBatchSize: 1024}}
	if low, high := p.sizeAt([]float64{0, 0, 0, 0}), p.sizeAt([]float64{1, 1, 1, 1}); low != (size{1, 1, 1, 16}) || high != (size{512, 100, 5, 1024}) {
		t.Errorf("the search runs from %v to %v", low, high)
	}
}
