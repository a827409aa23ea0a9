package main

import "github.com/keybeat/keybeat/tools/neon"

// calibrate takes four counts at a time.
func calibrate(f routine) {
	dst, n, counts, stride := f.base("dst"), f.length("dst"), f.base("counts"), f.Arg("stride")
	baseline, scale, oneInvalid := f.FloatArg("baseline"), f.FloatArg("scale"), f.Arg("invalid")
	const nans = 0x7fc000007fc00000
	invalid, missing, sums, sum := f.V(), f.constant(nans, nans), f.zeros(1)[0], f.X()
	f.Op("dup %v.4s, %s", invalid, oneInvalid.W())
	f.spreadDoubles(baseline, scale)
	f.toBytes(stride)
	offsets := f.multiples(stride, lanes)
	f.Loop("group", n, lanes, func() {
		four, wide := f.gather(counts, offsets), f.Vs(2)
		f.Op("add %v, %v, %v, lsl #2", counts, counts, stride)
		f.singles("add", sums, sums, four)
		f.Op("sxtl %v.2d, %v.2s", wide[0], four)
		f.Op("sxtl2 %v.2d, %v.4s", wide[1], four)
		for _, v := range wide {
			f.doubles("scvtf", v, v)
			f.doubles("fsub", v, v, baseline)
			f.doubles("fmul", v, v, scale)
		}
		values := f.narrow(wide)
		f.bitwise("bit", values, missing, f.apply("cmeq", four, invalid))
		f.Op("str %s, [%v], #%d", values.Q(), dst, vectorBytes)
	})
	f.Op("addv %s, %v.4s", sums.S(), sums)
	f.Op("fmov %s, %s", sum.W(), sums.S())
	f.Result("sum", sum)
}

// unpack12 makes eight counts of twelve bytes, and reads four more. A count's own byte goes
// to the bottom of a lane of 16 bits, and the one that it shares to the top.
func unpack12(f routine) {
	dst, n, src := f.base("dst"), f.length("dst"), f.base("src")
	places, shifts, low := f.constant(0x0405_0403_0102_0100, 0x0a0b_0a09_0708_0706), f.V(), f.V()
	f.Op("movi %v.4s, #4", shifts) // by 4 for the first of two counts, and by 0 for the second
	f.Op("movi %v.8h, #0xff", low)
	f.Loop("group", n, 2*lanes, func() {
		spread, counts, wide := f.V(), f.V(), f.Vs(2)
		f.Op("ldr %s, [%v], #12", spread.Q(), src)
		f.Op("tbl %v.16b, {%[1]v.16b}, %v.16b", spread, places)
		f.Op("ushl %v.8h, %v.8h, %v.8h", counts, spread, shifts)
		f.Op("sshr %v.8h, %[1]v.8h, #4", counts)
		f.bitwise("bit", counts, spread, low)
		f.Op("sxtl %v.4s, %v.4h", wide[0], counts)
		f.Op("sxtl2 %v.4s, %v.8h", wide[1], counts)
		f.store(dst, wide)
		f.advance(2, dst)
	})
}

// smallSteps codes four samples at a time, and stops before a group that holds one that it cannot.
func smallSteps(f routine) {
	dst, x, count, last := f.base("dst"), f.base("x"), f.length("x"), f.Arg("last")
	origin, scale, rounder := f.FloatArg("base"), f.FloatArg("scale"), f.FloatArg("rounder")
	one, offGrid, small := f.constant(1, 1), f.constant(0xfc, 0xfc), f.constant(0x7f, 0x7f)
	previous, n, faulty, done := f.V(), f.X(), f.X(), f.NewLabel("done")
	f.spreadDoubles(origin, scale, rounder)
	f.Op("dup %v.2d, %v", previous, last)
	f.Op("mov %v, #0", n)
	f.Loop("group", count, lanes, func() {
		samples, levels, codes, spare, faults := f.V(), f.Vs(2), f.Vs(2), f.V(), f.zeros(1)[0]
		f.Op("ldr %s, [%v], #%d", samples.Q(), x, vectorBytes)
		f.Op("fcvtl %v.2d, %v.2s", levels[0], samples)
		f.Op("fcvtl2 %v.2d, %v.4s", levels[1], samples)
		for half, before := range []neon.V{previous, levels[0]} {
			level, code := levels[half], codes[half]
			f.doubles("fsub", level, level, origin)
			f.doubles("fmul", level, level, scale)
			f.doubles("fadd", level, level, rounder)
			f.bitwise("and", spare, level, offGrid)
			f.bitwise("orr", faults, faults, spare)
			f.Op("ushr %v.2d, %[1]v.2d, #8", level)
			f.Op("ext %v.16b, %v.16b, %v.16b, #8", code, before, level)
			f.doubles("sub", code, level, code)
			f.Op("cmlt %v.2d, %v.2d, #0", spare, code)
			f.doubles("add", code, code, code)
			f.bitwise("eor", code, code, spare)
			f.doubles("add", code, code, one)
			f.bitwise("bic", spare, code, small)
			f.bitwise("orr", faults, faults, spare)
		}
		f.Op("umaxv %s, %v.4s", faults.S(), faults)
		f.Op("fmov %s, %s", faulty.W(), faults.S())
		f.Op("cbnz %v, %s", faulty, done)
		f.singles("uzp1", spare, codes[0], codes[1])
		f.Op("xtn %v.4h, %[1]v.4s", spare)
		f.Op("xtn %v.8b, %[1]v.8h", spare)
		f.Op("str %s, [%v, %v]", spare.S(), dst, n)
		f.bitwise("mov", previous, levels[1])
		f.Op("add %v, %[1]v, #%d", n, lanes)
	})
	f.Label(done)
	f.Op("mov %v, %v.d[1]", last, previous)
	f.Result("n", n)
	f.Result("level", last)
}
