package adaptivev1

import (
	"github.com/keybeat/keybeat/pkg/internal/beat"
	"github.com/keybeat/keybeat/pkg/internal/exact"
	"github.com/keybeat/keybeat/pkg/internal/vec"
	"github.com/keybeat/keybeat/pkg/numeric"
)

const (
	// axesSampleBeats are enough to find the leading axes.
	axesSampleBeats = 2048
	// axesRidge, a share of all the energy, leaves axes to spare for a shape too
	// rare to be in the sample.
	axesRidge = 1e-4
	// axesRounds is fixed, as the axes need only span the leading directions.
	axesRounds = 30
)

// principalAxes returns the count directions in which a sample of n rows has
// the most energy, as the columns of a dim×count matrix.
func principalAxes(n, dim, count int, row func(i int) []float32) []float32 {
	moments := make([]float32, dim*dim)
	for _, i := range beat.Sample(n, axesSampleBeats) {
		x := row(i)
		for k, v := range x {
			exact.AddScaled(moments[k*dim:][:dim], v, x)
		}
	}
	var trace float32
	for k := range dim {
		trace += moments[k*(dim+1)]
	}
	exact.Scale(moments, 1/(trace+beat.Tiny))
	for k := range dim {
		moments[k*(dim+1)] += axesRidge
	}

	// Orthogonal iteration, from a fixed start that is in no special position.
	axes := beat.Series(count*dim, func(k int) float32 { return float32(uint32(k*k)*0x9e3779b9>>24) - 127.5 })
	product := make([]float32, dim)
	for range axesRounds {
		for a := range count {
			axis := axes[a*dim:][:dim]
			vec.Combine(product, moments, axis, dim)
			for b := range a {
				exact.AddScaled(product, -numeric.Dot(product, axes[b*dim:]), axes[b*dim:])
			}
			exact.Scale(product, 1/vec.Sqrt(exact.Energy(product)+1e-30))
			copy(axis, product)
		}
	}
	return beat.Series(dim*count, func(k int) float32 { return axes[k%count*dim+k/count] })
}
