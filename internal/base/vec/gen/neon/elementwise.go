package main

import "github.com/keybeat/keybeat/tools/neon"

// sweep emits body for n values, a multiple of group, and moves the pointers along.
// It takes four registers at a time, and then fewer.
func (f routine) sweep(n neon.X, group int, pointers []neon.X, body func(registers int)) {
	const most = 4
	step := func(registers int) {
		body(registers)
		f.advance(registers, pointers...)
	}
	f.while("group", n, most*lanes, func() { step(most) })
	for registers := most / 2; registers*lanes >= group; registers /= 2 {
		f.Op("tst %v, #%d", n, registers*lanes)
		f.unless("b.eq", func() { step(registers) })
	}
}

// An elementwise routine makes each value of a slice from those at the same place in some slices.
type elementwise struct {
	routine
	n, dst   neon.X
	sources  []neon.X
	pointers []neon.X // dst and the sources, each once
}

// elementwise takes the slices among the arguments. The destination may be one of the sources.
func (f routine) elementwise(dst string, sources ...string) elementwise {
	e := elementwise{routine: f, n: f.length(dst), dst: f.base(dst)}
	e.pointers = []neon.X{e.dst}
	for _, name := range sources {
		p := e.dst
		if name != dst {
			p = f.base(name)
			e.pointers = append(e.pointers, p)
		}
		e.sources = append(e.sources, p)
	}
	return e
}

// each gives body a register of each source, and stores the one that it returns.
func (e elementwise) each(group int, body func(v ...neon.V) neon.V) {
	e.sweep(e.n, group, e.pointers, func(registers int) {
		operands := make([][]neon.V, registers)
		for _, p := range e.sources {
			for j, v := range e.load(p, registers) {
				operands[j] = append(operands[j], v)
			}
		}
		var results []neon.V
		for _, v := range operands {
			results = append(results, body(v...))
		}
		e.store(e.dst, results)
	})
}

func modulus(f routine) {
	f.elementwise("dst", "a", "b").each(8, func(v ...neon.V) neon.V {
		return f.apply("fsqrt", f.apply("fadd", f.apply("fmul", v[0], v[0]), f.apply("fmul", v[1], v[1])))
	})
}

func squash(f routine) {
	e, knee := f.elementwise("x", "x"), f.FloatArg("knee")
	f.spread(knee)
	e.each(8, func(v ...neon.V) neon.V { return f.apply("fdiv", v[0], f.apply("fadd", f.apply("fabs", v[0]), knee)) })
}

func rectify(f routine) {
	e, zero := f.elementwise("x", "x"), f.zeros(1)[0]
	e.each(8, func(v ...neon.V) neon.V { return f.floorAt(v[0], zero) })
}

func accumulate(f routine) {
	e, scale := f.elementwise("dst", "dst", "x"), f.FloatArg("scale")
	f.spread(scale)
	e.each(8, func(v ...neon.V) neon.V { return f.apply("fadd", v[0], f.apply("fmul", v[1], scale)) })
}

func affine(f routine) {
	f.elementwise("dst", "x", "scales", "offsets").each(8, func(v ...neon.V) neon.V {
		return f.apply("fadd", f.apply("fmul", v[0], v[1]), v[2])
	})
}

func gate(f routine) {
	e, zero := f.elementwise("dst", "dst", "x"), f.zeros(1)[0]
	e.each(8, func(v ...neon.V) neon.V {
		f.bitwise("and", v[0], v[0], f.apply("fcmgt", v[1], zero))
		return v[0]
	})
}

// greater compares, as fmax would not give b for a NaN or for two zeros.
func greater(f routine) {
	f.elementwise("dst", "a", "b").each(8, func(v ...neon.V) neon.V { return f.pick(v[0], v[1], v[0], v[1]) })
}

func lerp(f routine) {
	e, share := f.elementwise("dst", "dst", "x"), f.FloatArg("share")
	f.spread(share)
	e.each(4, func(v ...neon.V) neon.V {
		return f.apply("fadd", v[0], f.apply("fmul", f.apply("fsub", v[1], v[0]), share))
	})
}
