package main

// word is a general-purpose register, and vector a vector register, both numbered from zero.
type (
	word   int
	vector int
)

// Every kernel finds a pointer to its arguments in args, and the variant to run in selector.
const (
	args word = iota
	selector
)

const floatSize = 4

type arithmetic int

const (
	add arithmetic = iota
	subtract
	multiply
	divide
	minimum
	maximum
	root // of the first operand
)

// machine is what the kernels need of an instruction set. It has 14 words.
type machine interface {
	label(name string)
	jump(label string)
	jumpIfBelow(w word, limit int, label string)
	jumpIfEqual(w word, value int, label string)
	countDown(w word, label string) // decrements, and jumps unless the result is zero
	loadField(dst word, offset int)
	addField(dst word, offset int)
	addConstant(dst word, value int)
	copyWord(dst, src word)
	zeroWord(dst word)

	// useLanes sets how many floats the vector instructions that follow work on.
	useLanes(n int)
	load(dst vector, base word, offset int)
	store(src vector, base word, offset int)
	broadcast(dst vector, base word, offset int)
	broadcastIndexed(dst vector, base, index word)
	copyVector(dst, src vector)
	compute(op arithmetic, dst, a, b vector)
	multiplyAdd(sum, a, b vector)
}

// target describes one instruction set.
type target struct {
	name    string
	lanes   int
	vectors int // registers
	panel   int // vectors across the widest tile of a product
}
