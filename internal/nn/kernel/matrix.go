// Package kernel has the float32 inner loops of training: matrix products, activations, recurrent cells and
// Adam. It picks AVX-512, AVX2 or NEON at start-up and otherwise, or under the purego tag, runs plain Go.
//
// Shapes come from code and never from users, so a mismatch panics.
package kernel

// Matrix is a row-major view of floats. A Stride of zero repeats one row.
type Matrix struct {
	Rows, Cols, Stride int
	Data               []float32
}

// Dense views data as a matrix without padding.
func Dense(rows, cols int, data []float32) Matrix {
	return Matrix{Rows: rows, Cols: cols, Stride: cols, Data: data[:rows*cols]}
}

// Vector views data as one row.
func Vector(data []float32) Matrix { return Dense(1, len(data), data) }

// Repeat views row as a matrix whose rows are all the same. It is for reading, or for sums over rows.
func Repeat(rows int, row []float32) Matrix { return Matrix{Rows: rows, Cols: len(row), Data: row} }

// Row returns row i.
func (m Matrix) Row(i int) []float32 { return m.Data[i*m.Stride:][:m.Cols] }

// Block returns the i-th group of n rows.
func (m Matrix) Block(i, n int) Matrix {
	return Matrix{Rows: n, Cols: m.Cols, Stride: m.Stride, Data: m.Data[i*n*m.Stride:]}
}

// Columns returns n columns, beginning at from.
func (m Matrix) Columns(from, n int) Matrix {
	return Matrix{Rows: m.Rows, Cols: n, Stride: m.Stride, Data: m.Data[from:]}
}

// require panics unless m has the given shape and its data reaches its last element.
func (m *Matrix) require(rows, cols int) {
	if m.Rows != rows || m.Cols != cols || rows < 1 || cols < 1 || len(m.Data) < (rows-1)*m.Stride+cols {
		panic("kernel: shape mismatch")
	}
}

// Transpose sets dst to the transpose of src.
func Transpose(dst, src Matrix) {
	dst.require(src.Cols, src.Rows)
	const tile = 16 // a cache line
	for from := 0; from < src.Rows; from += tile {
		n := min(tile, src.Rows-from)
		for j := range src.Cols {
			out, at := dst.Data[j*dst.Stride+from:][:n], from*src.Stride+j
			for i := range out {
				out[i] = src.Data[at]
				at += src.Stride
			}
		}
	}
}

// Dot returns the inner product of two slices of one length.
func Dot(a, b []float32) float32 {
	b = b[:len(a)]
	var s0, s1, s2, s3 float32
	for ; len(a) >= 4 && len(b) >= 4; a, b = a[4:], b[4:] {
		s0, s1, s2, s3 = s0+a[0]*b[0], s1+a[1]*b[1], s2+a[2]*b[2], s3+a[3]*b[3]
	}
	for i, v := range a {
		s0 += v * b[i]
	}
	return (s0 + s1) + (s2 + s3)
}
