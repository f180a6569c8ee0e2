package kernel

import "math"

// instructionSet names an implementation of the kernels.
type instructionSet int

const (
	portable instructionSet = iota
	baseline                // AVX2 with FMA on amd64, NEON on arm64
	avx512
)

// active is the fastest set that this processor runs. Only tests change it.
var active = supported()[0]

func productPortable(c, start *Matrix, a []float32, aRowStride, aColumnStride int, b *Matrix) {
	for i := range c.Rows {
		sums := c.Row(i)
		copy(sums, start.Row(i))
		for k := range b.Rows {
			factor := a[i*aRowStride+k*aColumnStride]
			for j, v := range b.Row(k)[:len(sums)] {
				sums[j] += factor * v
			}
		}
	}
}

func applyPortable(f formula, scalars [4]float32, streams []Matrix) {
	var at [maxStreams]*float32
	for i := range streams[0].Rows {
		for j := range streams[0].Cols {
			for s := range streams {
				at[s] = &streams[s].Data[i*streams[s].Stride+j]
			}
			applyToElement(f, scalars, &at)
		}
	}
}

func applyToElement(f formula, scalars [4]float32, at *[maxStreams]*float32) {
	switch f {
	case formulaTanh:
		*at[0] = tanh(*at[1])
	case formulaSigmoid:
		*at[0] = sigmoid(*at[1])
	case formulaExp:
		*at[0] = float32(math.Exp(float64(max(*at[1], -30))))
	case formulaAddScaled:
		*at[0] += *at[1] * scalars[0]
	case formulaAddProduct:
		*at[0] += *at[1] * *at[2]
	case formulaLSTMForward:
		input, forget, candidate, output := sigmoid(*at[0]), sigmoid(*at[1]), tanh(*at[2]), sigmoid(*at[3])
		cell := forget**at[4] + input*candidate
		squashed := tanh(cell)
		*at[0], *at[1], *at[2], *at[3] = input, forget, candidate, output
		*at[5], *at[6], *at[7] = cell, squashed, output*squashed
	case formulaLSTMBackward:
		input, forget, candidate, output := *at[0], *at[1], *at[2], *at[3]
		previous, squashed, dHidden := *at[4], *at[5], *at[6]
		dCell := *at[7] + dHidden*output*(1-squashed*squashed)
		*at[0], *at[1] = dCell*candidate*input*(1-input), dCell*previous*forget*(1-forget)
		*at[2], *at[3] = dCell*input*(1-candidate*candidate), dHidden*squashed*output*(1-output)
		*at[7] = dCell * forget
	case formulaGRUForward:
		reset, update := sigmoid(*at[0]+*at[3]), sigmoid(*at[1]+*at[4])
		candidate := tanh(*at[2] + reset**at[5])
		*at[0], *at[1], *at[2], *at[7] = reset, update, candidate, (1-update)*candidate+update**at[6]
	case formulaGRUBackward:
		reset, update, candidate, recurrent, previous, dHidden := *at[0], *at[1], *at[2], *at[5], *at[6], *at[7]
		dCandidate := dHidden * (1 - update) * (1 - candidate*candidate)
		dReset := dCandidate * recurrent * reset * (1 - reset)
		dUpdate := dHidden * (previous - candidate) * update * (1 - update)
		*at[0], *at[1], *at[2] = dReset, dUpdate, dCandidate
		*at[3], *at[4], *at[5] = dReset, dUpdate, dCandidate*reset
		*at[8] += dHidden * update
	case formulaAdam:
		gradient := *at[1]*scalars[1] + *at[0]*scalars[2]
		mean, square := 0.9**at[2]+0.1*gradient, 0.999**at[3]+0.001*gradient*gradient
		*at[0] -= scalars[0] * mean / (float32(math.Sqrt(float64(square))) + scalars[3])
		*at[1], *at[2], *at[3] = 0, mean, square
	}
}

func tanh(x float32) float32    { return float32(math.Tanh(float64(x))) }
func sigmoid(x float32) float32 { return float32(1 / (1 + math.Exp(-float64(x)))) }
