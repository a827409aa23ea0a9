package main

import (
	"math"

	"github.com/keybeat/keybeat/tools/neon"
)

// interpolate makes four points at a time, and the last four overlap those before.
// It loads each sample together with the next.
func interpolate(f routine) {
	dst, n, x, zero := f.base("dst"), f.length("dst"), f.base("x"), f.Arg("zero")
	first, start, step := f.FloatArg("first"), f.FloatArg("start"), f.FloatArg("step")
	origin, hz := f.FloatArg("origin"), f.FloatArg("hz")
	f.spreadDoubles(first, start, step, origin, hz)
	var firsts [2]neon.V
	for half := range firsts {
		firsts[half] = f.constant(math.Float64bits(float64(2*half)), math.Float64bits(float64(2*half+1)))
		f.doubles("fadd", firsts[half], firsts[half], first)
	}
	x = f.at(x, zero)
	i, last := f.X(), f.X()
	f.Op("mov %v, #0", i)
	f.Op("sub %v, %v, #%d", last, n, lanes)
	f.Loop("group", n, lanes, func() {
		count, fractions, pairs := f.V(), f.Vs(2), f.Vs(2)
		f.atMost(i, last)
		f.Op("scvtf %s, %v", count.D(), i)
		f.spreadDoubles(count)
		for half, position := range fractions {
			below, indices := f.V(), f.V()
			f.doubles("fadd", position, firsts[half], count)
			f.doubles("fmul", position, position, step)
			f.doubles("fadd", position, position, start)
			f.doubles("fmul", position, position, hz)
			f.doubles("fadd", position, position, origin)
			f.doubles("frintm", below, position)
			f.doubles("fcvtms", indices, position)
			f.doubles("fsub", position, position, below)
			low, high := f.X(), f.X()
			f.Op("fmov %v, %s", low, indices.D())
			f.Op("mov %v, %v.d[1]", high, indices)
			f.Op("ldr %s, [%v]", pairs[half].D(), f.at(x, low))
			f.Op("ld1 {%v.d}[1], [%v]", pairs[half], f.at(x, high))
		}
		from, to := f.apply("uzp1", pairs...), f.apply("uzp2", pairs...)
		rise := f.apply("fmul", f.narrow(fractions), f.apply("fsub", to, from))
		f.store(f.at(dst, i), []neon.V{f.apply("fadd", from, rise)})
		f.Op("add %v, %v, #%d", i, i, lanes)
	})
}

// detrend makes two registers at a time, and so writes past the end of a line as its twin does.
func detrend(f routine) {
	dst, x, knots, lines, spacing := f.base("dst"), f.base("x"), f.base("knots"), f.length("knots"), f.Arg("spacing")
	pair := func(first float32) uint64 {
		return uint64(math.Float32bits(first+1))<<32 | uint64(math.Float32bits(first))
	}
	firstSteps, eight, run := []neon.V{f.constant(pair(0), pair(2)), f.constant(pair(4), pair(6))}, f.V(), f.V()
	f.Op("fmov %v.4s, #8.0", eight)
	f.Op("scvtf %s, %v", run.S(), spacing)
	f.Op("sub %v, %v, #1", lines, lines)
	f.Loop("line", lines, 1, func() {
		from, slope, steps := f.V(), f.V(), f.Vs(2)
		f.Op("ld1r {%v.4s}, [%v], #%d", from, knots, valueBytes)
		f.Op("ldr %s, [%v]", slope.S(), knots)
		f.Op("fsub %s, %[1]s, %s", slope.S(), from.S())
		f.Op("fdiv %s, %[1]s, %s", slope.S(), run.S())
		for j, step := range steps {
			f.bitwise("mov", step, firstSteps[j])
		}
		in, out := f.copyOf(x), f.copyOf(dst)
		f.Loop("group", spacing, 2*lanes, func() {
			values := f.load(in, 2)
			for j, v := range values {
				rise := f.V()
				f.scale(rise, steps[j], slope)
				f.singles("fsub", v, v, f.apply("fadd", from, rise))
				f.singles("fadd", steps[j], steps[j], eight)
			}
			f.store(out, values)
			f.advance(2, in, out)
		})
		for _, p := range []neon.X{x, dst} {
			f.Op("add %v, %v, %v, lsl #2", p, p, spacing)
		}
	})
}
