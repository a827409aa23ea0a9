package kmeans

import (
	"math"
	"slices"

	"github.com/keybeat/keybeat/pkg/ecg"
)

const (
	// gridRadius is the distance, in steps, from the mean to the farthest
	// point. It leaves room for rounding below 2^15, where a score overflows.
	gridRadius = 32000
	// gridSum bounds the sum of the magnitudes in a column, for the same reason.
	gridSum = 1 << 30
	// maxGridDim keeps the rounding of a whole point within that room.
	maxGridDim = 1 << 16
	// rowAlign is the number of 32-bit lanes in the widest vector.
	rowAlign = 16
)

// A grid holds the points as 16-bit integers: centred on their mean, scaled
// alike in every direction, and without the features that never vary.
type grid struct {
	n, dim, width int
	scale         float64 // steps in one unit of the points as given
	// rows has a row for each point: its features, a 1 that counts it, then zeros. Row n is all zeros.
	rows    []int16
	squares []int32 // the squared length of each point

	varying      []int
	mean, weight []float64
}

// load puts points, which must not be all alike, on a grid that fits them.
func (g *grid) load(points ecg.Vectors) {
	g.fit(points)
	g.rows, g.squares = resize(g.rows, (g.n+1)*g.width), resize(g.squares, g.n)
	clear(g.rows)
	for i := range g.n {
		point, row := points.Row(i), g.row(int32(i))
		var square int32
		for j, column := range g.varying {
			x := nearestInteger(float64((float64(point[column]) - g.mean[column]) * g.scale))
			row[j] = int16(x)
			square += x * x
		}
		g.rows[i*g.width+g.dim], g.squares[i] = 1, square
	}
}

func (g *grid) fit(points ecg.Vectors) {
	g.n, g.varying = points.Len(), g.varying[:0]
	mean, weight := resize(g.mean, points.Dim), resize(g.weight, points.Dim)
	clear(mean)
	clear(weight)
	for i := range g.n {
		for j, x := range points.Row(i) {
			mean[j] += float64(x)
		}
	}
	for j, first := range points.Row(0) {
		at := j
		for at < len(points.Data) && points.Data[at] == first {
			at += points.Dim
		}
		if at < len(points.Data) {
			g.varying, mean[j] = append(g.varying, j), mean[j]/float64(g.n)
		} else {
			mean[j] = float64(first)
		}
	}
	var farthest float64
	for i := range g.n {
		var square float64
		for j, x := range points.Row(i) {
			d := float64(x) - mean[j]
			square += float64(d * d)
			weight[j] += math.Abs(d)
		}
		farthest = max(farthest, square)
	}
	g.mean, g.weight = mean, weight
	g.scale = min(gridRadius/math.Sqrt(farthest), gridSum/slices.Max(weight))
	g.dim = len(g.varying)
	g.width = (g.dim + rowAlign) / rowAlign * rowAlign
}

// row returns the features of point i.
func (g *grid) row(i int32) []int16 { return g.rows[int(i)*g.width:][:g.dim] }

// The features that a kernel may cross.
const firstCrossed, endCrossed = 4, 20

// crossable reports whether a kernel may use the inner product of Winograd (IEEE
// Transactions on Computers, 1968) on those features. For a point x and a negated
// centroid c, it crosses a feature a with b = a+2:
//
//	x[a]c[a] + x[b]c[b] = (x[a]+c[b])(x[b]+c[a]) - x[a]x[b] - c[a]c[b]
//
// The last two terms are worked out once for each point and centroid, so two
// additions replace a multiplication. Their sums must fit in 16 bits.
func (g *grid) crossable() bool {
	if g.dim != endCrossed {
		return false
	}
	var low, high [endCrossed]int16
	for i := range int32(g.n) {
		for j, x := range g.row(i)[:endCrossed] {
			low[j], high[j] = min(low[j], x), max(high[j], x)
		}
	}
	for a := firstCrossed; a < endCrossed; a++ {
		// A centroid lies within the range of its points.
		if int(high[a])-int(low[a^2]) > math.MaxInt16 {
			return false
		}
	}
	return true
}

// crowded reports whether two of the rows lie within a squared distance.
func (g *grid) crowded(rows []int32, within int) bool {
	for i, a := range rows {
		for _, b := range rows[:i] {
			if squaredSteps(g.row(a), g.row(b), int64(within)) < int64(within) {
				return true
			}
		}
	}
	return false
}

// squaredSteps returns the squared distance from a to b, or any part of it
// that reaches enough.
func squaredSteps(a, b []int16, enough int64) int64 {
	var square int64
	for j := 0; j < len(a) && square < enough; j++ {
		d := int64(a[j]) - int64(b[j])
		square += d * d
	}
	return square
}

// rounding returns the farthest, in steps, that rounding takes a point or a
// centroid, with room for the error of float32 in the latter.
func (g *grid) rounding() float64 { return float64(0.51 * math.Sqrt(float64(g.dim))) }

// nearestInteger rounds as the vector instructions do, halves to even. The sum
// has no bits left for a fraction, and holds the integer in its lowest.
func nearestInteger(x float64) int32 { return int32(math.Float64bits(x + 3<<51)) }
