package delgado

import (
	"errors"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/numeric"
)

// principalAxes returns the fewest singular vectors of the traces, at least
// one, whose squared singular values hold the given share of the total.
func principalAxes(traces ecg.Vectors, energy float64) ([][]float32, error) {
	data := make([]float64, len(traces.Data))
	for i, v := range traces.Data {
		data[i] = float64(v)
	}
	var svd mat.SVD
	if !svd.Factorize(mat.NewDense(traces.Len(), traces.Dim, data), mat.SVDThinV) {
		return nil, errors.New("the singular value decomposition of the beats did not converge")
	}
	var v mat.Dense
	svd.VTo(&v)

	held := svd.Values(nil)
	floats.Mul(held, held)
	floats.CumSum(held, held)
	// The margin keeps an energy of 1 from counting axes that hold only rounding.
	wanted := min(energy, 1-1e-10) * held[len(held)-1]
	var axes [][]float32
	for h := 0; h == 0 || held[h-1] < wanted; h++ {
		axis := make([]float32, traces.Dim)
		for i := range axis {
			axis[i] = float32(v.At(i, h))
		}
		axes = append(axes, axis)
	}
	return axes, nil
}

// project returns each trace's coordinates on the axes. For a trace that took
// part in the decomposition these are the paper's σ·v.
func project(traces ecg.Vectors, axes [][]float32) ecg.Vectors {
	reduced := ecg.NewVectors(traces.Len(), len(axes))
	for beat := range traces.Len() {
		trace, row := traces.Row(beat), reduced.Row(beat)
		for h, axis := range axes {
			row[h] = numeric.DotInOrder(trace, axis)
		}
	}
	return reduced
}
