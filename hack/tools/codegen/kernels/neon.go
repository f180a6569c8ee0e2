package main

import (
	"fmt"
	"strings"
)

func emitARM64(constants *constantPool) string {
	m, t := &neon{}, target{"NEON", 4, 32, 4}
	m.text.WriteString("\n#include \"textflag.h\"\n")
	m.function("product"+t.name, func() { emitProduct(m, t) })
	m.function("formula"+t.name, func() { emitFormulas(m, t, constants) })
	return m.text.String()
}

// neon is the machine for arm64. Words are R0 to R13; R14 is its own scratch register.
type neon struct {
	text  strings.Builder
	lanes int
}

func (m *neon) emit(format string, operands ...any) {
	fmt.Fprintf(&m.text, "\t"+format+"\n", operands...)
}

func (m *neon) function(name string, body func()) {
	fmt.Fprintf(&m.text, "\nTEXT ·%s(SB), NOSPLIT, $0-16\n", name)
	m.emit("MOVD selector+0(FP), R%d", selector)
	m.emit("MOVD args+8(FP), R%d", args)
	body()
	m.emit("RET")
}

func (m *neon) label(name string) { fmt.Fprintf(&m.text, "\n%s:\n", name) }
func (m *neon) jump(label string) { m.emit("B %s", label) }

func (m *neon) jumpIfBelow(w word, limit int, label string) {
	m.emit("CMP $%d, R%d\n\tBLT %s", limit, w, label)
}

func (m *neon) jumpIfEqual(w word, value int, label string) {
	m.emit("CMP $%d, R%d\n\tBEQ %s", value, w, label)
}

func (m *neon) countDown(w word, label string) { m.emit("SUBS $1, R%d\n\tBNE %s", w, label) }
func (m *neon) loadField(dst word, offset int) { m.emit("MOVD %d(R%d), R%d", offset, args, dst) }

func (m *neon) addField(dst word, offset int) {
	m.emit("MOVD %d(R%d), R14\n\tADD R14, R%d", offset, args, dst)
}

func (m *neon) addConstant(dst word, value int) { m.emit("ADD $%d, R%d", value, dst) }
func (m *neon) copyWord(dst, src word)          { m.emit("MOVD R%d, R%d", src, dst) }
func (m *neon) zeroWord(dst word)               { m.emit("MOVD ZR, R%d", dst) }
func (m *neon) useLanes(n int)                  { m.lanes = n }

func (m *neon) move() string {
	if m.lanes == 1 {
		return "FMOVS"
	}
	return "FMOVQ"
}

func (m *neon) load(dst vector, base word, offset int) {
	m.emit("%s %d(R%d), F%d", m.move(), offset, base, dst)
}

func (m *neon) store(src vector, base word, offset int) {
	m.emit("%s F%d, %d(R%d)", m.move(), src, offset, base)
}

func (m *neon) broadcast(dst vector, base word, offset int) {
	m.emit("ADD $%d, R%d, R14\n\tVLD1R (R14), [V%d.S4]", offset, base, dst)
}

func (m *neon) broadcastIndexed(dst vector, base, index word) {
	m.emit("ADD R%d, R%d, R14\n\tVLD1R (R14), [V%d.S4]", index, base, dst)
}

func (m *neon) copyVector(dst, src vector)   { m.emit("VMOV V%d.B16, V%d.B16", src, dst) }
func (m *neon) multiplyAdd(sum, a, b vector) { m.emit("VFMLA V%d.S4, V%d.S4, V%d.S4", b, a, sum) }

// compute writes the instructions by their encoding, since Go's assembler has no names for them.
func (m *neon) compute(op arithmetic, dst, a, b vector) {
	instruction := map[arithmetic]struct {
		name string
		bits int64
	}{
		add: {"fadd", 0x4E20D400}, subtract: {"fsub", 0x4EA0D400}, multiply: {"fmul", 0x6E20DC00},
		divide: {"fdiv", 0x6E20FC00}, minimum: {"fmin", 0x4EA0F400}, maximum: {"fmax", 0x4E20F400},
		root: {"fsqrt", 0x6EA1F800},
	}[op]
	bits, operands := instruction.bits|int64(a<<5|dst), fmt.Sprintf("v%d.4s, v%d.4s", dst, a)
	if op != root {
		bits, operands = bits|int64(b<<16), fmt.Sprintf("%s, v%d.4s", operands, b)
	}
	m.emit("WORD $0x%08X // %s %s", bits, instruction.name, operands)
}
