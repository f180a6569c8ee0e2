package boosted

import (
	"math/bits"
	"slices"
)

const (
	bins   = 32
	depth  = 5
	leaves = 1 << depth
	splits = leaves - 1
)

// forest is complete binary trees over binned inputs, one after another. Node n has the children 2n+1 and 2n+2.
type forest struct {
	// Edges has, for each input, the rising values at which its bin changes.
	Edges [][]float32 `cbor:"Edges"`
	// A sample goes right where the bin of a node's input is above its threshold.
	Inputs     []byte    `cbor:"Inputs"`
	Thresholds []byte    `cbor:"Thresholds"`
	Leaves     []float32 `cbor:"Leaves"`
}

func (f *forest) bin(dst []byte, row []float32) {
	for j, edges := range f.Edges {
		index, _ := slices.BinarySearch(edges, row[j])
		dst[j] = byte(index)
	}
}

func (f *forest) trees() int { return len(f.Leaves) / leaves }

func (f *forest) leaf(tree int, binned []byte) int {
	in, thresholds, node := f.Inputs[tree*splits:][:splits], f.Thresholds[tree*splits:][:splits], 0
	for range depth {
		node = 2*node + 1 + above(binned[in[node]], thresholds[node])
	}
	return node - splits
}

// above is 1 if a > b, and else 0. It has no branch, which would be mispredicted half the time.
func above(a, b byte) int { return int(uint(int(b)-int(a)) >> (bits.UintSize - 1)) }

func (f *forest) predict(row []float32) float64 {
	var binned [inputs]byte
	f.bin(binned[:], row)
	sum := 0.0
	for tree := range f.trees() {
		sum += float64(f.Leaves[tree*leaves+f.leaf(tree, binned[:])])
	}
	return sum
}

func (f *forest) wellFormed() bool {
	return len(f.Edges) == inputs && len(f.Inputs) == f.trees()*splits && len(f.Thresholds) == len(f.Inputs) &&
		!slices.ContainsFunc(f.Inputs, func(input byte) bool { return input >= inputs })
}
