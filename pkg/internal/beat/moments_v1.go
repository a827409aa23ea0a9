// This file is frozen: stored auto models rely on every bit that it computes.

package beat

import (
	"slices"

	"github.com/keybeat/keybeat/internal/base/vec"
	"github.com/keybeat/keybeat/pkg/internal/exact"
)

// momentBeats are weighed at a time.
const momentBeats = 16

// A momentTile has a value for each sample of so many WavesV1. Working on all the
// samples, and not on the QRS complexes alone, makes each step one long loop.
type momentTile [momentBeats * wavesLenV1]float32

// The time of each sample of a tile in steps from the centre of its complex, and constants.
var (
	tileSteps = Series(len(momentTile{}), func(k int) float32 { return float32(k%wavesLenV1 - QRSAtV1 - QRSBeforeV1) })
	tileOnes  = slices.Repeat([]float32{1}, len(momentTile{}))
	tileZeros momentTile
)

// weigh sets dst to the sums over the first so many samples of each complex in t, each times its weight.
func (t *momentTile) weigh(dst, weights []float32, samples int) {
	vec.Dots(dst, SeriesV1(t[:]).Rows(0, QRSAtV1), vec.Rows{Data: weights[QRSAtV1:]}, samples)
}

// Widths measures the QRS complexes from beat i on, in steps of 8 ms, as the deviation in
// time of their slopes' energy. It needs no onset or offset.
func (s SeriesV1) Widths(dst []float32, i int) {
	var tile momentTile
	var mass, first, second [momentBeats]float32
	for widths := range slices.Chunk(dst, momentBeats) {
		n, x := len(widths), s.Rows(i, 0).Data
		e := tile[:n*wavesLenV1-1]
		vec.Blend(e, [][]float32{x[1:], x}, 1, -1)
		vec.Affine(e, e, e, tileZeros[:])
		tile.weigh(mass[:n], tileOnes, QRSLenV1-1)
		tile.weigh(first[:n], tileSteps, QRSLenV1-1)
		vec.Affine(e, e, tileSteps, tileZeros[:])
		tile.weigh(second[:n], tileSteps, QRSLenV1-1)
		for k := range widths {
			mean := first[k] / (mass[k] + Tiny)
			widths[k] = exact.Root(second[k]/(mass[k]+Tiny) - float32(mean*mean))
		}
		i += n
	}
}

// Lags measures how far the mass of each QRS complex from beat i on lies after its middle.
// Conducted beats start fast and end slowly, even in block; ventricular ones start slowly.
func (s SeriesV1) Lags(dst []float32, i int) {
	var tile momentTile
	var mass [momentBeats]float32
	for lags := range slices.Chunk(dst, momentBeats) {
		n, x := len(lags), s.Rows(i, 0).Data
		sizes := tile[:n*wavesLenV1]
		vec.Blend(sizes, [][]float32{x}, -1)
		vec.Greater(sizes, sizes, x)
		tile.weigh(mass[:n], tileOnes, QRSLenV1)
		tile.weigh(lags, tileSteps, QRSLenV1)
		for k := range lags {
			lags[k] /= mass[k] + Tiny
		}
		i += n
	}
}
