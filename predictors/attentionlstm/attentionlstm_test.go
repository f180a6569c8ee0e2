package attentionlstm

import (
	"testing"

	"github.com/foresail-dev/foresail/predictors/internal/neural"
	"github.com/foresail-dev/foresail/predictors/internal/neural/neuraltest"
)

func TestNetwork(t *testing.T) {
	neuraltest.CheckNetwork(t, neural.Shape{Window: 5, Span: 3, Channels: 1}, Settings{Hidden: 4, Layers: 3}.build)
}
