package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/gotypes"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// An isa is an instruction set, with the operations in which the two differ.
type isa struct {
	name     string
	wide     bool // AVX-512
	lanes    int  // 32-bit lanes in a vector
	twos     int  // vectors of points for which the registers hold two values each
	clusters int  // centroids of which the registers hold a section
	vector   func() reg.VecVirtual
	// places holds lane numbers: for AVX-512 all of them, and for AVX2, at
	// eight bytes for each 8-bit mask, those whose bit is set.
	places Mem
}

func newAVX512() isa {
	places := GLOBL("lanes", RODATA|NOPTR)
	for lane := range 16 {
		DATA(4*lane, U32(lane))
	}
	return isa{"AVX512", true, 16, 10, 2, ZMM, places}
}

func newAVX2() isa {
	places := GLOBL("setLanes", RODATA|NOPTR)
	for mask := range 256 {
		var lanes uint64
		for lane := 7; lane >= 0; lane-- {
			if mask>>lane&1 == 1 {
				lanes = lanes<<8 | uint64(lane)
			}
		}
		DATA(8*mask, U64(lanes))
	}
	return isa{"AVX2", false, 8, 5, 1, YMM, places}
}

func (v isa) bytes() int { return 4 * v.lanes }

func (v isa) vectors(n int) []reg.VecVirtual {
	all := make([]reg.VecVirtual, n)
	for i := range all {
		all[i] = v.vector()
	}
	return all
}

func (v isa) copy(from, to Op) {
	if v.wide {
		VMOVDQU32(from, to)
	} else {
		VMOVDQU(from, to)
	}
}

func (v isa) load(from Mem) reg.VecVirtual {
	to := v.vector()
	v.copy(from, to)
	return to
}

// and clears the bits of x that are not set in mask.
func (v isa) and(mask, x reg.VecVirtual) {
	if v.wide {
		VPANDD(mask, x, x)
	} else {
		VPAND(mask, x, x)
	}
}

// spread returns a vector with the word at from in every lane.
func (v isa) spread(from Mem) reg.VecVirtual {
	to := v.vector()
	VPBROADCASTD(from, to)
	return to
}

// spreadRegister is spread from a general register.
func (v isa) spreadRegister(from reg.GPVirtual) reg.VecVirtual {
	to := v.vector()
	if v.wide {
		VPBROADCASTD(from.As32(), to)
	} else {
		VMOVD(from.As32(), to.AsX())
		VPBROADCASTD(to.AsX(), to)
	}
	return to
}

// constant returns a vector with x in every lane.
func (v isa) constant(x int32) reg.VecVirtual {
	word := GP64()
	MOVL(U32(x), word.As32())
	return v.spreadRegister(word)
}

// dot adds to each lane of sum the dot product of two pairs of int16.
func (v isa) dot(a Op, b, sum reg.VecVirtual) {
	if v.wide {
		VPDPWSSD(a, b, sum)
		return
	}
	product := v.vector()
	VPMADDWD(a, b, product)
	VPADDD(product, sum, sum)
}

// namer returns a function that writes cluster over the masked bits of scores.
// It may change cluster.
func (v isa) namer(mask, cluster reg.VecVirtual) func(scores reg.VecVirtual) {
	if v.wide {
		const secondPicksThird = 0xb8
		return func(scores reg.VecVirtual) { VPTERNLOGD(U8(secondPicksThird), cluster, mask, scores) }
	}
	VPAND(mask, cluster, cluster)
	return func(scores reg.VecVirtual) {
		VPANDN(scores, mask, scores)
		VPOR(cluster, scores, scores)
	}
}

// total returns the sum of the lanes of x. It changes x.
func (v isa) total(x reg.VecVirtual) reg.GPVirtual {
	other, sum := YMM(), GP32()
	if v.wide {
		VEXTRACTI32X8(U8(1), x, other)
		VPADDD(other, x.AsY(), x.AsY())
	}
	VEXTRACTI128(U8(1), x.AsY(), other.AsX())
	VPADDD(other.AsX(), x.AsX(), x.AsX())
	for _, swap := range []U8{0x4e, 0xb1} {
		VPSHUFD(swap, x.AsX(), other.AsX())
		VPADDD(other.AsX(), x.AsX(), x.AsX())
	}
	VMOVD(x.AsX(), sum)
	return sum
}

// A state is a function's first argument.
type state struct{ gotypes.Component }

// function starts the named function for v.
func (v isa) function(name string) state {
	Implement(name + v.name)
	return state{Dereference(Param("s"))}
}

func address(c gotypes.Component) Mem {
	basic, err := c.Resolve()
	if err != nil {
		panic(err)
	}
	return basic.Addr
}

// field, base and length return the places of a field and of a slice's parts.
func (s state) field(name string) Mem  { return address(s.Field(name)) }
func (s state) base(name string) Mem   { return address(s.Field(name).Base()) }
func (s state) length(name string) Mem { return address(s.Field(name).Len()) }

// get returns a new register holding a 64-bit value.
func get(from Op) reg.GPVirtual {
	to := GP64()
	MOVQ(from, to)
	return to
}

// get32 returns a new register holding a 32-bit value that is not negative.
func get32(from Mem) reg.GPVirtual {
	to := GP64()
	MOVL(from, to.As32())
	return to
}

func zero() reg.GPVirtual {
	r := GP64()
	XORL(r.As32(), r.As32())
	return r
}

// row returns the address of row i of a table with elements of the given size.
func row(table, i, length Op, size uint8) reg.GPVirtual {
	offset, start := get(i), get(table)
	IMULQ(length, offset)
	LEAQ(at(start, offset, size), offset)
	return offset
}

func at(base, index reg.Register, scale uint8) Mem {
	return Mem{Base: base, Index: index, Scale: scale}
}

var labels int

func newLabel(name string) string {
	labels++
	return fmt.Sprintf("%s%d", name, labels)
}

// loop emits: for i = 0; ; { body(i); if i += step; i >= limit { break } }.
func loop(name string, step int, limit Op, body func(i reg.GPVirtual)) {
	i, top := zero(), newLabel(name)
	Label(top)
	body(i)
	ADDQ(U32(step), i)
	CMPQ(i, limit)
	JL(LabelRef(top))
}

func finish(result ...reg.Register) {
	for i, r := range result {
		Store(r, ReturnIndex(i))
	}
	VZEROUPPER()
	RET()
}
