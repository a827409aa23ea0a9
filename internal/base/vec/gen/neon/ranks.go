package main

import (
	"slices"

	"github.com/keybeat/keybeat/tools/neon"
)

// valueRange needs no sum of its own for the poison, as fmin and fmax keep a NaN.
func valueRange(f routine) {
	const registers = 4
	x, left := f.base("x"), f.length("x")
	// The last values come first, so the loop may leave out a group that is not whole.
	f.Op("sub %v, %v, #%d", left, left, registers*lanes)
	last := f.load(f.at(x, left), registers)
	extremes := func(op string, v []neon.V) []neon.V { return []neon.V{f.apply(op, v[:2]...), f.apply(op, v[2:]...)} }
	ops, found := []string{"fmin", "fmax"}, [][]neon.V{extremes("fmin", last), extremes("fmax", last)}
	f.ifNonzero(left, func() {
		f.Loop("group", left, registers*lanes, func() {
			values := f.load(x, registers)
			f.advance(registers, x)
			for k, op := range ops {
				for j, v := range extremes(op, values) {
					f.singles(op, found[k][j], found[k][j], v)
				}
			}
		})
	})
	results, zeros, poison := f.Vs(2), f.Vs(2), f.V()
	for k, op := range ops {
		f.Op("%sv %s, %v.4s", op, results[k].S(), f.apply(op, found[k]...))
		// v-v is 0 for a finite v, and otherwise NaN.
		f.Op("fsub %s, %s, %[2]s", zeros[k].S(), results[k].S())
	}
	f.Op("fadd %s, %s, %s", poison.S(), zeros[0].S(), zeros[1].S())
	f.FloatResult("low", results[0])
	f.FloatResult("high", results[1])
	f.FloatResult("poison", poison)
}

// shifted returns a new register with the four lanes that start at one of low and go on in high.
func (f routine) shifted(low, high neon.V, lane int) neon.V {
	v := f.V()
	f.Op("ext %v.16b, %v.16b, %v.16b, #%d", v, low, high, lane*valueBytes)
	return v
}

// without returns the values at some ranks once out is gone, given those that were there and at the next ranks.
func (f routine) without(out, own, next neon.V) neon.V { return f.pick(out, own, own, next) }

// with sets dst to the values at some ranks once in is there, given those that were there and at the ranks before.
func (f routine) with(dst, in, own, before neon.V) {
	f.singles("fmax", dst, before, in)
	f.singles("fmin", dst, dst, own)
}

// median keeps two windows in registers at a time, as each step of one waits for the step before.
func median(f routine) {
	const windows, together, registers = 4, 2, 8
	dst, steps, leaving, entering, home := f.base("dst"), f.length("dst"), f.base("leaving"), f.base("entering"), f.Arg("ranks")
	const infinities = 0x7f8000007f800000
	top, pairs := f.constant(infinities, infinities), f.X()
	f.Op("mov %v, #%d", pairs, windows/together)
	f.Loop("pair", pairs, 1, func() {
		ranks := f.load(home, together*registers)
		var streams [together][]neon.X
		for w := range streams {
			for _, p := range []neon.X{dst, leaving, entering} {
				streams[w] = append(streams[w], f.copyOf(p))
				f.Op("add %v, %v, %v, lsl #2", p, p, steps)
				f.Op("add %v, %v, #%d", p, p, valueBytes)
			}
		}
		f.Loop("step", steps, 1, func() {
			for w, s := range streams {
				f.Scope(func() { slide(f, ranks[w*registers:][:registers], top, s[0], s[1], s[2]) })
			}
		})
		f.store(home, ranks)
		f.advance(len(ranks), home)
	})
}

// slide moves a window on by one value. Rank r is in lane r/4%4 of register r%4·2 + r/16,
// so the next ranks are two registers on, but for those of the last two.
func slide(f routine, ranks []neon.V, top neon.V, dst, leaving, entering neon.X) {
	out, in := f.V(), f.V()
	f.Op("ld1r {%v.4s}, [%v], #%d", out, leaving, valueBytes)
	f.Op("ld1r {%v.4s}, [%v], #%d", in, entering, valueBytes)
	var kept []neon.V
	for j, next := range slices.Concat(ranks[2:], []neon.V{f.shifted(ranks[0], ranks[1], 1), f.shifted(ranks[1], top, 1)}) {
		kept = append(kept, f.without(out, ranks[j], next))
	}
	for j, before := range slices.Concat([]neon.V{f.shifted(in, kept[6], 3), f.shifted(kept[6], kept[7], 3)}, kept[:6]) {
		f.with(ranks[j], in, kept[j], before)
	}
	// The median is rank 15.
	f.Op("st1 {%v.s}[3], [%v], #%d", ranks[6], dst, valueBytes)
}

// replace loads x thrice, a value apart, which leaves the vector pipes to the rest.
func replace(f routine) {
	dst, n, x, out, in := f.base("dst"), f.length("dst"), f.base("x"), f.FloatArg("out"), f.FloatArg("in")
	f.spread(out, in)
	f.sweep(n, 8, []neon.X{dst, x}, func(registers int) {
		results := f.Vs(registers)
		for j, result := range results {
			f.Scope(func() {
				v := f.Vs(3)
				for k := range v {
					f.Op("ldur %s, [%v, #%d]", v[k].Q(), x, j*vectorBytes+k*valueBytes)
				}
				f.with(result, in, f.without(out, v[1], v[2]), f.without(out, v[0], v[1]))
			})
		}
		f.store(dst, results)
	})
}

func order(f routine) {
	low, n, high := f.base("low"), f.length("low"), f.base("high")
	f.sweep(n, 8, []neon.X{low, high}, func(registers int) {
		a, b, lesser := f.load(low, registers), f.load(high, registers), f.Vs(registers)
		for j := range a {
			f.singles("fmin", lesser[j], a[j], b[j])
			f.singles("fmax", b[j], a[j], b[j])
		}
		f.store(low, lesser)
		f.store(high, b)
	})
}
