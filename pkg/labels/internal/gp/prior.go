// Package gp answers a yes-or-no question about beats with a Gaussian process
// and a probit likelihood, fitted by expectation propagation (Rasmussen and
// Williams, "Gaussian Processes for Machine Learning", 2006, chapter 3).
//
// Its loops run across beats through package vec, and products are converted
// before they are added, so that every processor gives the same bits.
package gp

import (
	"github.com/keybeat/keybeat/internal/base/vec"
	"github.com/keybeat/keybeat/pkg/internal/column"
	"github.com/keybeat/keybeat/pkg/internal/exact"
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
// each group of its Form, and then one for the constant, whose Bumps are the
// bumps' heights h. With x and y two beats and a constant of 1 appended,
//
//	mean(x)          = Σ Mean·x
//	covariance(x, y) = Σ Spread²·x·y + Σ over bumps of h² / (1 + Σ Bumps²·(x−y)²)
type Prior []Term

// A Form is what a Prior needs besides its numbers.
type Form struct {
	// Groups covers the columns.
	Groups []column.Group
	// If AnchorScale is not 0, it takes the place of the means: with no label, a beat's
	// z-score is AnchorScale times its column Anchor.
	Anchor      int
	AnchorScale float32
	// Beats that are alike under the first bump, and within about NearBeats of each
	// other, share a further variance of Near.
	Near, NearBeats float32
}

// A Kernel is a Prior laid out by column, with the constant last.
type Kernel struct {
	Form
	mean, linear []float32
	widths       [bumps][]float32
	heights      [bumps]float32
}

// NewKernel lays out p, with every weight squared.
func NewKernel(p Prior, f Form) *Kernel {
	k, constant := &Kernel{Form: f}, p[len(p)-1]
	for g, group := range f.Groups {
		for range group.Len {
			k.mean, k.linear = append(k.mean, p[g].Mean), append(k.linear, p[g].Spread*p[g].Spread)
			for b, w := range p[g].Bumps {
				k.widths[b] = append(k.widths[b], w*w)
			}
		}
	}
	shared := float32(constant.Spread * constant.Spread)
	for b, h := range constant.Bumps {
		k.heights[b] = float32(h * h)
		shared += k.heights[b]
	}
	k.mean, k.linear = append(k.mean, constant.Mean), append(k.linear, shared)
	return k
}

// A query holds the weights that turn a tile's rows into covariances with one beat.
type query struct {
	*Kernel
	beat      int
	distances [bumps][]float32
	sum       []float32
}

// query returns that of the i-th beat of a tile.
func (k *Kernel) query(t *Tile, i int) query {
	x, ones := t.vector(i), t.dim
	q := query{Kernel: k, beat: t.beats[i], sum: make([]float32, ones+1+2*bumps)}
	for b := range bumps {
		q.distances[b] = make([]float32, ones+1+bumps)
		for c, v := range x {
			q.distances[b][c] = -2 * k.widths[b][c] * v
		}
		q.distances[b][ones] = -numeric.Dot(x, q.distances[b]) / 2
		q.distances[b][ones+1+b] = 1
		q.sum[ones+1+bumps+b] = -k.heights[b]
	}
	for c, v := range x {
		q.sum[c] = k.linear[c] * v
	}
	q.sum[ones] = k.linear[ones]
	return q
}

// covariances sets dst, as long as a row, from a tile that is bound to the query's kernel.
func (q *query) covariances(dst []float32, t *Tile) {
	for b := range bumps {
		vec.Combine(t.fallen(b), t.rows, q.distances[b], t.stride)
		vec.Squash(t.fallen(b), 1)
	}
	vec.Combine(dst, t.rows, q.sum, t.stride)
	// From so many NearBeats apart, what two beats share is too little to work out.
	const farthest = 16
	reach := int(farthest * q.NearBeats)
	if q.Near == 0 || q.beat < t.first-reach || q.beat > t.last+reach {
		return
	}
	for i, fallen := range t.fallen(0)[:len(t.beats)] {
		if apart := t.beats[i] - q.beat; apart >= -reach && apart <= reach {
			dst[i] += q.Near * (1 - fallen) / (1 + exact.Square(float32(apart)/q.NearBeats))
		}
	}
}

// bind readies a tile for this kernel's queries, and returns the prior's mean
// and variance at each beat.
func (k *Kernel) bind(t *Tile) (mean, variance []float32) {
	for b := range bumps {
		vec.Combine(t.norms(b), t.squares, k.widths[b], t.stride)
	}
	mean, variance = make([]float32, t.stride), make([]float32, t.stride)
	vec.Combine(variance, t.squares, k.linear, t.stride)
	if k.AnchorScale == 0 {
		vec.Combine(mean, t.rows, k.mean, t.stride)
		return mean, variance
	}
	for i, anchor := range t.row(k.Anchor) {
		variance[i] += k.Near
		mean[i] = float32(k.AnchorScale * anchor * vec.Sqrt(1+variance[i]))
	}
	return mean, variance
}
