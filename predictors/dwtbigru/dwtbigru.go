// Package dwtbigru is the model of Dogani, Khunjush and Seydali: a wavelet transform splits the load into
// bands, a BiGRU encoder-decoder with attention forecasts each, and the forecasts are added up.
package dwtbigru

import (
	"errors"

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
	// Hidden is the size of each direction of each GRU.
	Hidden    int `json:"hidden"`
	BatchSize int `json:"batchSize"`
	// Levels gives one band more than itself. Wavelet is db1 to db4.
	Levels  int     `json:"levels"`
	Wavelet string  `json:"wavelet"`
	Dropout float64 `json:"dropout,string"`
}

// Defaults returns the default settings.
func Defaults() Settings {
	return Settings{Training: neural.DefaultTraining(), Window: 28, Hidden: 16, BatchSize: 64, Levels: 3, Wavelet: "db2", Dropout: 0.2}
}

const maxSpan = 24

// New returns the predictor, or an error that names the settings out of range.
func New(s Settings) (predictors.Predictor, error) {
	design := neural.Design{
		Training: s.Training, Window: s.Window, BatchSize: s.BatchSize, MaxSpan: maxSpan, Build: s.build,
		PaperScale: scale.ZScore, PaperLoss: nn.Squared,
	}
	return design, errors.Join(
		neural.Check(s.Training), check.Range("window", s.Window, 2, 64), check.Range("hidden", s.Hidden, 1, 128),
		check.Range("batchSize", s.BatchSize, 1, 256), check.Range("levels", s.Levels, 1, 4),
		check.OneOf("wavelet", wavelet.Name(s.Wavelet), wavelet.Names...), check.Range("dropout", s.Dropout, 0, 0.9),
	)
}

type network struct {
	span    int
	dropout float64
	// embedding narrows the shared features once for all bands.
	embedding nn.Dense
	bands     []band
}

// band forecasts one part of the spectrum.
type band struct {
	extract          *nn.Tensor
	zScore           zScore
	encoder, decoder *nn.BiGRU
	attention        nn.Attention
	merge, output    nn.Dense
}

func (s Settings) build(p *nn.Params, shape neural.Shape) neural.Network {
	n, decoderInputs := &network{span: shape.Span, dropout: s.Dropout}, 1
	if shape.Known > 0 {
		n.embedding, decoderInputs = p.Dense(shape.Known, s.Hidden), 1+s.Hidden
	}
	for _, operator := range wavelet.Name(s.Wavelet).Operators(s.Window, s.Levels) {
		n.bands = append(n.bands, band{
			extract: operator, zScore: newZScore(p),
			encoder: p.BiGRU(1, s.Hidden), decoder: p.BiGRU(decoderInputs, s.Hidden), attention: p.Attention(2 * s.Hidden),
			merge: p.Dense(4*s.Hidden, s.Hidden), output: p.Dense(s.Hidden, 1),
		})
	}
	return n
}

// Calibrate measures each band's mean and deviation.
func (n *network) Calibrate(g *nn.Graph, sample neural.Batch) {
	for _, b := range n.bands {
		b.zScore.measure(g.MixSteps(b.extract, sample.Past))
	}
}

func (n *network) Forward(g *nn.Graph, batch neural.Batch) *nn.Tensor {
	var known *nn.Tensor
	if batch.Known != nil {
		known = g.Tanh(n.embedding.Apply(g, batch.Known))
	}
	sum := g.Input(n.span*batch.Size, 1)
	for _, b := range n.bands {
		past := b.zScore.apply(g, g.MixSteps(b.extract, batch.Past))
		encoded, ends := b.encoder.Run(g, past, batch.Size, nn.Ends{})
		decoded, _ := b.decoder.Run(g, g.Beside(g.Repeat(g.LastRows(past, batch.Size), n.span), known), batch.Size, ends)
		context := b.attention.Apply(g, g.Remember(encoded, batch.Size), decoded)
		merged := g.Dropout(g.Tanh(b.merge.Apply(g, g.Beside(decoded, context))), n.dropout)
		sum = g.Add(sum, b.zScore.undo(g, b.output.Apply(g, merged)))
	}
	return sum
}
