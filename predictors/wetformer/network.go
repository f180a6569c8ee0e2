package wetformer

import (
	"github.com/foresail-dev/foresail/internal/nn"
	"github.com/foresail-dev/foresail/predictors/internal/neural"
)

type network struct {
	span int
	// The encoder works on the window, and the decoder on the window and the span together.
	window, whole          timeline
	padWithMean, ownMetric *nn.Tensor

	encoderEmbedding, decoderEmbedding, knownEmbedding, projection nn.Dense
	encoder                                                        []encoderLayer
	decoder                                                        []decoderLayer
}

type encoderLayer struct {
	attention nn.ExternalAttention
	feed      feedForward
}

type decoderLayer struct {
	attention nn.ExternalAttention
	// stretch and interaction bring the encoder's output to the decoder's steps and mix it in.
	stretch     *nn.Tensor
	interaction nn.Dense
	feed        feedForward
	toTrend     [3]nn.Dense
}

type feedForward struct{ widen, narrow nn.Dense }

func (f feedForward) apply(g *nn.Graph, x *nn.Tensor) *nn.Tensor {
	return f.narrow.Apply(g, g.SiLU(f.widen.Apply(g, x)))
}

func (s Settings) build(p *nn.Params, shape neural.Shape) neural.Network {
	steps := shape.Window + shape.Span
	n := &network{
		span: shape.Span, window: s.newTimeline(shape.Window), whole: s.newTimeline(steps),
		padWithMean: meanPadding(shape.Window, steps), ownMetric: firstChannel(shape.Channels),
		encoderEmbedding: p.Dense(shape.Channels, s.Width), decoderEmbedding: p.Dense(shape.Channels, s.Width), projection: p.Dense(s.Width, 1),
	}
	if shape.Known > 0 {
		n.knownEmbedding = p.Dense(shape.Known, s.Width)
	}
	attention := func() nn.ExternalAttention { return p.ExternalAttention(s.Width, s.Heads, s.MemorySlots) }
	feed := func() feedForward { return feedForward{p.Dense(s.Width, 2*s.Width), p.Dense(2*s.Width, s.Width)} }
	for range s.EncoderLayers {
		n.encoder = append(n.encoder, encoderLayer{attention: attention(), feed: feed()})
	}
	for range s.DecoderLayers {
		n.decoder = append(n.decoder, decoderLayer{
			attention: attention(), stretch: p.Uniform(steps, shape.Window, shape.Window), interaction: p.Dense(s.Width, s.Width), feed: feed(),
			toTrend: [3]nn.Dense{p.Dense(s.Width, 1), p.Dense(s.Width, 1), p.Dense(s.Width, 1)},
		})
	}
	return n
}

func (n *network) Forward(g *nn.Graph, batch neural.Batch) *nn.Tensor {
	encoded := n.window.withPositions(g, n.encoderEmbedding.Apply(g, batch.Past))
	for _, layer := range n.encoder {
		encoded, _ = n.window.decompose(g, g.Add(encoded, layer.attention.Apply(g, encoded, batch.Size)))
		encoded, _ = n.window.decompose(g, g.Add(encoded, layer.feed.apply(g, encoded)))
	}

	// Only the steps ahead are forecast, so the trend is kept for those alone.
	ahead := func(x *nn.Tensor) *nn.Tensor { return g.LastRows(x, n.span*batch.Size) }
	details, approximation := n.window.decompose(g, batch.Past)
	trend := g.MatMul(ahead(g.MixSteps(n.padWithMean, approximation)), n.ownMetric, nil)
	details = n.whole.withPositions(g, n.decoderEmbedding.Apply(g, g.MixSteps(n.padWithMean, details)))
	if batch.Known != nil {
		details = g.Add(details, g.Then(g.Input(batch.Past.Rows, details.Cols), n.knownEmbedding.Apply(g, batch.Known)))
	}
	for _, layer := range n.decoder {
		var parts [3]*nn.Tensor
		details, parts[0] = n.whole.decompose(g, g.Add(details, layer.attention.Apply(g, details, batch.Size)))
		details, parts[1] = n.whole.decompose(g, g.Add(details, layer.interaction.Apply(g, g.MixSteps(layer.stretch, encoded))))
		details, parts[2] = n.whole.decompose(g, g.Add(details, layer.feed.apply(g, details)))
		for i, part := range parts {
			trend = g.Add(trend, layer.toTrend[i].Apply(g, ahead(part)))
		}
	}
	return g.Add(trend, n.projection.Apply(g, ahead(details)))
}
