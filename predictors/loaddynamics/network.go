package loaddynamics

import (
	"github.com/foresail-dev/foresail/internal/nn"
	"github.com/foresail-dev/foresail/predictors"
	"github.com/foresail-dev/foresail/predictors/internal/neural"
	"github.com/foresail-dev/foresail/predictors/internal/scale"
)

// size is the four hyperparameters that the search finds.
type size struct {
	Window    int `cbor:"Window"`
	Cells     int `cbor:"Cells"`
	Layers    int `cbor:"Layers"`
	BatchSize int `cbor:"BatchSize"`
}

const (
	standardSpan = 24
	headWidth    = 32
)

func (s Settings) design(z size) neural.Design {
	d := neural.Design{
		Training: s.Training, Window: z.Window, BatchSize: z.BatchSize, MaxSpan: standardSpan, Build: z.build,
		PaperScale: func(values []float64) scale.Affine { return scale.MinMax(values, 0, 1) }, PaperLoss: nn.Squared,
	}
	if s.Form == predictors.Paper {
		d.MaxSpan = 1 // the paper forecasts one interval
	}
	return d
}

type network struct {
	span  int
	stack nn.Stack
	// merge joins the last state with each step's shared features, in the standard form.
	merge, output nn.Dense
}

func (z size) build(p *nn.Params, shape neural.Shape) neural.Network {
	n := &network{span: shape.Span, stack: p.Stack(1, z.Cells, z.Layers)}
	if shape.Known == 0 {
		n.output = p.Dense(z.Cells, 1)
	} else {
		n.merge, n.output = p.Dense(z.Cells+shape.Known, headWidth), p.Dense(headWidth, 1)
	}
	return n
}

func (n *network) Forward(g *nn.Graph, batch neural.Batch) *nn.Tensor {
	hidden, _ := n.stack.Run(g, batch.Past, batch.Size, nn.States{})
	summary := g.LastRows(hidden, batch.Size)
	if batch.Known != nil {
		summary = g.SiLU(n.merge.Apply(g, g.Beside(g.Repeat(summary, n.span), batch.Known)))
	}
	return n.output.Apply(g, summary)
}
