package main

import (
	"strings"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/pass"
	"github.com/mmcloughlin/avo/printer"
	"github.com/mmcloughlin/avo/reg"
)

func emitAMD64(constants *constantPool) (string, error) {
	m := &x86{c: build.NewContext()}
	for _, t := range []target{{"AVX2", 8, 16, 2}, {"AVX512", 16, 32, 4}} {
		m.function("product"+t.name, func() { emitProduct(m, t) })
		m.function("formula"+t.name, func() { emitFormulas(m, t, constants) })
	}
	file, err := m.c.Result()
	if err != nil {
		return "", err
	}
	if err := pass.Compile.Execute(file); err != nil {
		return "", err
	}
	text, err := printer.NewGoAsm(printer.Config{Name: "avo"}).Print(file)
	_, body, _ := strings.Cut(string(text), "\n") // drops avo's own header
	return body, err
}

// x86 is the machine for AVX2 with FMA, and for AVX-512 F and VL.
type x86 struct {
	c     *build.Context
	lanes int
}

var x86Words = []reg.Register{
	reg.RAX, reg.RBX, reg.RCX, reg.RDX, reg.RSI, reg.RDI, reg.R8,
	reg.R9, reg.R10, reg.R11, reg.R12, reg.R13, reg.R14, reg.R15,
}

func (m *x86) function(name string, body func()) {
	m.c.Function(name)
	m.c.Attributes(attr.NOSPLIT)
	m.c.SignatureExpr("func(selector int, args *byte)")
	m.c.Load(m.c.Param("selector"), x86Words[selector])
	m.c.Load(m.c.Param("args"), x86Words[args])
	body()
	m.c.VZEROUPPER()
	m.c.RET()
}

func (m *x86) vector(v vector) reg.Register {
	size := map[int]reg.Spec{1: reg.S128, 4: reg.S128, 8: reg.S256, 16: reg.S512}[m.lanes]
	return reg.LookupPhysical(reg.KindVector, reg.Index(v), size)
}

func memory(base word, offset int) operand.Mem {
	return operand.Mem{Base: x86Words[base], Disp: offset}
}

func (m *x86) label(name string) { m.c.Label(name) }
func (m *x86) jump(label string) { m.c.JMP(operand.LabelRef(label)) }

func (m *x86) jumpIfBelow(w word, limit int, label string) {
	m.c.CMPQ(x86Words[w], operand.I32(limit))
	m.c.JL(operand.LabelRef(label))
}

func (m *x86) jumpIfEqual(w word, value int, label string) {
	m.c.CMPQ(x86Words[w], operand.I32(value))
	m.c.JE(operand.LabelRef(label))
}

func (m *x86) countDown(w word, label string) {
	m.c.DECQ(x86Words[w])
	m.c.JNE(operand.LabelRef(label))
}

func (m *x86) loadField(dst word, offset int)  { m.c.MOVQ(memory(args, offset), x86Words[dst]) }
func (m *x86) addField(dst word, offset int)   { m.c.ADDQ(memory(args, offset), x86Words[dst]) }
func (m *x86) addConstant(dst word, value int) { m.c.ADDQ(operand.I32(value), x86Words[dst]) }
func (m *x86) copyWord(dst, src word)          { m.c.MOVQ(x86Words[src], x86Words[dst]) }
func (m *x86) zeroWord(dst word)               { m.c.XORQ(x86Words[dst], x86Words[dst]) }
func (m *x86) useLanes(n int)                  { m.lanes = n }

func (m *x86) move(from, to operand.Op) {
	if m.lanes == 1 {
		m.c.VMOVSS(from, to)
	} else {
		m.c.VMOVUPS(from, to)
	}
}

func (m *x86) load(dst vector, base word, offset int)  { m.move(memory(base, offset), m.vector(dst)) }
func (m *x86) store(src vector, base word, offset int) { m.move(m.vector(src), memory(base, offset)) }

func (m *x86) broadcast(dst vector, base word, offset int) {
	m.c.VBROADCASTSS(memory(base, offset), m.vector(dst))
}

func (m *x86) broadcastIndexed(dst vector, base, index word) {
	m.c.VBROADCASTSS(memory(base, 0).Idx(x86Words[index], 1), m.vector(dst))
}

func (m *x86) copyVector(dst, src vector) { m.c.VMOVAPS(m.vector(src), m.vector(dst)) }

func (m *x86) compute(op arithmetic, dst, a, b vector) {
	if op == root {
		m.c.VSQRTPS(m.vector(a), m.vector(dst))
		return
	}
	instruction := map[arithmetic]func(...operand.Op){
		add: m.c.VADDPS, subtract: m.c.VSUBPS, multiply: m.c.VMULPS,
		divide: m.c.VDIVPS, minimum: m.c.VMINPS, maximum: m.c.VMAXPS,
	}[op]
	instruction(m.vector(b), m.vector(a), m.vector(dst))
}

func (m *x86) multiplyAdd(sum, a, b vector) { m.c.VFMADD231PS(m.vector(b), m.vector(a), m.vector(sum)) }
