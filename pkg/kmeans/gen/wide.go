package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/keybeat/keybeat/pkg/kmeans/gen/layout"
)

// distances has a centroid in each lane, so it adds in the order of its twin.
func distances(v isa) {
	Implement("distances" + v.name)
	dst, point, columns := get(address(Param("dst").Base())), get(address(Param("point").Base())), get(address(Param("columns").Base()))
	dim := get(address(Param("point").Len()))
	loop("group", layout.Group, address(Param("dst").Len()), func(c reg.GPVirtual) {
		sums := v.vectors(8 * layout.Group / v.bytes())
		for _, sum := range sums {
			VXORPD(sum, sum, sum)
		}
		loop("feature", 1, dim, func(j reg.GPVirtual) {
			x := v.spread(at(point, j, 4))
			VCVTPS2PD(x.AsX(), x)
			for i, sum := range sums {
				d := v.vector()
				VSUBPD(Mem{Base: columns, Disp: i * v.bytes()}, x, d)
				VMULPD(d, d, d)
				VADDPD(d, sum, sum)
			}
			ADDQ(U8(8*layout.Group), columns)
		})
		for i, sum := range sums {
			VMOVUPD(sum, at(dst, c, 8).Offset(i*v.bytes()))
		}
	})
	finish()
}
