package gp

import (
	"slices"

	"github.com/keybeat/keybeat/pkg/ecg"
)

// lanes is the multiple of which package vec likes its lengths.
const lanes = 32

// A Tile holds some beats a column a row, so that loops can run across beats.
// The zero value is empty, and its memory is reused.
type Tile struct {
	vectors ecg.Vectors
	beats   []int
	stride  int
	// squares holds the squares of the rows up to onesRow.
	rows, squares []float32
	// scratch serves Model.Predict.
	scratch []float32
}

// Load takes these beats of v, which has the columns of package column.
func (t *Tile) Load(v ecg.Vectors, beats []int) *Tile {
	t.vectors, t.beats, t.stride = v, beats, (len(beats)+lanes-1)/lanes*lanes
	t.rows, t.squares = resize(t.rows, tileRows*t.stride), resize(t.squares, (onesRow+1)*t.stride)
	clear(t.rows)
	for i, beat := range beats {
		for c, x := range v.Row(beat) {
			t.rows[c*t.stride+i] = x
		}
		t.rows[onesRow*t.stride+i] = 1
	}
	for i, x := range t.rows[:len(t.squares)] {
		t.squares[i] = x * x
	}
	return t
}

func (t *Tile) row(r int) []float32 { return t.rows[r*t.stride:][:t.stride] }

func (t *Tile) vector(i int) []float32 { return t.vectors.Row(t.beats[i]) }

// resize returns n values, in the memory of s if that is large enough.
func resize(s []float32, n int) []float32 { return slices.Grow(s[:0], n)[:n] }
