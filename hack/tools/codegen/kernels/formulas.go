package main

// formula is an element-wise kernel. Its body gets one input for each stream and returns one result for
// each, nil where the stream is only read. internal/nn/kernel/portable.go states each in plain Go.
type formula struct {
	name    string
	streams int
	body    func(in []*expr) []*expr
}

var formulas = []formula{
	{"formulaTanh", 2, func(in []*expr) []*expr { return []*expr{tanh(in[1]), nil} }},
	{"formulaSigmoid", 2, func(in []*expr) []*expr { return []*expr{sigmoid(in[1]), nil} }},
	{"formulaExp", 2, func(in []*expr) []*expr { return []*expr{exp(in[1]), nil} }},
	{"formulaAddScaled", 2, func(in []*expr) []*expr { return []*expr{in[0].plusProduct(in[1], scalar(0)), nil} }},
	{"formulaAddProduct", 3, func(in []*expr) []*expr { return []*expr{in[0].plusProduct(in[1], in[2]), nil, nil} }},
	{"formulaLSTMForward", 8, lstmForward},
	{"formulaLSTMBackward", 8, lstmBackward},
	{"formulaGRUForward", 8, gruForward},
	{"formulaGRUBackward", 9, gruBackward},
	{"formulaAdam", 4, adam},
}

// polynomial evaluates by Horner's rule; the highest power's coefficient comes first.
func polynomial(x *expr, coefficients ...float32) *expr {
	sum := constant(coefficients[0])
	for _, c := range coefficients[1:] {
		sum = constant(c).plusProduct(sum, x)
	}
	return sum
}

// tanh is Lambert's continued fraction cut after nine terms, held where it reaches ±1. Its error is below 1e-5.
func tanh(x *expr) *expr {
	const limit, unit = 6.29, 34459425.0
	x = x.with(minimum, constant(limit)).with(maximum, constant(-limit))
	square := x.times(x)
	above := polynomial(square, 1/unit, 990/unit, 135135/unit, 4729725/unit, 1)
	below := polynomial(square, 45/unit, 13860/unit, 945945/unit, 16216200/unit, 1)
	return x.times(above).with(divide, below)
}

func sigmoid(x *expr) *expr {
	return constant(0.5).plusProduct(tanh(x.times(constant(0.5))), constant(0.5))
}

// exp raises a Taylor series of exp(x/64) to the 64th power. It serves softmax, where x is never positive.
func exp(x *expr) *expr {
	x = x.with(maximum, constant(-30)).times(constant(1.0 / 64))
	power := polynomial(x, 1.0/720, 1.0/120, 1.0/24, 1.0/6, 0.5, 1, 1)
	for range 6 {
		power = power.times(power)
	}
	return power
}

// flush rounds vanishing values to zero before they become denormal, which many processors handle slowly.
func flush(x *expr) *expr { return x.plus(constant(1e-18)).minus(constant(1e-18)) }

func sigmoidSlope(y *expr) *expr { return y.minus(y.times(y)) }
func tanhSlope(y *expr) *expr    { return constant(1).minus(y.times(y)) }

func lstmForward(in []*expr) []*expr {
	input, forget, candidate, output := sigmoid(in[0]), sigmoid(in[1]), tanh(in[2]), sigmoid(in[3])
	cell := forget.times(in[4]).plusProduct(input, candidate)
	squashed := tanh(cell)
	return []*expr{input, forget, candidate, output, nil, cell, squashed, output.times(squashed)}
}

func lstmBackward(in []*expr) []*expr {
	input, forget, candidate, output, previous, squashed := in[0], in[1], in[2], in[3], in[4], in[5]
	dHidden := flush(in[6])
	dCell := flush(in[7].plusProduct(dHidden.times(output), tanhSlope(squashed)))
	return []*expr{
		dCell.times(candidate).times(sigmoidSlope(input)),
		dCell.times(previous).times(sigmoidSlope(forget)),
		dCell.times(input).times(tanhSlope(candidate)),
		dHidden.times(squashed).times(sigmoidSlope(output)),
		nil, nil, nil, dCell.times(forget),
	}
}

func gruForward(in []*expr) []*expr {
	reset, update := sigmoid(in[0].plus(in[3])), sigmoid(in[1].plus(in[4]))
	candidate := tanh(in[2].plusProduct(reset, in[5]))
	return []*expr{reset, update, candidate, nil, nil, nil, nil, candidate.plusProduct(update, in[6].minus(candidate))}
}

func gruBackward(in []*expr) []*expr {
	reset, update, candidate, recurrent, previous := in[0], in[1], in[2], in[5], in[6]
	dHidden := flush(in[7])
	kept := dHidden.times(update)
	dCandidate := dHidden.minus(kept).times(tanhSlope(candidate))
	dReset := dCandidate.times(recurrent).times(sigmoidSlope(reset))
	dUpdate := dHidden.times(previous.minus(candidate)).times(sigmoidSlope(update))
	return []*expr{dReset, dUpdate, dCandidate, dReset, dUpdate, dCandidate.times(reset), nil, nil, in[8].plus(kept)}
}

func adam(in []*expr) []*expr {
	rate, scale, decay, epsilon := scalar(0), scalar(1), scalar(2), scalar(3)
	gradient := in[1].times(scale).plusProduct(in[0], decay)
	mean := flush(in[2].times(constant(0.9)).plusProduct(gradient, constant(0.1)))
	square := in[3].times(constant(0.999)).plusProduct(gradient.times(gradient), constant(0.001))
	step := mean.times(rate).with(divide, square.with(root, square).plus(epsilon))
	return []*expr{in[0].minus(step), constant(0), mean, square}
}
