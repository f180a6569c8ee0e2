package kernel

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas32"
)

func eachInstructionSet(t *testing.T, test func(t *testing.T)) {
	t.Helper()
	defer func(was instructionSet) { active = was }(active)
	for _, set := range supported() {
		active = set
		t.Run([]string{"portable", "AVX2 or NEON", "AVX-512"}[set], test)
	}
}

// padded has spare floats after each row, which a kernel must leave alone.
func padded(random *rand.Rand, rows, cols int, spread float64) Matrix {
	m := Matrix{Rows: rows, Cols: cols, Stride: cols + random.IntN(4)}
	for range rows * m.Stride {
		m.Data = append(m.Data, float32(random.NormFloat64()*spread))
	}
	return m
}

func clone(m Matrix) Matrix {
	m.Data = slices.Clone(m.Data)
	return m
}

func requireClose(t *testing.T, what string, got, want []float32, tolerance float64) {
	t.Helper()
	for i := range want {
		if miss := math.Abs(float64(got[i] - want[i])); !(miss <= tolerance*(1+math.Abs(float64(want[i])))) {
			t.Fatalf("%s: element %d is %v, want %v", what, i, got[i], want[i])
		}
	}
}

func TestProductsAgreeWithGonum(t *testing.T) {
	general := func(m Matrix) blas32.General {
		return blas32.General{Rows: m.Rows, Cols: m.Cols, Stride: m.Stride, Data: m.Data}
	}
	eachInstructionSet(t, func(t *testing.T) {
		random := rand.New(rand.NewPCG(1, 2))
		for range 150 {
			m, n, k := 1+random.IntN(20), 1+random.IntN(140), 1+random.IntN(2*maxDepth+20)
			a, transposed, b := padded(random, m, k, 1), padded(random, k, m, 1), padded(random, k, n, 1)
			got := padded(random, m, n, 1)
			want := clone(got)
			MulAdd(got, a, b)
			MulAddTransposed(got, transposed, b)
			blas32.Gemm(blas.NoTrans, blas.NoTrans, 1, general(a), general(b), 1, general(want))
			blas32.Gemm(blas.Trans, blas.NoTrans, 1, general(transposed), general(b), 1, general(want))
			requireClose(t, fmt.Sprint(m, n, k), got.Data, want.Data, 2e-4)
		}
	})
}

func TestMulStartsFromARepeatedRow(t *testing.T) {
	eachInstructionSet(t, func(t *testing.T) {
		c := Dense(2, 2, []float32{9, 9, 9, 9})
		Mul(c, Repeat(2, []float32{10, 20}), Dense(2, 1, []float32{1, 2}), Dense(1, 2, []float32{3, 4}))
		requireClose(t, "c", c.Data, []float32{13, 24, 16, 28}, 0)
	})
}

func TestFormulasAgreeWithPlainGo(t *testing.T) {
	eachInstructionSet(t, func(t *testing.T) {
		random := rand.New(rand.NewPCG(3, 4))
		for f := formulaTanh; f <= formulaAdam; f++ {
			for cols := 1; cols <= 41; cols++ {
				var got, want []Matrix
				for s := range maxStreams {
					m := padded(random, 3, cols, 2)
					for i, v := range m.Data {
						if f == formulaExp {
							m.Data[i] = -v * v
						} else if f == formulaAdam && s == 3 {
							m.Data[i] = v * v
						}
					}
					got, want = append(got, m), append(want, clone(m))
				}
				scalars := [4]float32{0.3, 0.5, 0.01, 1e-3}
				apply(f, scalars, got...)
				applyPortable(f, scalars, want)
				for s := range got {
					requireClose(t, fmt.Sprintf("formula %d, stream %d", f, s), got[s].Data, want[s].Data, 1e-4)
				}
			}
		}
	})
}

func TestTanhIsAccurateAndBounded(t *testing.T) {
	x := []float32{-1e30, 1e30}
	for v := float32(-12); v < 12; v += 0.003 {
		x = append(x, v)
	}
	eachInstructionSet(t, func(t *testing.T) {
		got := make([]float32, len(x))
		Tanh(got, x)
		for i, v := range x {
			if math.Abs(float64(got[i]-tanh(v))) > 1e-5 || got[i] > 1 || got[i] < -1 {
				t.Fatalf("tanh(%v) = %v, want %v", v, got[i], tanh(v))
			}
		}
	})
}

func TestMismatchedShapesPanicBeforeTouchingMemory(t *testing.T) {
	defer func() {
		if recover() == nil {
			t.Error("no panic")
		}
	}()
	short := Matrix{Rows: 4, Cols: 4, Stride: 4, Data: make([]float32, 15)}
	MulAdd(short, Dense(4, 1, make([]float32, 4)), Dense(1, 4, make([]float32, 4)))
}

func BenchmarkProduct(b *testing.B) {
	random := rand.New(rand.NewPCG(5, 6))
	for _, shape := range [][3]int{{64, 32, 128}, {64, 64, 256}, {256, 256, 256}} {
		m, k, n := shape[0], shape[1], shape[2]
		b.Run(fmt.Sprintf("%dx%dx%d", m, k, n), func(b *testing.B) {
			x, y, sum := padded(random, m, k, 1), Dense(k, n, make([]float32, k*n)), Dense(m, n, make([]float32, m*n))
			for b.Loop() {
				MulAdd(sum, x, y)
			}
			b.ReportMetric(2*float64(m*k*n*b.N)/float64(b.Elapsed().Nanoseconds()), "GFLOP/s")
		})
	}
}
