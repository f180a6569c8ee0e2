package kernel

import "math/bits"

// MulAdd adds a·b to c.
func MulAdd(c, a, b Matrix) { Mul(c, c, a, b) }

// Mul sets c to start + a·b.
func Mul(c, start, a, b Matrix) {
	a.require(c.Rows, b.Rows)
	product(&c, &start, a.Data, a.Stride, 1, &b)
}

// MulAddTransposed adds aᵀ·b to c.
func MulAddTransposed(c, a, b Matrix) {
	a.require(b.Rows, c.Rows)
	product(&c, &c, a.Data, 1, a.Stride, &b)
}

// productArgs is read by the assembly, at offsets that its generator knows. Strides are in bytes.
type productArgs struct {
	a                         *float32
	aRowStride, aColumnStride int
	b                         *float32
	bStride                   int
	c                         *float32
	cStride                   int
	start                     *float32
	startStride               int
	rows, depth               int
}

const floatSize = 4

// maxDepth keeps a panel of b within the first cache levels while all rows of a pass over it.
const maxDepth = 192

func product(c, start *Matrix, a []float32, aRowStride, aColumnStride int, b *Matrix) {
	c.require(start.Rows, b.Cols)
	start.require(c.Rows, c.Cols)
	b.require(b.Rows, c.Cols)
	if active == portable {
		productPortable(c, start, a, aRowStride, aColumnStride, b)
		return
	}
	args := productArgs{
		aRowStride: aRowStride * floatSize, aColumnStride: aColumnStride * floatSize,
		bStride: b.Stride * floatSize, cStride: c.Stride * floatSize, rows: c.Rows,
	}
	for from := 0; from < b.Rows; from += maxDepth {
		args.a, args.depth = &a[from*aColumnStride], min(maxDepth, b.Rows-from)
		args.startStride = start.Stride * floatSize
		for column := 0; column < c.Cols; {
			width := panelWidth(c.Cols - column)
			args.b, args.c, args.start = &b.Data[from*b.Stride+column], &c.Data[column], &start.Data[column]
			runProduct(width, &args)
			column += width
		}
		start = c
	}
}

// panelWidth returns the widest panel that the assembly has for the columns that are left.
func panelWidth(columns int) int {
	if columns < 4 {
		return 1
	}
	widest := 16
	if active == avx512 {
		widest = 64
	}
	return min(widest, 1<<(bits.Len(uint(columns))-1))
}

var one = [1]float32{1}

// AddColumnSums adds the sum of each column of m to sums.
func AddColumnSums(sums []float32, m Matrix) {
	c := Vector(sums)
	product(&c, &c, one[:], 0, 0, &m)
}
