package kmeans

import (
	"math"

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
	n                 int // points
	span              int // n, rounded up to whole stripes
	dim, pairs, width int // as in state
	scale             float64

	// rows has a row a point: its features, a 1 that counts it, then zeros.
	rows []int16
	// columns has 1+pairs runs of a stripe's length for each stripe: half of
	// each point's squared length, then its features, negated, two to a word.
	columns []int32

	varying []int
	mean    []float64
}

// fit chooses the grid for points, which must not be all alike.
func (g *grid) fit(points ecg.Vectors) {
	g.n = points.Len()
	g.span = (g.n + stripe - 1) / stripe * stripe
	g.varying, g.mean = g.varying[:0], g.mean[:0]
	var heaviest float64
	for j, first := range points.Row(0) {
		sum, varies := 0.0, false
		for at := j; at < len(points.Data); at += points.Dim {
			sum += float64(points.Data[at])
			varies = varies || points.Data[at] != first
		}
		if !varies {
			continue
		}
		mean, weight := sum/float64(g.n), 0.0
		for at := j; at < len(points.Data); at += points.Dim {
			weight += math.Abs(float64(points.Data[at]) - mean)
		}
		g.varying, g.mean, heaviest = append(g.varying, j), append(g.mean, mean), max(heaviest, weight)
	}
	var farthest float64
	for i := range g.n {
		row, square := points.Row(i), 0.0
		for j, column := range g.varying {
			d := float64(row[column]) - g.mean[j]
			square += float64(d * d)
		}
		farthest = max(farthest, square)
	}
	g.scale = min(gridRadius/math.Sqrt(farthest), gridSum/heaviest)
	g.dim = len(g.varying)
	g.pairs = (g.dim + 1) / 2
	g.width = (g.dim + rowAlign) / rowAlign * rowAlign
}

// fill puts the points on the grid, in the given order. The last stripe is
// made up with copies of the last point.
func (g *grid) fill(points ecg.Vectors, order []int32) {
	g.rows = resize(g.rows, g.span*g.width)
	g.columns = resize(g.columns, g.span*(1+g.pairs))
	clear(g.rows)
	clear(g.columns)
	for i := range g.span {
		point, row := points.Row(int(order[min(i, g.n-1)])), g.rows[i*g.width:]
		words := g.columns[i/stripe*(1+g.pairs)*stripe+i%stripe:]
		var square int32
		for j, column := range g.varying {
			x := int32(math.RoundToEven((float64(point[column]) - g.mean[j]) * g.scale))
			row[j] = int16(x)
			words[(1+j/2)*stripe] |= -x & 0xffff << (j % 2 * 16)
			square += x * x
		}
		words[0] = square >> 1
		row[g.dim] = 1
	}
}

// rounding returns the farthest, in steps, that rounding takes a point or a
// centroid, with room for the error of float32 in the latter.
func (g *grid) rounding() float64 { return 0.51 * math.Sqrt(float64(g.dim)) }
