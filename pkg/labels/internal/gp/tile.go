package gp

import (
	"slices"

	"github.com/keybeat/keybeat/internal/base/vec"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/internal/exact"
)

// lanes is the multiple of which package vec likes its lengths.
const lanes = 32

// A Table has a row for each beat: its vector, and then its Extra columns, if any.
type Table struct{ Vectors, Extra ecg.Vectors }

func (t Table) dim() int { return t.Vectors.Dim + t.Extra.Dim }

// A Tile holds some beats a column per row, so that loops can run across beats.
// The zero value is empty, and its memory is reused.
type Tile struct {
	beats []int
	// first and last are the least and the greatest of the beats.
	first, last, dim, stride int
	// After the columns, rows has a row of ones. For each bump it then has a row of the
	// beats' weighted squares, and for each again one of how far it has fallen, from 0 to 1.
	// squares holds the squares of the rows up to the ones.
	rows, squares []float32
	// These serve Model.Predict.
	scratch, support []float32
}

// Load takes these beats of a table, of which there is at least one.
func (t *Tile) Load(table Table, beats []int) *Tile {
	t.beats, t.dim, t.stride = beats, table.dim(), (len(beats)+lanes-1)/lanes*lanes
	t.rows, t.squares = resize(t.rows, (t.dim+1+2*bumps)*t.stride), resize(t.squares, (t.dim+1)*t.stride)
	clear(t.rows)
	t.first, t.last = slices.Min(beats), slices.Max(beats)
	for i, beat := range beats {
		for c, x := range table.Vectors.Row(beat) {
			t.rows[c*t.stride+i] = x
		}
		for c, x := range table.Extra.Row(beat) {
			t.rows[(table.Vectors.Dim+c)*t.stride+i] = x
		}
		t.rows[t.dim*t.stride+i] = 1
	}
	for i, x := range t.rows[:len(t.squares)] {
		t.squares[i] = x * x
	}
	return t
}

func (t *Tile) row(r int) []float32 { return t.rows[r*t.stride:][:t.stride] }

func (t *Tile) norms(bump int) []float32 { return t.row(t.dim + 1 + bump) }

func (t *Tile) fallen(bump int) []float32 { return t.row(t.dim + 1 + bumps + bump) }

// A Support sums, for each beat of a tile, the examples with one answer. Each counts by
// how like the beat it is: in Weighted times its weight, and in Plain without.
type Support struct{ Weighted, Plain []float32 }

// Support returns that of an answer, after the latest prediction.
func (t *Tile) Support(yes bool) Support {
	sums := t.support
	if yes {
		sums = sums[2*t.stride:]
	}
	return Support{sums[:t.stride], sums[t.stride:][:t.stride]}
}

// addSupport adds the example whose covariances were worked out last. It overwrites
// the rows of the bumps.
func (t *Tile) addSupport(yes bool, weight float32) {
	like, second := t.fallen(0), t.fallen(1)
	for i, first := range like {
		like[i] = exact.Square((1 - first) * (1 - second[i]))
	}
	vec.Accumulate(t.Support(yes).Weighted, weight, like)
	vec.Accumulate(t.Support(yes).Plain, 1, like)
}

// vector returns a copy of the columns of the tile's i-th beat.
func (t *Tile) vector(i int) []float32 {
	x := make([]float32, t.dim)
	for c := range x {
		x[c] = t.rows[c*t.stride+i]
	}
	return x
}

// resize returns n values, in the memory of s if that is large enough.
func resize(s []float32, n int) []float32 { return slices.Grow(s[:0], n)[:n] }
