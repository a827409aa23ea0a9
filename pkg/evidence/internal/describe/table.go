package describe

import (
	"github.com/keybeat/keybeat/internal/base/reuse"
	"github.com/keybeat/keybeat/internal/base/vec"
)

// A table has a row for each beat, in which some of its waves lie side by side. One
// pass of a vector routine then takes them all, or one wave of many beats.
type table struct {
	values        []float32
	length, width int // of a wave, and of a row with its padding
}

// reset makes room for so many waves of each beat, all of zeros.
func (t *table) reset(beats, waves, length int) {
	t.length, t.width = length, wholeColumns(waves*length)
	t.values = reuse.Zeros(t.values, beats*t.width)
}

func wholeColumns(n int) int { return (n + vec.Columns - 1) / vec.Columns * vec.Columns }

func (t *table) row(beat int) []float32 { return t.values[beat*t.width:][:t.width] }

func (t *table) wave(beat, wave int) []float32 { return t.row(beat)[wave*t.length:][:t.length] }

// rows returns one wave of each beat from the first on.
func (t *table) rows(first, wave int) vec.Rows {
	return vec.Rows{Data: t.values[first*t.width+wave*t.length:], Stride: t.width}
}
