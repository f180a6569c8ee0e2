package boosted

import (
	"context"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/foresail-dev/foresail/internal/stats"
)

const (
	maxTrees     = 80
	learningRate = 0.07
	// Each tree sees this share of the samples, and this many of the inputs.
	sampleShare, inputsEach = 0.35, inputs * 2 / 5
	// A leaf has at least minLeaf samples, and enough for minTail of them to lie beyond its quantile.
	minLeaf, minTail = 40, 12
)

type samples struct {
	rows             []float32
	targets, weights []float64
}

func (s *samples) add(row []float32, target, weight float64) {
	s.rows, s.targets, s.weights = append(s.rows, row...), append(s.targets, target), append(s.weights, weight)
}

func (s *samples) row(i int) []float32 { return s.rows[i*inputs:][:inputs] }

// edges cuts an input at its quantiles, more finely toward the ends, where the rare and large events are.
func (s *samples) edges(input int) []float32 {
	var values []float32
	for i, by := 0, len(s.targets)/8000+1; i < len(s.targets); i += by {
		values = append(values, s.rows[i*inputs+input])
	}
	slices.Sort(values)
	edges := make([]float32, bins-1)
	for b := range edges {
		x := float64(b+1) / bins
		edges[b] = values[int(x*x*(3-2*x)*float64(len(values)))]
	}
	return slices.Compact(edges)
}

type grower struct {
	forest
	quantile float64
	minLeaf  float32
	binned   []byte
	// misses is each sample's target less what the trees so far say.
	misses []float64
}

// grow boosts under the pinball loss. A tree's splits follow the loss's gradient, and each of its leaves
// then moves toward the quantile of the misses that fall into it.
func grow(ctx context.Context, data *samples, quantile float64, random *rand.Rand) (forest, error) {
	g := &grower{
		quantile: quantile, minLeaf: float32(max(minLeaf, minTail/min(quantile, 1-quantile))),
		binned: make([]byte, len(data.rows)), misses: data.targets,
	}
	for input := range inputs {
		g.Edges = append(g.Edges, data.edges(input))
	}
	for i := range g.misses {
		g.bin(g.row(i), data.row(i))
	}
	chance := sampleShare / stat.Mean(data.weights, nil)
	var drawn []int
	for tree := range maxTrees {
		if err := ctx.Err(); err != nil {
			return forest{}, err
		}
		drawn = drawn[:0]
		for i, weight := range data.weights {
			if random.Float64() < chance*weight {
				drawn = append(drawn, i)
			}
		}
		g.addTree(drawn, random.Perm(inputs)[:inputsEach])
		for i := range g.misses {
			g.misses[i] -= float64(g.Leaves[tree*leaves+g.leaf(tree, g.row(i))])
		}
	}
	return g.forest, nil
}

func (g *grower) row(i int) []byte { return g.binned[i*inputs:][:inputs] }

func (g *grower) addTree(drawn, candidates []int) {
	groups := [][]int{drawn}
	for node := range splits {
		group := groups[node]
		input, threshold := g.bestSplit(group, candidates)
		left := 0
		for k, i := range group {
			group[k], group[left] = group[left], i
			left += 1 - above(g.row(i)[input], threshold)
		}
		g.Inputs, g.Thresholds = append(g.Inputs, input), append(g.Thresholds, threshold)
		groups = append(groups, group[:left], group[left:])
	}
	var misses []float64
	for _, group := range groups[splits:] {
		misses = misses[:0]
		for _, i := range group {
			misses = append(misses, g.misses[i])
		}
		step := 0.0
		if float32(len(group)) >= g.minLeaf {
			step = learningRate * stats.Quantile(misses, g.quantile)
		}
		g.Leaves = append(g.Leaves, float32(step))
	}
}

// tally counts samples, and those among them that lie above the present prediction.
type tally struct{ all, over float32 }

// bestSplit separates most clearly the samples above the prediction from those below. If no split leaves
// enough on both sides, it sends all to the left.
func (g *grower) bestSplit(group, candidates []int) (input, threshold byte) {
	threshold = bins
	if float32(len(group)) < 2*g.minLeaf {
		return input, threshold
	}
	var counts [inputs][bins][2]int32
	var total tally
	for _, i := range group {
		row, over := g.row(i), 0
		if g.misses[i] > 0 {
			over = 1
		}
		total.all, total.over = total.all+1, total.over+float32(over)
		for _, j := range candidates {
			counts[j][row[j]%bins][over]++
		}
	}
	best := total.over*total.over/total.all + 1e-3
	for _, j := range candidates {
		var left tally
		for b, count := range counts[j] {
			left.all, left.over = left.all+float32(count[0]+count[1]), left.over+float32(count[1])
			right := tally{total.all - left.all, total.over - left.over}
			if left.all < g.minLeaf || right.all < g.minLeaf {
				continue
			}
			if score := left.over*left.over/left.all + right.over*right.over/right.all; score > best {
				best, input, threshold = score, byte(j), byte(b)
			}
		}
	}
	return input, threshold
}
