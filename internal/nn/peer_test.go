package nn

import (
	"math/rand/v2"
	"testing"
)

// peer is a recurrent layer on one input, whose last output feeds a dense layer of twelve. The benchmarks
// time it in the shapes that are compared with PyTorch: an Adam step on 64 windows, and one forecast.
type peer struct {
	graph   Graph
	random  *rand.Rand
	adam    *Adam
	window  int
	data    []float32
	forward func(g *Graph, x *Tensor, batch int) *Tensor
}

func newPeer(window int, build func(*Params) func(*Graph, *Tensor, int) *Tensor) *peer {
	p := &peer{random: rand.New(rand.NewPCG(1, 1)), window: window}
	p.adam = NewAdam(NewParams(p.random, func(params *Params) { p.forward = build(params) }), 1e-3)
	for range 64 * (window + 12) {
		p.data = append(p.data, float32(p.random.NormFloat64()))
	}
	return p
}

func lstmPeer(size, layers int) *peer {
	return newPeer(48, func(params *Params) func(*Graph, *Tensor, int) *Tensor {
		stack, head := params.Stack(1, size, layers), params.Dense(size, 12)
		return func(g *Graph, x *Tensor, batch int) *Tensor {
			all, _ := stack.Run(g, x, batch, States{})
			return head.Apply(g, g.LastRows(all, batch))
		}
	})
}

func gruPeer() *peer {
	return newPeer(28, func(params *Params) func(*Graph, *Tensor, int) *Tensor {
		layer, head := params.BiGRU(1, 128), params.Dense(256, 12)
		return func(g *Graph, x *Tensor, batch int) *Tensor {
			all, _ := layer.Run(g, x, batch, Ends{})
			return head.Apply(g, g.LastRows(all, batch))
		}
	})
}

func (p *peer) train() float64 {
	g := &p.graph
	g.Reset(p.random)
	x, target, weight := g.Input(64*p.window, 1), g.Input(64, 12), g.Input(64, 12)
	copy(target.Data, p.data[copy(x.Data, p.data):])
	for i := range weight.Data {
		weight.Data[i] = 1.0 / (64 * 12)
	}
	cost := g.Cost(Squared, p.forward(g, x, 64), target, weight)
	g.Backward()
	p.adam.Step()
	return cost
}

func benchmarkTraining(b *testing.B, p *peer) {
	p.train()
	p.train()
	b.ReportAllocs()
	for b.Loop() {
		p.train()
	}
}

func BenchmarkPeerTrainLSTM32(b *testing.B)   { benchmarkTraining(b, lstmPeer(32, 1)) }
func BenchmarkPeerTrainLSTM64x2(b *testing.B) { benchmarkTraining(b, lstmPeer(64, 2)) }
func BenchmarkPeerTrainBiGRU128(b *testing.B) { benchmarkTraining(b, gruPeer()) }

func BenchmarkPeerForecastLSTM32(b *testing.B) {
	p := lstmPeer(32, 1)
	b.ReportAllocs()
	for b.Loop() {
		p.graph.Reset(nil)
		x := p.graph.Input(p.window, 1)
		copy(x.Data, p.data)
		p.forward(&p.graph, x, 1)
	}
}

func TestTrainingLowersTheLossWithoutAllocating(t *testing.T) {
	p := lstmPeer(16, 2)
	p.adam.Rate = 0.02
	first := p.train()
	if allocations := testing.AllocsPerRun(80, func() { p.train() }); allocations != 0 {
		t.Errorf("%v allocations in a step", allocations)
	}
	if last := p.train(); last > 0.8*first {
		t.Errorf("the loss went from %v to %v", first, last)
	}
}
