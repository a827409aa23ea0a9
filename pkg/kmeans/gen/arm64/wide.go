package main

import (
	"github.com/keybeat/keybeat/pkg/kmeans/gen/layout"
	"github.com/keybeat/keybeat/tools/neon"
)

// distances has a centroid in each lane, so it adds in the order of its twin.
func distances(file *neon.File) {
	r := routine{Func: file.Func("distancesNEON")}
	dst, centroids, point, dim, columns := r.Arg("dst_base"), r.Arg("dst_len"), r.Arg("point_base"), r.Arg("point_len"), r.Arg("columns_base")
	r.Loop("group", centroids, layout.Group, func() {
		sums, at := r.zeros(layout.Group/2), r.copy(point)
		r.Loop("feature", dim, 1, func() {
			x := r.V()
			r.Op("ld1r {%v.2s}, [%v], #4", x, at)
			r.Op("fcvtl %v.2d, %v.2s", x, x)
			for i, d := range r.nextBlock(columns) {
				r.Op("fsub %v.2d, %v.2d, %v.2d", d, x, d)
				r.Op("fmul %v.2d, %v.2d, %v.2d", d, d, d)
				r.Op("fadd %v.2d, %v.2d, %v.2d", sums[i], sums[i], d)
			}
		})
		r.storeBlock(sums, dst)
	})
}
