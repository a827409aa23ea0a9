// Command gen writes the AVX2 twins of the loops in package vec, whose doc
// comments say what each computes. The callers check all lengths, none of which is 0.
package main

import (
	"flag"
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

func main() {
	avx512 := flag.Bool("avx512", false, "write the wider loops, which arm64 lacks, instead")
	flag.Parse()
	ConstraintExpr("!noasm")
	if *avx512 {
		combine("AVX512", ZMM, 16)
		product("AVX512", ZMM, 64, 4)
		product("TallAVX512", ZMM, 64, 8)
		Generate()
		return
	}
	ConstraintExpr("amd64 arm64") // the declarations serve both
	combine("Asm", YMM, 8)
	resample()
	valueRange()
	modulus()
	squash()
	rectify()
	detrend()
	median()
	order()
	calibrate()
	unpack12()
	smallSteps()
	moments()
	product("Asm", YMM, 32, 4)
	accumulate()
	affine()
	gate()
	blend()
	greater()
	lerp()
	interpolate()
	replace()
	dots()
	Generate()
}

func function(name, signature string) {
	TEXT(name+"Asm", NOSPLIT, signature)
	Pragma("noescape")
}

func end() {
	VZEROUPPER()
	RET()
}

func base(slice string) Register   { return Load(Param(slice).Base(), GP64()) }
func length(slice string) Register { return Load(Param(slice).Len(), GP64()) }

// at addresses a float32 of a slice.
func at(slice, index Register) Mem { return Mem{Base: slice, Index: index, Scale: 4} }

// loop emits: for i := 0; i < n; i += step { body(i) }, for n > 0.
func loop(name string, n Register, step uint8, body func(i Register)) {
	i := GP64()
	XORQ(i, i)
	Label(name)
	body(i)
	ADDQ(U8(step), i)
	CMPQ(i, n)
	JL(LabelRef(name))
}

func zero() VecVirtual {
	v := YMM()
	VXORPS(v, v, v)
	return v
}

func load(m Mem) VecVirtual {
	v := YMM()
	VMOVUPS(m, v)
	return v
}

func broadcast(from Op) VecVirtual {
	v := YMM()
	VBROADCASTSS(from, v)
	return v
}

// table returns a register that holds eight constants.
func table(name string, values ...Constant) VecVirtual {
	m := GLOBL(name, RODATA|NOPTR)
	for i, v := range values {
		DATA(4*i, v)
	}
	return load(m)
}

// apply returns a new register that holds op of the operands.
func apply(op func(...Op), operands ...Op) VecVirtual {
	v := YMM()
	op(append(operands, v)...)
	return v
}

// reduce folds the lanes of v with op: halves, then pairs, then neighbours.
func reduce(op func(...Op), v VecVirtual) Register {
	sum, other := XMM(), XMM()
	VEXTRACTF128(U8(1), v, other)
	op(other, v.AsX(), sum)
	VMOVHLPS(sum, sum, other)
	op(other, sum, sum)
	VMOVSHDUP(sum, other)
	op(other, sum, sum)
	return sum
}

// combine sums in four registers of so many lanes.
func combine(name string, register func() VecVirtual, lanes uint8) {
	TEXT("combine"+name, NOSPLIT, "func(dst, rows, weights []float32, stride int)")
	Pragma("noescape")
	dst, rows, weights, bytes := base("dst"), base("rows"), base("weights"), 4*int(lanes)
	count, stride := length("weights"), Load(Param("stride"), GP64())
	loop("group", length("dst"), 4*lanes, func(i Register) {
		sums, row := []VecVirtual{register(), register(), register(), register()}, GP64()
		for _, sum := range sums {
			VXORPS(sum.AsX(), sum.AsX(), sum.AsX())
		}
		LEAQ(at(rows, i), row)
		loop("weight", count, 1, func(k Register) {
			w := register()
			VBROADCASTSS(at(weights, k), w)
			for j, sum := range sums {
				term := register()
				VMULPS(Mem{Base: row, Disp: bytes * j}, w, term)
				VADDPS(term, sum, sum)
			}
			LEAQ(at(row, stride), row)
		})
		for j, sum := range sums {
			VMOVUPS(sum, at(dst, i).Offset(bytes*j))
		}
	})
	end()
}

// resample makes four outputs at a time, which share the folding of their lanes.
func resample() {
	function("resample", "func(dst, x, table []float32, width int, at, step uint64)")
	dst, x, filters := base("dst"), base("x"), base("table")
	width, position, step := Load(Param("width"), GP64()), GP64(), Load(Param("step"), GP64())
	Load(Param("at"), position)
	loop("output", length("dst"), 4, func(i Register) {
		var from, taps [4]Register
		var sums, halves [4]VecVirtual
		for j := range sums {
			whole, phase := GP64(), GP64()
			MOVQ(position, whole)
			SHRQ(U8(32), whole)
			LEAQ(at(x, whole), whole)
			MOVL(position.As32(), phase.As32())
			SHRQ(U8(26), phase)
			IMULQ(width, phase)
			LEAQ(at(filters, phase), phase)
			ADDQ(step, position)
			from[j], taps[j], sums[j] = whole, phase, zero()
			if j%2 == 1 { // there are registers for two outputs at a time
				loop(fmt.Sprint("tap", j), width, 8, func(k Register) {
					for _, j := range []int{j - 1, j} {
						VADDPS(apply(VMULPS, at(taps[j], k), load(at(from[j], k))), sums[j], sums[j])
					}
				})
			}
		}
		for j, sum := range sums {
			halves[j] = XMM()
			VEXTRACTF128(U8(1), sum, halves[j])
			VADDPS(sum.AsX(), halves[j], halves[j])
		}
		VHADDPS(halves[1], halves[0], halves[0])
		VHADDPS(halves[3], halves[2], halves[2])
		VHADDPS(halves[2], halves[0], halves[0])
		VMOVUPS(halves[0], at(dst, i))
	})
	end()
}

func valueRange() {
	function("range", "func(x []float32) (low, high, poison float32)")
	x := base("x")
	Comment("The last 16 values come first, so the loop may leave out a group that is not whole.")
	last := length("x")
	SUBQ(U8(16), last)
	y, z := load(at(x, last)), load(at(x, last).Offset(32))
	low, high, poison := apply(VMINPS, y, z), apply(VMAXPS, y, z), apply(VADDPS, apply(VSUBPS, y, y), apply(VSUBPS, z, z))
	JZ(LabelRef("fold"))
	loop("group", last, 16, func(i Register) {
		a, b := load(at(x, i)), load(at(x, i).Offset(32))
		VMINPS(apply(VMINPS, a, b), low, low)
		VMAXPS(apply(VMAXPS, a, b), high, high)
		Comment("v-v is 0 for a finite v, and otherwise NaN.")
		VADDPS(apply(VADDPS, apply(VSUBPS, a, a), apply(VSUBPS, b, b)), poison, poison)
	})
	Label("fold")
	results := []Register{reduce(VMINPS, low), reduce(VMAXPS, high), reduce(VADDPS, poison)}
	VZEROUPPER()
	for i, r := range results {
		Store(r, ReturnIndex(i))
	}
	RET()
}

func modulus() {
	function("modulus", "func(dst, a, b []float32)")
	dst, a, b := base("dst"), base("a"), base("b")
	loop("group", length("dst"), 8, func(i Register) {
		u, v := load(at(a, i)), load(at(b, i))
		VMOVUPS(apply(VSQRTPS, apply(VADDPS, apply(VMULPS, u, u), apply(VMULPS, v, v))), at(dst, i))
	})
	end()
}

func squash() {
	function("squash", "func(x []float32, knee float32)")
	x, knee := base("x"), broadcast(Load(Param("knee"), XMM()))
	magnitude := broadcast(ConstData("magnitudeBits", U32(1<<31-1)))
	loop("group", length("x"), 8, func(i Register) {
		v := load(at(x, i))
		VMOVUPS(apply(VDIVPS, apply(VADDPS, knee, apply(VANDPS, magnitude, v)), v), at(x, i))
	})
	end()
}

func rectify() {
	function("rectify", "func(x []float32)")
	x, floor := base("x"), zero()
	loop("group", length("x"), 8, func(i Register) {
		VMOVUPS(apply(VMAXPS, floor, load(at(x, i))), at(x, i))
	})
	end()
}

func detrend() {
	function("detrend", "func(dst, x, knots []float32, spacing int)")
	dst, x, knots, lines := base("dst"), base("x"), base("knots"), length("knots")
	DECQ(lines)
	spacing, run := Load(Param("spacing"), GP64()), zero()
	VCVTSI2SSQ(spacing, run.AsX(), run.AsX())
	first := table("laneNumbers", F32(0), F32(1), F32(2), F32(3), F32(4), F32(5), F32(6), F32(7))
	eight := broadcast(ConstData("eight", F32(8)))
	loop("line", lines, 1, func(k Register) {
		from, slope, steps := broadcast(at(knots, k)), XMM(), YMM()
		VMOVSS(at(knots, k).Offset(4), slope)
		VSUBSS(from.AsX(), slope, slope)
		VDIVSS(run.AsX(), slope, slope)
		slopes := broadcast(slope)
		VMOVAPS(first, steps)
		loop("group", spacing, 8, func(j Register) {
			line := apply(VADDPS, from, apply(VMULPS, slopes, steps))
			VMOVUPS(apply(VSUBPS, line, load(at(x, j))), at(dst, j))
			VADDPS(eight, steps, steps)
		})
		LEAQ(at(x, spacing), x)
		LEAQ(at(dst, spacing), dst)
	})
	end()
}
