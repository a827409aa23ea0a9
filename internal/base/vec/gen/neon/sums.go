package main

import "github.com/keybeat/keybeat/tools/neon"

// weightedSum sets so many registers at dst to the sum of count rows, each times its weight.
// nextRow returns the registers of each row in turn.
func (f routine) weightedSum(dst, weights, count neon.X, registers int, nextRow func() []neon.V) {
	sums, weight := f.zeros(registers), f.copyOf(weights)
	f.Loop("weight", count, 1, func() {
		w := f.V()
		f.Op("ldr %s, [%v], #%d", w.S(), weight, valueBytes)
		f.addScaled(sums, nextRow(), w)
	})
	f.store(dst, sums)
}

// combine has eight sums, so that four pipes need not wait for one.
func combine(f routine) {
	const registers = 8
	dst, n, rows := f.base("dst"), f.length("dst"), f.base("rows")
	weights, count, stride := f.base("weights"), f.length("weights"), f.Arg("stride")
	f.toBytes(stride)
	f.Loop("group", n, registers*lanes, func() {
		row := f.copyOf(rows)
		f.weightedSum(dst, weights, count, registers, func() []neon.V {
			x := f.load(row, registers)
			f.Op("add %v, %v, %v", row, row, stride)
			return x
		})
		f.advance(registers, dst, rows)
	})
}

// blend makes eight registers at a time, and then two. The last two move back to end with dst.
func blend(f routine) {
	const sliceBytes = 24
	dst, left, rows := f.base("dst"), f.length("dst"), f.base("rows")
	weights, count := f.base("weights"), f.length("weights")
	i, last := f.X(), f.X()
	f.Op("mov %v, #0", i)
	f.Op("sub %v, %v, #%d", last, left, 2*lanes)
	group := func(registers int) {
		slice := f.copyOf(rows)
		f.weightedSum(f.at(dst, i), weights, count, registers, func() []neon.V {
			row := f.X()
			f.Op("ldr %v, [%v], #%d", row, slice, sliceBytes)
			return f.load(f.at(row, i), registers)
		})
		f.Op("add %v, %v, #%d", i, i, registers*lanes)
	}
	f.while("eight", left, 8*lanes, func() { group(8) })
	f.ifNonzero(left, func() {
		f.Loop("two", left, 2*lanes, func() {
			f.atMost(i, last)
			group(2)
		})
	})
}

// product keeps its tile, four rows by four registers, in half of the registers.
func product(f routine) {
	const tileRows, registers = 4, 4
	dst, start, a, b := f.base("dst"), f.base("start"), f.base("a"), f.base("b")
	count, rectify := f.Arg("count"), f.Arg("rectify")
	dstRow, startRow, aRow, aColumn, bRow := f.Arg("dstRow"), f.Arg("startRow"), f.Arg("aRow"), f.Arg("aColumn"), f.Arg("bRow")
	f.toBytes(dstRow, startRow, aRow, aColumn, bRow)
	aRows := f.multiples(aRow, tileRows)
	var sums [tileRows][]neon.V
	for r := range sums {
		sums[r] = f.load(start, registers)
		f.Op("add %v, %v, %v", start, start, startRow)
	}
	f.Loop("term", count, 1, func() {
		x, entries := f.load(b, registers), f.Vs(tileRows)
		for r, entry := range entries {
			f.Op("ldr %s, [%v, %s]", entry.S(), a, aRows[r])
		}
		f.Op("add %v, %v, %v", a, a, aColumn)
		f.Op("add %v, %v, %v", b, b, bRow)
		for r, entry := range entries {
			f.addScaled(sums[r], x, entry)
		}
	})
	f.ifNonzero(rectify, func() {
		zero := f.zeros(1)[0]
		for _, row := range sums {
			for _, sum := range row {
				f.floorAt(sum, zero)
			}
		}
	})
	for _, row := range sums {
		f.store(dst, row)
		f.Op("add %v, %v, %v", dst, dst, dstRow)
	}
}
