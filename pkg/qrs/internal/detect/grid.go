package detect

import (
	"math"

	"github.com/keybeat/keybeat/internal/base/vec"
	"github.com/keybeat/keybeat/pkg/qrs/internal/survey"
)

const (
	// workHz is the rate at which every recording is analysed. The wavelets
	// vanish at half of it, which removes 60 Hz hum, and pass little at 50 Hz.
	workHz = 120
	// cell is the number of points over which amplitudes are measured.
	cell = 128
	// cells is how many fit in a block with its margins, wherever the first begins.
	cells = (survey.BlockSeconds+2*survey.MarginSeconds-1)*workHz/cell - 1
	// points is the length of a block at workHz.
	points = cells * cell
	// padding is what the widest wavelet needs on each side of those points.
	padding = 16
	// splineHz is the first zero of the resampling filter, between the second
	// harmonics of 50 and 60 Hz mains.
	splineHz = 110.0
)

// A grid maps between samples and the points of the current block. Cells begin
// at the same times in every block, so two blocks agree where they overlap.
type grid struct {
	hz    float64
	step  float64 // samples per point
	reach int     // samples that a filter needs before its position
	table []float32
	first int64 // the number, in the recording, of the block's first point
}

func newGrid(hz float64) grid {
	g := grid{hz: hz, step: hz / workHz}
	g.table, g.reach = vec.Spline(hz / splineHz)
	return g
}

// moveTo starts the grid at the first cell that a block from this sample can fill.
func (g *grid) moveTo(origin int64) {
	g.first = cell * int64(math.Ceil((float64(origin+int64(g.reach))/g.step+padding)/cell))
}

// resample fills dst with the block's points and padding on each side. They lie
// half a point late, which wavelets of even length take back.
func (g *grid) resample(dst, x []float32, origin int64) {
	at := g.position(0.5-padding) - float64(origin+int64(g.reach)) + 0.5/vec.Phases
	vec.Resample(dst, x, g.table, uint64(at*(1<<32)), uint64(math.Round(g.step*(1<<32))))
}

// position converts a point of the block to a fractional sample number.
func (g *grid) position(point float64) float64 { return float64((float64(g.first) + point) * g.step) }

// sample returns the sample nearest to a point of the block.
func (g *grid) sample(point float64) int64 { return int64(math.Round(g.position(point))) }

// point returns the point of the block nearest to a sample.
func (g *grid) point(sample int64) int {
	return int(int64(math.Round(float64(sample)/g.step)) - g.first)
}
