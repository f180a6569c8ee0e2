package main

import (
	"fmt"
	"slices"
)

// Field offsets of kernel.formulaArgs.
const (
	maxStreams      = 9
	fieldStreams    = 0
	fieldSkips      = 8 * maxStreams
	fieldConstants  = 16 * maxStreams
	fieldRowCount   = fieldConstants + 8
	fieldColumns    = fieldConstants + 16
	fieldScalarList = fieldConstants + 24
)

const (
	columnsLeft = rowsLeft + 1 + iota
	constantTable
	firstStream
)

type exprKind int

const (
	fromStream exprKind = iota
	fromConstant
	fromScalar
	fromArithmetic
	fromMultiplyAdd
)

// expr is a node of a formula.
type expr struct {
	kind     exprKind
	index    int // of the stream or scalar
	value    float32
	op       arithmetic
	operands []*expr

	uses     int
	ready    bool
	register vector
}

func constant(value float32) *expr { return &expr{kind: fromConstant, value: value} }
func scalar(index int) *expr       { return &expr{kind: fromScalar, index: index} }

func (e *expr) with(op arithmetic, other *expr) *expr {
	return &expr{kind: fromArithmetic, op: op, operands: []*expr{e, other}}
}
func (e *expr) plus(other *expr) *expr  { return e.with(add, other) }
func (e *expr) minus(other *expr) *expr { return e.with(subtract, other) }
func (e *expr) times(other *expr) *expr { return e.with(multiply, other) }
func (e *expr) plusProduct(a, b *expr) *expr {
	return &expr{kind: fromMultiplyAdd, operands: []*expr{a, b, e}}
}

func (e *expr) countUse() {
	if e.uses++; e.uses == 1 {
		for _, operand := range e.operands {
			operand.countUse()
		}
	}
}

// constantPool collects the table of constants that the formulas load from.
type constantPool []float32

func (p *constantPool) offset(value float32) int {
	if !slices.Contains(*p, value) {
		*p = append(*p, value)
	}
	return floatSize * slices.Index(*p, value)
}

// evaluator emits expressions, and reuses a register once its value has had its last use.
type evaluator struct {
	machine
	constants *constantPool
	busy      []bool
}

func (v *evaluator) allocate() vector {
	free := slices.Index(v.busy, false)
	v.busy[free] = true
	return vector(free)
}

func (v *evaluator) release(operands ...*expr) {
	for _, e := range operands {
		if e.uses--; e.uses == 0 {
			v.busy[e.register] = false
		}
	}
}

func (v *evaluator) evaluate(e *expr) {
	if e.ready {
		return
	}
	e.ready = true
	for _, operand := range e.operands {
		v.evaluate(operand)
	}
	switch e.kind {
	case fromStream:
		e.register = v.allocate()
		v.load(e.register, firstStream+word(e.index), 0)
	case fromConstant:
		e.register = v.allocate()
		v.broadcast(e.register, constantTable, v.constants.offset(e.value))
	case fromScalar:
		e.register = v.allocate()
		v.broadcast(e.register, args, fieldScalarList+floatSize*e.index)
	case fromArithmetic:
		v.release(e.operands...)
		e.register = v.allocate()
		v.compute(e.op, e.register, e.operands[0].register, e.operands[1].register)
	case fromMultiplyAdd:
		a, b, sum := e.operands[0], e.operands[1], e.operands[2]
		if e.register = sum.register; sum.uses > 1 {
			e.register = v.allocate()
			v.copyVector(e.register, sum.register)
			v.release(sum)
		}
		v.multiplyAdd(e.register, a.register, b.register)
		v.release(a, b)
	}
}

// emitFormulas writes all formulas behind one entry point; the selector picks one.
func emitFormulas(m machine, t target, constants *constantPool) {
	for i, f := range formulas {
		m.jumpIfEqual(selector, i, f.name)
	}
	m.jump("done")
	for _, f := range formulas {
		m.label(f.name)
		m.loadField(rowsLeft, fieldRowCount)
		m.loadField(constantTable, fieldConstants)
		for s := range f.streams {
			m.loadField(firstStream+word(s), fieldStreams+8*s)
		}
		m.label(f.name + "_row")
		m.loadField(columnsLeft, fieldColumns)
		for _, lanes := range slices.Compact([]int{t.lanes, 4, 1}) {
			emitColumns(&evaluator{machine: m, constants: constants, busy: make([]bool, t.vectors)}, f, lanes)
		}
		for s := range f.streams {
			m.addField(firstStream+word(s), fieldSkips+8*s)
		}
		m.countDown(rowsLeft, f.name+"_row")
		m.jump("done")
	}
	m.label("done")
}

// emitColumns works along a row for as long as a whole vector of columns is left. All results are computed
// before any is stored, so a stream can be both read and written.
func emitColumns(v *evaluator, f formula, lanes int) {
	name := fmt.Sprintf("%s_by%d", f.name, lanes)
	v.useLanes(lanes)
	v.label(name)
	v.jumpIfBelow(columnsLeft, lanes, name+"_end")
	inputs := make([]*expr, f.streams)
	for s := range inputs {
		inputs[s] = &expr{kind: fromStream, index: s}
	}
	results := f.body(inputs)
	written := slices.DeleteFunc(slices.Clone(results), func(e *expr) bool { return e == nil })
	for _, result := range written {
		result.countUse()
	}
	for _, result := range written {
		v.evaluate(result)
	}
	for s, result := range results {
		if result != nil {
			v.store(result.register, firstStream+word(s), 0)
		}
		v.addConstant(firstStream+word(s), lanes*floatSize)
	}
	v.addConstant(columnsLeft, -lanes)
	v.jump(name)
	v.label(name + "_end")
}
