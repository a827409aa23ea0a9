package main

import "github.com/keybeat/keybeat/tools/neon"

// groupRows is the number of rows that these routines sum at a time, a row in each lane of two registers.
const groupRows = 2 * lanes

// rows reads a group of rows, four values of each at a time.
type rows struct {
	routine
	first, stride neon.X
	offsets       []string
}

func (f routine) rows(first, stride neon.X) rows {
	f.toBytes(stride)
	return rows{f, first, stride, f.multiples(stride, groupRows)}
}

// four returns the next values of the rows in one half of the group.
func (r rows) four(half int) []neon.V {
	values := r.Vs(lanes)
	for row, v := range values {
		r.Op("ldr %s, [%v, %s]", v.Q(), r.first, r.offsets[half*lanes+row])
	}
	return values
}

// transpose turns four registers of rows into those of columns, in place.
func (f routine) transpose(v []neon.V) {
	f.Scope(func() {
		even01, odd01 := f.apply("trn1", v[0], v[1]), f.apply("trn2", v[0], v[1])
		even23, odd23 := f.apply("trn1", v[2], v[3]), f.apply("trn2", v[2], v[3])
		f.doubles("trn1", v[0], even01, even23)
		f.doubles("trn1", v[1], odd01, odd23)
		f.doubles("trn2", v[2], even01, even23)
		f.doubles("trn2", v[3], odd01, odd23)
	})
}

func dots(f routine)       { rowSums(f, 1, times) }
func pairedDots(f routine) { rowSums(f, 2, times) }

func distances(f routine) {
	rowSums(f, 1, func(f routine, a, b neon.V) {
		f.singles("fsub", a, a, b)
		times(f, a, a)
	})
}

func times(f routine, a, b neon.V) { f.singles("fmul", a, a, b) }

// rowSums makes four terms of each pair of rows, in the registers of a, and transposes them.
// Term k goes to sum k%chains.
func rowSums(f routine, chains int, term func(f routine, a, b neon.V)) {
	dst, count, n := f.base("dst"), f.length("dst"), f.Arg("n")
	aBase, bBase, aStride, bStride := f.base("a"), f.base("b"), f.Arg("aStride"), f.Arg("bStride")
	sides := []rows{f.rows(aBase, aStride), f.rows(bBase, bStride)}
	columns := func() (halves [2][]neon.V) {
		for half := range halves {
			halves[half] = sides[0].four(half)
			f.Scope(func() {
				for row, b := range sides[1].four(half) {
					term(f, halves[half][row], b)
				}
			})
			f.transpose(halves[half])
		}
		return halves
	}
	f.Loop("group", count, groupRows, func() {
		left, sums := f.copyOf(n), make([][]neon.V, chains)
		for chain := range sums {
			sums[chain] = f.zeros(2)
		}
		addLast := func(terms int, halves [2][]neon.V) {
			for k := range terms {
				for half, sum := range sums[k%chains] {
					f.singles("fadd", sum, sum, halves[half][lanes-terms+k])
				}
			}
		}
		f.while("four", left, lanes, func() {
			addLast(lanes, columns())
			f.advance(1, aBase, bBase)
		})
		// Of the last four terms of the rows, some may be left.
		for _, r := range sides {
			f.Op("add %v, %v, %v, lsl #2", r.first, r.first, left)
			f.Op("sub %v, %v, #%d", r.first, r.first, vectorBytes)
		}
		f.ifNonzero(left, func() {
			last := columns()
			for terms := 1; terms < lanes; terms++ {
				f.Op("cmp %v, #%d", left, terms)
				f.unless("b.ne", func() { addLast(terms, last) })
			}
		})
		for _, other := range sums[1:] {
			for half, sum := range sums[0] {
				f.singles("fadd", sum, sum, other[half])
			}
		}
		f.store(dst, sums[0])
		f.advance(2, dst)
		f.advance(1, aBase, bBase)
		for _, r := range sides {
			r.nextGroup(n)
		}
	})
}

// nextGroup moves on from the end of the first row, which has n values, to the start of the next group.
func (r rows) nextGroup(n neon.X) {
	r.Op("sub %v, %[1]v, %v, lsl #2", r.first, n)
	r.Op("add %v, %[1]v, %v, lsl #3", r.first, r.stride)
}

// moments takes four values of each cell at a time, and then single ones.
func moments(f routine) {
	peaks, count, squares, cubes := f.base("peaks"), f.length("peaks"), f.base("squares"), f.base("cubes")
	x, width := f.base("x"), f.Arg("width")
	cells := f.rows(x, f.copyOf(width))
	f.Loop("group", count, groupRows, func() {
		left, peak, second, third := f.copyOf(width), f.zeros(2), f.zeros(2), f.zeros(2)
		take := func(half int, v neon.V) {
			f.Scope(func() {
				square := f.apply("fmul", v, v)
				f.singles("umax", peak[half], peak[half], square)
				f.singles("fadd", second[half], second[half], square)
				f.singles("fadd", third[half], third[half], f.apply("fmul", square, v))
			})
		}
		f.while("four", left, lanes, func() {
			for half := range peak {
				columns := cells.four(half)
				f.transpose(columns)
				for _, v := range columns {
					take(half, v)
				}
			}
			f.advance(1, x)
		})
		f.while("one", left, 1, func() {
			for half := range peak {
				take(half, f.gather(x, cells.offsets[half*lanes:]))
			}
			f.Op("add %v, %v, #%d", x, x, valueBytes)
		})
		cells.nextGroup(width)
		f.store(peaks, []neon.V{f.apply("fsqrt", peak[0]), f.apply("fsqrt", peak[1])})
		f.store(squares, second)
		f.store(cubes, third)
		f.advance(2, peaks, squares, cubes)
	})
}
