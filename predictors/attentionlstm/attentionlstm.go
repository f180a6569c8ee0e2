// Package attentionlstm is the attention-based LSTM encoder-decoder of "A novel approach to workload prediction
// using attention-based LSTM encoder-decoder network in cloud environment".
package attentionlstm

import (
	"errors"

	"github.com/foresail-dev/foresail/internal/nn"
	"github.com/foresail-dev/foresail/predictors"
	"github.com/foresail-dev/foresail/predictors/internal/check"
	"github.com/foresail-dev/foresail/predictors/internal/neural"
	"github.com/foresail-dev/foresail/predictors/internal/scale"
)

// Settings configures the predictor. Start from Defaults.
type Settings struct {
	neural.Training
	Window    int `json:"window"`
	Hidden    int `json:"hidden"`
	Layers    int `json:"layers"`
	BatchSize int `json:"batchSize"`
	// ScrollSteps is the most steps forecast in one pass. For more, the window scrolls over the forecast.
	ScrollSteps int `json:"scrollSteps"`
	// HuberDelta is where the loss of the paper's form turns linear.
	HuberDelta float64 `json:"huberDelta,string"`
}

// Defaults returns the default settings.
func Defaults() Settings {
	return Settings{Training: neural.DefaultTraining(), Window: 18, Hidden: 16, Layers: 1, BatchSize: 64, ScrollSteps: 12, HuberDelta: 1.35}
}

// New returns the predictor, or an error that names the settings out of range.
func New(s Settings) (predictors.Predictor, error) {
	return neural.Design{
			Training: s.Training, Window: s.Window, BatchSize: s.BatchSize, MaxSpan: s.ScrollSteps, Build: s.build,
			PaperScale: func(values []float64) scale.Affine { return scale.MinMax(values, 0.1, 0.9) },
			PaperLoss:  nn.Huber(float32(s.HuberDelta)),
		}, errors.Join(
			neural.Check(s.Training), check.Range("window", s.Window, 2, 128), check.Range("hidden", s.Hidden, 1, 128),
			check.Range("layers", s.Layers, 1, 3), check.Range("batchSize", s.BatchSize, 1, 256),
			check.Range("scrollSteps", s.ScrollSteps, 1, 48), check.Range("huberDelta", s.HuberDelta, 0.001, 100),
		)
}

type network struct {
	span             int
	encoder, decoder nn.Stack
	attention        nn.Attention
	head             [3]nn.Dense
	rectifiers       [2]nn.PReLU
}

func (s Settings) build(p *nn.Params, shape neural.Shape) neural.Network {
	return &network{
		span:       shape.Span,
		encoder:    p.Stack(1, s.Hidden, s.Layers),
		attention:  p.Attention(s.Hidden),
		decoder:    p.Stack(s.Hidden+1+shape.Known, s.Hidden, s.Layers),
		head:       [3]nn.Dense{p.Dense(s.Hidden, s.Hidden), p.Dense(s.Hidden, s.Hidden), p.Dense(s.Hidden, 1)},
		rectifiers: [2]nn.PReLU{p.PReLU(), p.PReLU()},
	}
}

// Forward decodes step by step. Each step reads the attention's context and the output before it.
func (n *network) Forward(g *nn.Graph, batch neural.Batch) (forecast *nn.Tensor) {
	encoded, states := n.encoder.Run(g, batch.Past, batch.Size, nn.States{})
	memory := g.Remember(encoded, batch.Size)
	hidden, output := g.LastRows(encoded, batch.Size), g.LastRows(batch.Past, batch.Size)
	for step := range n.span {
		input := g.Beside(n.attention.Apply(g, memory, hidden), output)
		if batch.Known != nil {
			input = g.Beside(input, g.Rows(batch.Known, step*batch.Size, batch.Size))
		}
		hidden, states = n.decoder.Run(g, input, batch.Size, states)
		if output = n.emit(g, hidden); batch.Known == nil {
			output = g.Sigmoid(output)
		}
		forecast = g.Then(forecast, output)
	}
	return forecast
}

func (n *network) emit(g *nn.Graph, x *nn.Tensor) *nn.Tensor {
	for i, rectifier := range n.rectifiers {
		x = rectifier.Apply(g, n.head[i].Apply(g, x))
	}
	return n.head[2].Apply(g, x)
}
