package main

import (
	"github.com/keybeat/keybeat/pkg/kmeans/gen/layout"
	"github.com/keybeat/keybeat/tools/neon"
)

// blockVectors is the number of vectors that hold a word for each point of a block.
const blockVectors = layout.Block / 4

// A routine is a function whose first argument is a state.
type routine struct {
	*neon.Func
	file  *neon.File
	state neon.X
}

func newRoutine(file *neon.File, name string) routine {
	f := file.Func(name + "NEON")
	return routine{f, file, f.Arg("s")}
}

func (r routine) offset(field string) int { return r.file.Offset("state", field) }

// field returns a register with an int of the state, or with the address of a slice's elements.
func (r routine) field(name string) neon.X { return r.load(r.offset(name)) }

// length returns a register with the length of a slice of the state.
func (r routine) length(name string) neon.X { return r.load(r.offset(name) + 8) }

func (r routine) load(offset int) neon.X {
	x := r.X()
	r.Op("ldr %v, [%v, #%d]", x, r.state, offset)
	return x
}

// scaled multiplies x by 2 to the power of shift.
func (r routine) scaled(x neon.X, shift int) neon.X {
	r.Op("lsl %v, %v, #%d", x, x, shift)
	return x
}

// copy returns a register with the value of x.
func (r routine) copy(x neon.X) neon.X {
	to := r.X()
	r.Op("mov %v, %v", to, x)
	return to
}

// constant returns a register with a value that one instruction can make.
func (r routine) constant(value int) neon.X {
	x := r.X()
	r.Op("mov %s, #%d", x.W(), value)
	return x
}

// word returns a register with the word at an address.
func (r routine) word(address string, operands ...any) neon.X {
	x := r.X()
	r.Op("ldr %s, "+address, append([]any{x.W()}, operands...)...)
	return x
}

func (r routine) mask() neon.X { return r.word("[%v, #%d]", r.state, r.offset("mask")) }

// spread returns a vector with the word in x in every lane.
func (r routine) spread(x neon.X) neon.V {
	v := r.V()
	r.Op("dup %v.4s, %s", v, x.W())
	return v
}

// row returns the address of row i of a table.
func (r routine) row(table, i, rowBytes neon.X) neon.X {
	x := r.X()
	r.Op("madd %v, %v, %v, %v", x, i, rowBytes, table)
	return x
}

// loadBlock returns the words of the block at an address.
func (r routine) loadBlock(at neon.X) []neon.V {
	words := r.Vs(blockVectors)
	r.Op("ld1 %s, [%v]", neon.List(words, "4s"), at)
	return words
}

// nextBlock is loadBlock, and advances the address past the block.
func (r routine) nextBlock(at neon.X) []neon.V {
	words := r.Vs(blockVectors)
	r.Op("ld1 %s, [%v], #%d", neon.List(words, "4s"), at, layout.BlockBytes)
	return words
}

// storeBlock stores the words of a block, and advances the address past it.
func (r routine) storeBlock(words []neon.V, at neon.X) {
	r.Op("st1 %s, [%v], #%d", neon.List(words, "4s"), at, layout.BlockBytes)
}

// most returns a block of the largest int32.
func (r routine) most() []neon.V {
	words := r.Vs(blockVectors)
	for _, v := range words {
		r.Op("mvni %v.4s, #0x80, lsl #24", v)
	}
	return words
}

// each emits an operation on words for each vector of a block: dst = dst op x.
func (r routine) each(op string, dst, x []neon.V) {
	for i, v := range dst {
		r.Op("%s %v.4s, %v.4s, %v.4s", op, v, v, x[i])
	}
}

// name writes cluster over the masked bits of scores.
func (r routine) name(scores []neon.V, cluster, mask neon.V) {
	for _, v := range scores {
		r.Op("bit %v.16b, %v.16b, %v.16b", v, cluster, mask)
	}
}

// multiply emits smlal or smlsl for eight values of 16 bits and two vectors of sums.
func (r routine) multiply(op string, sums []neon.V, a, b neon.V) {
	r.Op("%s %v.4s, %v.4h, %v.4h", op, sums[0], a, b)
	r.Op("%s2 %v.4s, %v.8h, %v.8h", op, sums[1], a, b)
}

// zeros returns n vectors of 0.
func (r routine) zeros(n int) []neon.V {
	vectors := r.Vs(n)
	for _, v := range vectors {
		r.Op("movi %v.2d, #0", v)
	}
	return vectors
}

// unlessCrossed branches to a label unless state.crossed is set.
func (r routine) unlessCrossed(label string) {
	r.Scope(func() {
		crossed := r.X()
		r.Op("ldrb %s, [%v, #%d]", crossed.W(), r.state, r.offset("crossed"))
		r.Op("cbz %s, %s", crossed.W(), label)
	})
}

// counted returns the number of values in a row: the features and the count.
func (r routine) counted() neon.X {
	n := r.field("dim")
	r.Op("add %v, %v, #1", n, n)
	return n
}
