package main

import (
	"github.com/keybeat/keybeat/pkg/kmeans/gen/layout"
	"github.com/keybeat/keybeat/tools/neon"
)

// featureBytes is the size of one feature of a block in the columns. Unlike the
// kernels of x86-64, this one keeps the two features of a word apart.
const featureBytes = layout.BlockBytes / 2

// gather turns rows into columns, eight points and eight features at a time.
func gather(file *neon.File) {
	r := newRoutine(file, "gather")
	points, ahead, rows, rowBytes := r.field("points"), r.field("ahead"), r.field("rows"), r.scaled(r.field("width"), 1)
	columns, stride, lengths, values := r.field("columns"), blockStride(r), r.field("lengths"), r.counted()
	r.Loop("block", r.length("least"), layout.Block, func() {
		for half := range 2 {
			r.Scope(func() {
				var from [8]neon.X
				for i := range from {
					from[i] = r.word("[%v], #4", ahead)
					r.Op("madd %v, %v, %v, %v", from[i], from[i], rowBytes, rows)
					r.Op("prfm pldl1keep, [%v]", from[i])
					r.Op("ldr %s, [%v], #4", from[i].W(), points)
					r.Op("madd %v, %v, %v, %v", from[i], from[i], rowBytes, rows)
				}
				squares := turn(r, from, columns, 16*half, values)
				uncross(r, squares, columns, 16*half)
				r.Op("st1 %s, [%v], #32", neon.List(squares, "4s"), lengths)
			})
		}
		r.Op("add %v, %v, %v", columns, columns, stride)
	})
}

// blockStride returns the bytes from one block of the columns to the next.
func blockStride(r routine) neon.X { return r.scaled(r.field("depth"), 6) }

// turn stores eight rows at an offset in a block of the columns. It returns half their squared lengths.
func turn(r routine, rows [8]neon.X, columns neon.X, offset int, values neon.X) []neon.V {
	squares, out := r.zeros(2), r.copy(columns)
	r.Loop("features", values, 8, func() {
		x, spare := r.Vs(8), r.Vs(8)
		for i, row := range rows {
			r.Op("ldr %s, [%v], #16", x[i].Q(), row)
		}
		// Three perfect shuffles transpose eight by eight.
		for range 3 {
			for i := range 4 {
				r.Op("zip1 %v.8h, %v.8h, %v.8h", spare[2*i], x[i], x[i+4])
				r.Op("zip2 %v.8h, %v.8h, %v.8h", spare[2*i+1], x[i], x[i+4])
			}
			x, spare = spare, x
		}
		for j, feature := range x {
			r.Op("str %s, [%v, #%d]", feature.Q(), out, offset+j*featureBytes)
			r.multiply("smlal", squares, feature, feature)
		}
		r.Op("add %v, %v, #%d", out, out, 8*featureBytes)
	})
	for _, v := range squares {
		r.Op("ushr %v.4s, %v.4s, #1", v, v)
	}
	return squares
}

// uncross takes from sums the products of eight points' crossed features, if the state has any.
func uncross(r routine, sums []neon.V, columns neon.X, offset int) {
	plain, a, b := r.NewLabel("plain"), r.V(), r.V()
	r.unlessCrossed(plain)
	for _, j := range crossedFeatures() {
		r.Op("ldr %s, [%v, #%d]", a.Q(), columns, offset+j*featureBytes)
		r.Op("ldr %s, [%v, #%d]", b.Q(), columns, offset+(j+2)*featureBytes)
		r.multiply("smlsl", sums, a, b)
	}
	r.Label(plain)
}

// crossedFeatures lists each feature that is crossed with the one two places on.
func crossedFeatures() (features []int) {
	for word := layout.FirstCrossed; word < layout.CrossedWords; word += 2 {
		features = append(features, 2*word, 2*word+1)
	}
	return features
}
