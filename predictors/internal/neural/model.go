package neural

import (
	"errors"
	"math/rand/v2"
	"sync"

	"github.com/foresail-dev/foresail/internal/codec"
	"github.com/foresail-dev/foresail/internal/features"
	"github.com/foresail-dev/foresail/internal/nn"
	"github.com/foresail-dev/foresail/predictors"
	"github.com/foresail-dev/foresail/predictors/internal/check"
)

// Model is a trained network with its encoding.
type Model struct {
	stored
	window  int
	params  *nn.Params
	network Network
	// gain scales the output in the standard form. It begins at zero, so training begins from the linear skip.
	gain *nn.Tensor
}

type stored struct {
	Encoding *encoding `cbor:"Encoding"`
	Weights  []float32 `cbor:"Weights"`
}

func (d Design) newModel(e *encoding, random *rand.Rand) *Model {
	m := &Model{window: d.Window}
	m.params = nn.NewParams(random, func(p *nn.Params) {
		if m.network = d.Build(p, e.shape(d.Window)); e.Skip != nil {
			m.gain = p.Filled(1, 1, 0)
		}
	})
	m.stored = stored{Encoding: e, Weights: m.params.Weights}
	return m
}

func (m *Model) forward(g *nn.Graph, batch Batch) *nn.Tensor {
	output := m.network.Forward(g, batch)
	if m.gain == nil {
		return output
	}
	return g.MatMul(output, m.gain, nil)
}

// graphs lets a fleet's models share the memory of forecasting.
var graphs = sync.Pool{New: func() any { return new(nn.Graph) }}

// Predict implements predictors.Model.
func (m *Model) Predict(history predictors.History) []float64 {
	e, last := m.Encoding, len(history.Values)-1
	v := e.newView(m.window)
	if e.Skip == nil {
		v.moveTo(history, last, nil)
	} else {
		v.moveTo(history, last, new(e.Skip.Stage.Frame(history).Origin(last)))
	}
	g, _ := graphs.Get().(*nn.Graph)
	defer graphs.Put(g)
	skipped := make([]float64, e.Span)
	for done := 0; done < e.Horizon; done += e.Span {
		g.Reset(nil)
		batch := Batch{Size: 1, Past: g.Input(m.window, len(e.Scales))}
		if v.past(batch.Past.Data, done); e.Skip != nil {
			batch.Known = g.Input(e.Span, features.Width)
			for i := range skipped {
				skipped[i] = v.known(batch.Known.Row(i), done+i+1)
			}
		}
		for i, output := range m.forward(g, batch).Data[:min(e.Span, e.Horizon-done)] {
			if e.Skip == nil {
				v.ahead()[done+i] = max(0, e.Scales[0].Invert(output))
			} else {
				v.ahead()[done+i] = v.origin.Value(skipped[i] + float64(output))
			}
		}
	}
	return v.ahead()
}

// WeightCount returns the size of the network.
func (m *Model) WeightCount() int { return len(m.Weights) }

// MostWeights returns the size of a network of this design.
func (d Design) MostWeights(horizon, channels int) int {
	shape := Shape{Window: d.Window, Span: min(horizon, d.MaxSpan), Channels: 1, Known: features.Width}
	if d.Multivariate {
		shape.Channels = channels
	}
	return len(nn.NewParams(rand.New(rand.NewPCG(0, 0)), func(p *nn.Params) { d.Build(p, shape) }).Weights)
}

// MarshalBinary implements predictors.Model.
func (m *Model) MarshalBinary() ([]byte, error) { return codec.Marshal(m.stored) }

// maxChannels keeps a damaged model from asking for a network of any size.
const maxChannels = 1024

// LoadModel restores a model of this design.
func (d Design) LoadModel(data []byte) (*Model, error) {
	var s stored
	if err := codec.Unmarshal(data, &s); err != nil {
		return nil, err
	}
	mismatch, e := errors.New("the stored network does not match the settings"), s.Encoding
	if e == nil || check.Horizon(e.Horizon) != nil || e.Span != min(e.Horizon, d.MaxSpan) || len(e.Scales) == 0 || len(e.Scales) > maxChannels {
		return nil, mismatch
	}
	if d.Form == predictors.Standard {
		if err := e.Skip.Check(); err != nil {
			return nil, err
		}
	}
	m := d.newModel(e, rand.New(rand.NewPCG(0, 0)))
	if copy(m.Weights, s.Weights); len(m.Weights) != len(s.Weights) {
		return nil, mismatch
	}
	return m, nil
}
