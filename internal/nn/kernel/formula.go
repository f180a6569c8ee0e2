package kernel

// formula names an element-wise kernel over streams: matrices of one shape, read or written in step.
type formula int

const maxStreams = 9

// formulaArgs is read by the assembly, at offsets that its generator knows.
type formulaArgs struct {
	streams    [maxStreams]*float32
	skips      [maxStreams]int // bytes from the end of a row to the start of the next
	constants  *float32
	rows, cols int
	scalars    [4]float32
}

func apply(f formula, scalars [4]float32, streams ...Matrix) {
	args := formulaArgs{constants: &constants[0], rows: streams[0].Rows, cols: streams[0].Cols, scalars: scalars}
	for i := range streams {
		m := &streams[i]
		m.require(args.rows, args.cols)
		args.streams[i], args.skips[i] = &m.Data[0], (m.Stride-m.Cols)*floatSize
	}
	if active == portable {
		applyPortable(f, scalars, streams)
		return
	}
	runFormula(f, &args)
}

// Tanh sets dst to tanh(x), to within 1e-5.
func Tanh(dst, x []float32) { apply(formulaTanh, [4]float32{}, Vector(dst), Vector(x)) }

// Sigmoid sets dst to 1 / (1 + exp(-x)), to within 1e-5.
func Sigmoid(dst, x []float32) { apply(formulaSigmoid, [4]float32{}, Vector(dst), Vector(x)) }

// Exp sets dst to exp(x) for x that is not positive. Below -30, x counts as -30.
func Exp(dst, x []float32) { apply(formulaExp, [4]float32{}, Vector(dst), Vector(x)) }

// AddScaled adds factor × x to dst.
func AddScaled(dst, x []float32, factor float32) {
	apply(formulaAddScaled, [4]float32{factor}, Vector(dst), Vector(x))
}

// Add adds x to dst.
func Add(dst, x Matrix) { apply(formulaAddScaled, [4]float32{1}, dst, x) }

// AddProduct adds a × b, element by element, to dst.
func AddProduct(dst, a, b Matrix) { apply(formulaAddProduct, [4]float32{}, dst, a, b) }

// LSTMForward runs one step. Gates holds the input, forget, candidate and output gates side by side, and is
// activated in place. The new cell, its tanh and the new hidden state are written.
func LSTMForward(gates, previousCell, cell, squashed, hidden Matrix) {
	n := cell.Cols
	apply(formulaLSTMForward, [4]float32{},
		gates.Columns(0, n), gates.Columns(n, n), gates.Columns(2*n, n), gates.Columns(3*n, n),
		previousCell, cell, squashed, hidden)
}

// LSTMBackward undoes one step: gates becomes the gradient before activation, and dCell, the gradient of
// this step's cell, becomes that of the previous one.
func LSTMBackward(gates, previousCell, squashed, dHidden, dCell Matrix) {
	n := dCell.Cols
	apply(formulaLSTMBackward, [4]float32{},
		gates.Columns(0, n), gates.Columns(n, n), gates.Columns(2*n, n), gates.Columns(3*n, n),
		previousCell, squashed, dHidden, dCell)
}

// GRUForward runs one step. Gates and recurrent hold the input's and the previous state's share of the
// reset, update and candidate gates. Gates is activated in place, and hidden is written.
func GRUForward(gates, recurrent, previous, hidden Matrix) {
	n := hidden.Cols
	apply(formulaGRUForward, [4]float32{},
		gates.Columns(0, n), gates.Columns(n, n), gates.Columns(2*n, n),
		recurrent.Columns(0, n), recurrent.Columns(n, n), recurrent.Columns(2*n, n), previous, hidden)
}

// GRUBackward undoes one step: gates and recurrent become their gradients, and the part of dHidden that
// passes the update gate is added to dPrevious.
func GRUBackward(gates, recurrent, previous, dHidden, dPrevious Matrix) {
	n := dHidden.Cols
	apply(formulaGRUBackward, [4]float32{},
		gates.Columns(0, n), gates.Columns(n, n), gates.Columns(2*n, n),
		recurrent.Columns(0, n), recurrent.Columns(n, n), recurrent.Columns(2*n, n), previous, dHidden, dPrevious)
}

// AdamStep holds the scalars of one update, with the bias correction already folded into Rate and Epsilon.
type AdamStep struct{ Rate, GradientScale, L2, Epsilon float32 }

// Adam updates weights and both moments (β 0.9 and 0.999), and clears the gradient.
func Adam(weights, gradient, mean, square []float32, step AdamStep) {
	apply(formulaAdam, [4]float32{step.Rate, step.GradientScale, step.L2, step.Epsilon},
		Vector(weights), Vector(gradient), Vector(mean), Vector(square))
}
