package main

import "fmt"

// Field offsets of kernel.productArgs.
const (
	fieldA = 8 * iota
	fieldARowStride
	fieldAColumnStride
	fieldB
	fieldBStride
	fieldC
	fieldCStride
	fieldStart
	fieldStartStride
	fieldRows
	fieldDepth
)

const (
	rowsLeft = selector + iota
	cursorB
	cursorC
	cursorStart
	depthLeft
	offsetA
	firstRowA // and the five after it
)

// emitProduct writes C = Start + A·B for one panel of columns, whose width is the selector. A tile of C stays
// in registers for the whole depth, so each loaded float of A and B is used several times.
func emitProduct(m machine, t target) {
	var widths []int
	for width := t.lanes * t.panel; width >= 4; width /= 2 {
		widths = append(widths, width)
	}
	widths = append(widths, 1)
	for _, width := range widths {
		m.jumpIfEqual(selector, width, fmt.Sprintf("width%d", width))
	}
	m.jump("done")
	for _, width := range widths {
		m.label(fmt.Sprintf("width%d", width))
		m.loadField(rowsLeft, fieldRows)
		m.loadField(firstRowA, fieldA)
		m.loadField(cursorC, fieldC)
		m.loadField(cursorStart, fieldStart)
		for _, rows := range []int{6, 4, 1} {
			emitTiles(m, rows, width, min(width, t.lanes))
		}
		m.jump("done")
	}
	m.label("done")
}

// emitTiles works through the panel for as long as a whole tile of rows is left.
func emitTiles(m machine, rows, width, lanes int) {
	name := fmt.Sprintf("tile%dx%d", rows, width)
	across := width / lanes
	sum := func(row, column int) vector { return vector(row*across + column) }
	fromB := func(column int) vector { return sum(rows, column) }
	fromA := func(row int) vector { return sum(rows+1, row%2) }

	m.useLanes(lanes)
	m.label(name)
	m.jumpIfBelow(rowsLeft, rows, name+"_end")
	for row := range rows {
		for column := range across {
			m.load(sum(row, column), cursorStart, column*lanes*floatSize)
		}
		m.addField(cursorStart, fieldStartStride)
		if row > 0 {
			m.copyWord(firstRowA+word(row), firstRowA+word(row-1))
			m.addField(firstRowA+word(row), fieldARowStride)
		}
	}
	m.loadField(cursorB, fieldB)
	m.loadField(depthLeft, fieldDepth)
	m.zeroWord(offsetA)

	m.label(name + "_depth")
	for column := range across {
		m.load(fromB(column), cursorB, column*lanes*floatSize)
	}
	for row := range rows {
		m.broadcastIndexed(fromA(row), firstRowA+word(row), offsetA)
		for column := range across {
			m.multiplyAdd(sum(row, column), fromA(row), fromB(column))
		}
	}
	m.addField(cursorB, fieldBStride)
	m.addField(offsetA, fieldAColumnStride)
	m.countDown(depthLeft, name+"_depth")

	for row := range rows {
		for column := range across {
			m.store(sum(row, column), cursorC, column*lanes*floatSize)
		}
		m.addField(cursorC, fieldCStride)
		m.addField(firstRowA, fieldARowStride)
	}
	m.addConstant(rowsLeft, -rows)
	m.jump(name)
	m.label(name + "_end")
}
