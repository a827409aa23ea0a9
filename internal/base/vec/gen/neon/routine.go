package main

import (
	"fmt"
	"strings"

	"github.com/keybeat/keybeat/tools/neon"
)

const (
	// lanes is the number of float32 values in a register.
	lanes                   = 4
	valueBytes, vectorBytes = 4, 16
)

// A routine is a function being written, with the phrases that the routines share.
type routine struct{ *neon.Func }

func (f routine) base(slice string) neon.X   { return f.Arg(slice + "_base") }
func (f routine) length(slice string) neon.X { return f.Arg(slice + "_len") }

// toBytes turns counts of float32 values into counts of bytes.
func (f routine) toBytes(counts ...neon.X) {
	for _, n := range counts {
		f.Op("lsl %v, %v, #2", n, n)
	}
}

// copyOf returns a new register that holds what x does.
func (f routine) copyOf(x neon.X) neon.X {
	c := f.X()
	f.Op("mov %v, %v", c, x)
	return c
}

// at returns a new register with the address of a float32 of a slice.
func (f routine) at(slice, index neon.X) neon.X {
	p := f.X()
	f.Op("add %v, %v, %v, lsl #2", p, slice, index)
	return p
}

// multiples returns the names of registers that hold 0, 1, … and n-1 times x.
func (f routine) multiples(x neon.X, n int) []string {
	names := []string{"xzr", x.String()}
	for len(names) < n {
		next := f.X()
		f.Op("add %v, %s, %v", next, names[len(names)-1], x)
		names = append(names, next.String())
	}
	return names
}

func (f routine) arranged(arrangement, op string, registers []neon.V) {
	var names []string
	for _, v := range registers {
		names = append(names, fmt.Sprint(v, ".", arrangement))
	}
	f.Op("%s %s", op, strings.Join(names, ", "))
}

// singles, doubles and bitwise emit an instruction on whole registers, the result first.
func (f routine) singles(op string, registers ...neon.V) { f.arranged("4s", op, registers) }
func (f routine) doubles(op string, registers ...neon.V) { f.arranged("2d", op, registers) }
func (f routine) bitwise(op string, registers ...neon.V) { f.arranged("16b", op, registers) }

// apply returns a new register that holds op of the float32 values of the operands.
func (f routine) apply(op string, operands ...neon.V) neon.V {
	v := f.V()
	f.singles(op, append([]neon.V{v}, operands...)...)
	return v
}

// pick returns a new register with yes where a is greater than b, and otherwise no.
func (f routine) pick(a, b, yes, no neon.V) neon.V {
	v := f.apply("fcmgt", a, b)
	f.bitwise("bsl", v, yes, no)
	return v
}

// floorAt raises v to zero. As on x86-64, -0 and NaN become +0; fmax would keep a NaN.
func (f routine) floorAt(v, zero neon.V) neon.V {
	f.singles("fmaxnm", v, v, zero)
	return v
}

// scale sets dst to x times the first lane of factor.
func (f routine) scale(dst, x, factor neon.V) { f.Op("fmul %v.4s, %v.4s, %v.s[0]", dst, x, factor) }

// addScaled adds x[j] times the first lane of factor to each sums[j].
func (f routine) addScaled(sums, x []neon.V, factor neon.V) {
	f.Scope(func() {
		terms := f.Vs(len(sums))
		for j, term := range terms {
			f.scale(term, x[j], factor)
		}
		for j, sum := range sums {
			f.singles("fadd", sum, sum, terms[j])
		}
	})
}

// spread copies the first lane of each register to its others.
func (f routine) spread(registers ...neon.V) {
	for _, v := range registers {
		f.Op("dup %v.4s, %v.s[0]", v, v)
	}
}

// spreadDoubles is spread for float64.
func (f routine) spreadDoubles(registers ...neon.V) {
	for _, v := range registers {
		f.Op("dup %v.2d, %v.d[0]", v, v)
	}
}

func (f routine) zeros(n int) []neon.V {
	registers := f.Vs(n)
	for _, v := range registers {
		f.Op("movi %v.2d, #0", v)
	}
	return registers
}

// constant returns a register with the bits of its two halves.
func (f routine) constant(low, high uint64) neon.V {
	v := f.V()
	f.Scope(func() {
		x := f.X()
		for half, bits := range []uint64{low, high} {
			f.Op("mov %v, #%#x", x, uint16(bits))
			for shift := 16; shift < 64; shift += 16 {
				if part := uint16(bits >> shift); part != 0 {
					f.Op("movk %v, #%#x, lsl #%d", x, part, shift)
				}
			}
			f.Op("mov %v.d[%d], %v", v, half, x)
		}
	})
	return v
}

// move loads ("ld") or stores ("st") registers at p, in pairs where it can.
func (f routine) move(direction string, registers []neon.V, p neon.X) {
	for j := 0; j < len(registers); j += 2 {
		if j+1 < len(registers) {
			f.Op("%sp %s, %s, [%v, #%d]", direction, registers[j].Q(), registers[j+1].Q(), p, j*vectorBytes)
		} else {
			f.Op("%sr %s, [%v, #%d]", direction, registers[j].Q(), p, j*vectorBytes)
		}
	}
}

// load returns n new registers with the values at p.
func (f routine) load(p neon.X, n int) []neon.V {
	registers := f.Vs(n)
	f.move("ld", registers, p)
	return registers
}

func (f routine) store(p neon.X, registers []neon.V) { f.move("st", registers, p) }

// advance moves pointers on by so many registers.
func (f routine) advance(n int, pointers ...neon.X) {
	for _, p := range pointers {
		f.Op("add %v, %v, #%d", p, p, n*vectorBytes)
	}
}

// gather returns a new register with the values at the first four offsets from p.
func (f routine) gather(p neon.X, offsets []string) neon.V {
	values := f.Vs(lanes)
	for lane, v := range values {
		f.Op("ldr %s, [%v, %s]", v.S(), p, offsets[lane])
		if lane > 0 {
			f.Op("mov %v.s[%d], %v.s[0]", values[0], lane, v)
		}
	}
	return values[0]
}

// while emits body, in a scope of its own, for each whole step that left holds, and takes those from it.
func (f routine) while(name string, left neon.X, step int, body func()) {
	top, done := f.NewLabel(name), f.NewLabel("done")
	f.Op("subs %v, %v, #%d", left, left, step)
	f.Op("b.lt %s", done)
	f.Label(top)
	f.Scope(body)
	f.Op("subs %v, %v, #%d", left, left, step)
	f.Op("b.ge %s", top)
	f.Label(done)
	f.Op("add %v, %v, #%d", left, left, step)
}

// unless emits body, and a branch around it that starts as given, such as "b.eq" or "cbz x0,".
func (f routine) unless(branch string, body func()) {
	skip := f.NewLabel("skip")
	f.Op("%s %s", branch, skip)
	f.Scope(body)
	f.Label(skip)
}

// ifNonzero emits body for the case that x is not 0.
func (f routine) ifNonzero(x neon.X, body func()) { f.unless(fmt.Sprintf("cbz %v,", x), body) }

// atMost lowers x to limit if it is above that.
func (f routine) atMost(x, limit neon.X) {
	f.Op("cmp %v, %v", x, limit)
	f.Op("csel %v, %v, %v, lt", x, x, limit)
}

// narrow returns a new register with the float64 values of two, rounded to float32.
func (f routine) narrow(halves []neon.V) neon.V {
	v := f.V()
	f.Op("fcvtn %v.2s, %v.2d", v, halves[0])
	f.Op("fcvtn2 %v.4s, %v.2d", v, halves[1])
	return v
}
