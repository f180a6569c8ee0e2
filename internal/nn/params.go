package nn

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/foresail-dev/foresail/internal/nn/kernel"
)

// Params is the weights of one network, in one block of memory.
type Params struct {
	// Weights may be read, or overwritten with those of a network that was built in the same way.
	Weights []float32

	gradient []float32
	tensors  []*Tensor
	frozen   map[*Tensor]bool
	random   *rand.Rand
}

// NewParams calls build, which adds the layers, and returns their freshly drawn weights.
func NewParams(random *rand.Rand, build func(*Params)) *Params {
	p := &Params{random: random, frozen: map[*Tensor]bool{}}
	build(p)
	size := 0
	for _, t := range p.tensors {
		size += padded(t)
	}
	p.Weights = make([]float32, size)
	p.each(func(t *Tensor, at int) { t.Data = p.Weights[at:][:copy(p.Weights[at:], t.Data)] })
	return p
}

// padded keeps every tensor aligned for the widest vectors.
func padded(t *Tensor) int { return (t.Rows*t.Cols + 15) &^ 15 }

func (p *Params) each(visit func(t *Tensor, at int)) {
	at := 0
	for _, t := range p.tensors {
		visit(t, at)
		at += padded(t)
	}
}

// Trainable gives the weights gradients, and returns those. A network that only forecasts does without.
func (p *Params) Trainable() []float32 {
	p.gradient = make([]float32, len(p.Weights))
	p.each(func(t *Tensor, at int) {
		if !p.frozen[t] {
			t.Grad = p.gradient[at:][:len(t.Data)]
		}
	})
	return p.gradient
}

// Trained returns the tensors that training changes.
func (p *Params) Trained() []*Tensor {
	return slices.DeleteFunc(slices.Clone(p.tensors), func(t *Tensor) bool { return p.frozen[t] })
}

// Filled adds weights that all begin at value.
func (p *Params) Filled(rows, cols int, value float32) *Tensor {
	t := &Tensor{Rows: rows, Cols: cols, Data: make([]float32, rows*cols)}
	for i := range t.Data {
		t.Data[i] = value
	}
	p.tensors = append(p.tensors, t)
	return t
}

// Frozen adds a number that is stored with the weights, but not trained.
func (p *Params) Frozen(value float32) *Tensor {
	t := p.Filled(1, 1, value)
	p.frozen[t] = true
	return t
}

// Uniform adds weights drawn from ±1/√fanIn.
func (p *Params) Uniform(rows, cols, fanIn int) *Tensor {
	t := p.Filled(rows, cols, 0)
	for i := range t.Data {
		t.Data[i] = (2*p.random.Float32() - 1) / float32(math.Sqrt(float64(fanIn)))
	}
	return t
}

// Dense is a fully connected layer.
type Dense struct{ weight, bias *Tensor }

// Dense adds a fully connected layer.
func (p *Params) Dense(inputs, outputs int) Dense {
	return Dense{weight: p.Uniform(inputs, outputs, inputs), bias: p.Filled(1, outputs, 0)}
}

// Apply returns x·W + b.
func (l Dense) Apply(g *Graph, x *Tensor) *Tensor { return g.MatMul(x, l.weight, l.bias) }

// Adam is Kingma and Ba's optimiser, with gradient clipping and an L2 penalty.
type Adam struct {
	Rate, L2 float64
	// MaxNorm is the length to which a longer gradient is cut.
	MaxNorm float64

	params       *Params
	mean, square []float32
	steps        float64
}

// NewAdam makes params trainable, and returns an optimiser for them.
func NewAdam(params *Params, rate float64) *Adam {
	n := len(params.Trainable())
	return &Adam{Rate: rate, MaxNorm: math.Inf(1), params: params, mean: make([]float32, n), square: make([]float32, n)}
}

// Step applies and clears the gradient. If that is not finite it leaves the weights alone, and reports false.
func (a *Adam) Step() bool {
	p := a.params
	norm := math.Sqrt(float64(kernel.Dot(p.gradient, p.gradient)))
	if math.IsNaN(norm) || math.IsInf(norm, 0) {
		clear(p.gradient)
		return false
	}
	a.steps++
	correction := math.Sqrt(1 - math.Pow(0.999, a.steps))
	step := kernel.AdamStep{
		Rate: float32(a.Rate * correction / (1 - math.Pow(0.9, a.steps))), GradientScale: float32(min(1, a.MaxNorm/norm)),
		L2: float32(a.L2), Epsilon: float32(1e-8 * correction),
	}
	p.each(func(t *Tensor, at int) {
		if t.Grad != nil {
			kernel.Adam(t.Data, t.Grad, a.mean[at:][:len(t.Data)], a.square[at:][:len(t.Data)], step)
		}
	})
	return true
}
