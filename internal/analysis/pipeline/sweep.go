package pipeline

import (
	"context"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/kmeans"
)

// SweepFrame is pass 1 on the points of the frame with that number.
func SweepFrame(ctx context.Context, points ecg.Vectors, number int, o Options) (kmeans.Result, error) {
	return kmeans.Sweep(ctx, points, kmeans.Options{
		Ks: kmeans.Range(o.KMin, o.KMax), Runs: o.Runs, Alpha: o.Alpha, Seed: o.Seed, Frame: int64(number),
	})
}

// MasterKs returns the values of K that pass 2 tries.
func MasterKs(o Options) []int {
	return kmeans.Ladder(o.KMin, MethodOf(o).mostMasters(o.Budget))
}

// Leading returns the first dim columns of v, which are the points that the
// two passes cluster. It copies only if there are more.
func Leading(v ecg.Vectors, dim int) ecg.Vectors {
	if dim == v.Dim {
		return v
	}
	out := ecg.NewVectors(v.Len(), dim)
	for i := range v.Len() {
		copy(out.Row(i), v.Row(i))
	}
	return out
}
