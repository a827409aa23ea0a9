package vec

import (
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestSortColumns(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rows, width := rapid.IntRange(0, 35).Draw(t, "rows"), rapid.IntRange(1, 20).Draw(t, "width")
		x := values(t, rows*width)
		check(t, len(x), func(dst []float32) { copy(dst, x); SortColumns(dst, width) }, func(i int) float32 {
			column := make([]float32, rows)
			for r := range column {
				column[r] = x[r*width+i%width]
			}
			slices.Sort(column)
			return column[i/width]
		})
	})
}
