package adaptivev1

import (
	"github.com/keybeat/keybeat/internal/base/vec"
	"github.com/keybeat/keybeat/pkg/internal/beat"
	"github.com/keybeat/keybeat/pkg/internal/exact"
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
// the most energy, as the first columns of a matrix of dim rows of vec.Columns.
func principalAxes(n, dim, count int, row func(i int) []float32) []float32 {
	moments := make([]float32, dim*dim)
	for _, i := range beat.Sample(n, axesSampleBeats) {
		x := row(i)
		for k, v := range x {
			vec.Accumulate(moments[k*dim:][:dim], v, x)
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
	return padded(dim, count, func(row, column int) float32 { return axes[column*dim+row] })
}

// padded returns a matrix whose rows are filled up with zeros to vec.Columns. A product
// with it takes less time than one with the few columns that count.
func padded(rows, columns int, entry func(row, column int) float32) []float32 {
	matrix := make([]float32, rows*vec.Columns)
	for k := range rows * columns {
		matrix[k/columns*vec.Columns+k%columns] = entry(k/columns, k%columns)
	}
	return matrix
}

// project sets dst to the first columns of x times a padded matrix.
func project(dst, x, matrix []float32) {
	var product [vec.Columns]float32
	vec.Combine(product[:], matrix, x, vec.Columns)
	copy(dst, product[:])
}
