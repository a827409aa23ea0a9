// Package dtw compares series by dynamic time warping.
//
// The distance between two series is the least sum of squared differences
// along a path that pairs their first samples, pairs their last samples, and
// advances in one series or both at each step. The path stays within a band
// around the straight line between its ends. The band's radius is counted in
// samples of the shorter series: 0 allows no warping beyond what a difference
// in length needs, and the length of that series allows any.
//
// [Distance] is the plain computation. A [Matcher] gives the same numbers, bit
// for bit, and is much faster where only close series matter.
package dtw

import "math"

var inf = float32(math.Inf(1))

// Distance returns the distance between a and b within a band of the given
// radius. Two empty series are at distance 0, and an empty one is infinitely
// far from any other. The samples must be finite.
func Distance(a, b []float32, radius int) float32 {
	if len(a) == 0 || len(b) == 0 {
		return emptyDistance(a, b)
	}
	above, row := firstRows(make([]float32, 2*(len(b)+1)))
	for i, s := range band(len(a), len(b), radius) {
		advance(row, above, a[i], b, s)
		above, row = row, above
	}
	return above[len(b)]
}

func emptyDistance(a, b []float32) float32 {
	if len(a) == len(b) {
		return 0
	}
	return inf
}

// A span is the columns of one row that lie in the band: from lo up to, but
// not including, hi.
type span struct{ lo, hi int }

// band returns the span of each row. Cell (i, j) is in the band when
// |i(columns-1) - j(rows-1)| is at most radius and a half times the longer
// side; the half keeps the band connected when the sides differ.
func band(rows, columns, radius int) []span {
	if rows == 1 {
		return []span{{0, columns}}
	}
	longer := max(rows, columns) - 1
	reach := min(max(radius, 0), longer)*longer + longer/2
	spans := make([]span, rows)
	for i := range spans {
		centre := i * (columns - 1)
		spans[i] = span{
			lo: (max(centre-reach, 0) + rows - 2) / (rows - 1),
			hi: min((centre+reach)/(rows-1)+1, columns),
		}
	}
	return spans
}

// firstRows divides buf into two rows of cumulative costs, in which entry j+1
// is column j, and sets them up so that a path can only start in the corner.
func firstRows(buf []float32) (above, row []float32) {
	for i := range buf {
		buf[i] = inf
	}
	buf[0] = 0
	return buf[:len(buf)/2], buf[len(buf)/2:]
}

// advance fills the row of sample x from the row above and returns its least
// entry. Spans only move right, so the entries beyond s are still infinite.
//
// Costs are never negative, and such floats are ordered as their bits are.
// Comparing the bits spares the handling of NaN that min owes to floats.
func advance(row, above []float32, x float32, columns []float32, s span) float32 {
	row[s.lo] = inf
	diagonal, left := math.Float32bits(above[s.lo]), math.Float32bits(inf)
	least := left
	columns = columns[s.lo:s.hi]
	row, above = row[s.lo+1:][:len(columns)], above[s.lo+1:][:len(columns)]
	for j, y := range columns {
		up := math.Float32bits(above[j])
		// The conversion forbids a fused multiply-add, which only some processors make.
		cost := math.Float32frombits(min(min(diagonal, up), left)) + float32((x-y)*(x-y))
		row[j] = cost
		diagonal, left = up, math.Float32bits(cost)
		least = min(least, left)
	}
	return math.Float32frombits(least)
}
