// Package gp answers a yes-or-no question about beats with a Gaussian process
// and a probit likelihood, fitted by expectation propagation (Rasmussen and
// Williams, "Gaussian Processes for Machine Learning", 2006, chapter 3).
//
// Its loops run across beats through package vec, and products are converted
// before they are added, so that every processor gives the same bits.
package gp

import (
	"github.com/keybeat/keybeat/pkg/internal/column"
	"github.com/keybeat/keybeat/pkg/internal/vec"
	"github.com/keybeat/keybeat/pkg/numeric"
)

// bumps is the number of local terms in a kernel.
const bumps = 2

// A Term is what a prior believes of one group of columns.
type Term struct {
	// Mean is the expected slope along the column, and Spread its deviation
	// from one patient to the next. A group of several columns has no Mean.
	Mean, Spread float32
	// Bumps holds the inverse of the width of each bump along the columns.
	Bumps [bumps]float32
}

// A Prior is the belief about a patient before any label. It has a Term for
// each of column.Groups, and then one for the constant, whose Bumps are the
// bumps' heights h. With x and y two beats and a constant of 1 appended,
//
//	mean(x)          = Σ Mean·x
//	covariance(x, y) = Σ Spread²·x·y + Σ over bumps of h² / (1 + Σ Bumps²·(x−y)²)
type Prior []Term

// The rows of a tile after its columns.
const (
	onesRow  = column.Dim
	normRow  = onesRow + 1     // for each bump, the weighted squares of a beat
	bumpRow  = normRow + bumps // for each bump, how far it has fallen, from 0 to 1
	tileRows = bumpRow + bumps
)

// A Kernel is a Prior laid out by column.
type Kernel struct {
	mean, linear [onesRow + 1]float32
	widths       [bumps][column.Dim]float32
	heights      [bumps]float32
}

// NewKernel lays out p, with every weight squared.
func NewKernel(p Prior) *Kernel {
	k, constant := new(Kernel), p[len(p)-1]
	for g, group := range column.Groups() {
		for c := group.First; c < group.First+group.Len; c++ {
			k.mean[c], k.linear[c] = p[g].Mean, p[g].Spread*p[g].Spread
			for b, w := range p[g].Bumps {
				k.widths[b][c] = w * w
			}
		}
	}
	k.mean[onesRow], k.linear[onesRow] = constant.Mean, constant.Spread*constant.Spread
	for b, h := range constant.Bumps {
		k.heights[b] = float32(h * h)
		k.linear[onesRow] += k.heights[b]
	}
	return k
}

// A query holds the weights that turn a tile's rows into covariances with one beat.
type query struct {
	distances [bumps][bumpRow]float32
	sum       [tileRows]float32
}

func (k *Kernel) query(x []float32) (q query) {
	for b := range bumps {
		for c, v := range x {
			q.distances[b][c] = -2 * k.widths[b][c] * v
		}
		q.distances[b][onesRow] = -numeric.Dot(x, q.distances[b][:]) / 2
		q.distances[b][normRow+b] = 1
		q.sum[bumpRow+b] = -k.heights[b]
	}
	for c, v := range x {
		q.sum[c] = k.linear[c] * v
	}
	q.sum[onesRow] = k.linear[onesRow]
	return q
}

// covariances sets dst, as long as a row, from a tile that is bound to the query's kernel.
func (q *query) covariances(dst []float32, t *Tile) {
	for b := range bumps {
		vec.Combine(t.row(bumpRow+b), t.rows, q.distances[b][:], t.stride)
		vec.Squash(t.row(bumpRow+b), 1)
	}
	vec.Combine(dst, t.rows, q.sum[:], t.stride)
}

// bind readies a tile for this kernel's queries, and returns the prior's mean
// and variance at each beat.
func (k *Kernel) bind(t *Tile) (mean, variance []float32) {
	for b := range bumps {
		vec.Combine(t.row(normRow+b), t.squares, k.widths[b][:], t.stride)
	}
	mean, variance = make([]float32, t.stride), make([]float32, t.stride)
	vec.Combine(mean, t.rows, k.mean[:], t.stride)
	vec.Combine(variance, t.squares, k.linear[:], t.stride)
	return mean, variance
}
