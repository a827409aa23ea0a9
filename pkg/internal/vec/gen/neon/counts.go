package main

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
