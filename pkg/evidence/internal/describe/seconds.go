package describe

import (
	"slices"

	"github.com/keybeat/keybeat/internal/base/reuse"
	"github.com/keybeat/keybeat/internal/base/vec"
	"github.com/keybeat/keybeat/pkg/internal/exact"
	"github.com/keybeat/keybeat/pkg/internal/sequence"
	"github.com/keybeat/keybeat/pkg/numeric"
)

// A second is described by the two around its middle, in cells of a tenth. Between the
// complexes of a beating heart some cells are quiet, and in fibrillation none is.
const cellPoints, windowCells = hz / 10, 20

// The planes of a lead: the signal less its baseline, its slope, and the slope of that.
const level, slope, bend, planes = 0, 1, 2, 3

// ranks are those of the cells' peaks that describe a plane, from the quietest cell.
var ranks = [...]int{1, 3, 6, 9, 12, 14, 16, 18}

// The columns of a second in one lead.
const (
	// For each plane: those peaks against the highest; that against the root mean
	// square; and that against the block's.
	ranksAt = 0
	crestAt = ranksAt + planes*len(ranks)
	sizeAt  = crestAt + planes
	// The slope against the level, the bend against the slope, and the baseline's drift against the level.
	speedAt = sizeAt + planes
	driftAt = speedAt + planes - 1
	// How lopsided the level and the slope are.
	skewAt     = driftAt + 1
	spectrumAt = skewAt + 2

	// SecondDim is the number of columns.
	SecondDim = spectrumAt + bins
)

// Seconds describes the seconds of a raw signal.
type Seconds struct {
	// Activity has the steepest slope around each second of the latest block, summed over the leads.
	Activity []float32

	block    sequence.Block
	baseline []float32
	planes   [planes][]float32
	cells    struct{ peaks, squares, cubes []float32 }
	spectra  spectra
	// peaks has a row for each cell of a window, and a column for each second.
	peaks []float32
	// sizes has the root mean square of each plane around each second.
	sizes [planes][]float32
}

// Describe implements Describer.
func (d *Seconds) Describe(s Signal) (b *sequence.Block, from, to int) {
	b = &d.block
	b.Reset(s.Origin/hz, s.points()/hz, len(s.Leads), 0, SecondDim)
	from, to = s.From/hz-b.First, min(s.To/hz-b.First, b.Steps)
	if from >= to {
		return b, 0, 0
	}
	d.Activity = reuse.Zeros(d.Activity, b.Steps)
	for lead, x := range s.Leads {
		d.measure(x)
		d.describeLead(lead)
	}
	for weights := range slices.Chunk(b.Weights, b.Leads) {
		exact.Scale(weights, 1/max(exact.Energy(weights), 1)) // each is 0 or 1
	}
	b.Clamp()
	return b, from, to
}

// measure fills the planes and the spectra.
func (d *Seconds) measure(x []float32) {
	d.baseline = movingMean(d.baseline, x)
	d.planes[level] = append(d.planes[level][:0], x...)
	vec.Accumulate(d.planes[level], -1, d.baseline)
	d.planes[slope] = difference(d.planes[slope], d.planes[level], 1)
	d.planes[bend] = difference(d.planes[bend], d.planes[slope], 1)
	d.spectra.measure(d.planes[level])
}

// movingMean returns that of half a second, in the memory of dst. Beyond its ends, x stays as it is there.
func movingMean(dst, x []float32) []float32 {
	const reach = hz / 4
	const share = 1.0 / (2*reach + 1)
	dst = reuse.Resize(dst, len(x))
	sum := float64(float64(x[0]) * (reach + 1))
	for i := range reach {
		sum += float64(x[min(i, len(x)-1)])
	}
	nearEnd := func(from, to int) {
		for i := from; i < to; i++ {
			sum += float64(x[min(i+reach, len(x)-1)]) - float64(x[max(i-reach-1, 0)])
			dst[i] = float32(sum * share)
		}
	}
	first := min(reach+1, len(x))
	nearEnd(0, first)
	inner := part(dst, first, len(x)-reach)
	sum = slide(inner, x, part(x, 2*reach+1, len(x)), sum, share)
	nearEnd(first+len(inner), len(x))
	return dst
}

// slide adds to a sum what enters and takes what leaves, sets dst to a share of it at each step, and returns it.
func slide(dst, leaving, entering []float32, sum, share float64) float64 {
	leaving, entering = leaving[:len(dst)], entering[:len(dst)]
	for i := range dst {
		sum += float64(entering[i]) - float64(leaving[i])
		dst[i] = float32(sum * share)
	}
	return sum
}

// row returns the columns of a second in a lead.
func (d *Seconds) row(second, lead int) *[SecondDim]float32 {
	return (*[SecondDim]float32)(d.block.Waves[(second*d.block.Leads+lead)*SecondDim:])
}

// firstCell returns the first of those that describe a second.
func (d *Seconds) firstCell(second int) int {
	return max(0, min(second*hz/cellPoints-windowCells/4, len(d.cells.peaks)-windowCells))
}

func (d *Seconds) describeLead(lead int) {
	b, sizes := &d.block, &d.sizes
	for p := range planes {
		d.describePlane(lead, p)
	}
	for second := range b.Steps {
		row, first := d.row(second, lead)[:], d.firstCell(second)
		low, high, _ := vec.Range(part(d.baseline, first*cellPoints, (first+windowCells)*cellPoints))
		// A held or clipped signal leaves only the rounding of its baseline.
		if sizes[slope][second] <= float32(1e-5*max(high, -low)) {
			clear(row)
			continue
		}
		for p := slope; p < planes; p++ {
			row[speedAt+p-1] = logRatio(sizes[p][second], sizes[p-1][second], 0.02)
		}
		row[driftAt], b.Weights[second*b.Leads+lead] = logRatio(high-low, sizes[level][second], 0.1), 1
		d.spectra.shares(row[spectrumAt:], second, 0)
	}
	for p := range sizes {
		usual := numeric.Quantile(slices.Clone(sizes[p]), 0.6)
		for second, size := range sizes[p] {
			if b.Weights[second*b.Leads+lead] > 0 {
				d.row(second, lead)[sizeAt+p] = min(logRatio(size, usual, 0.03), 3)
			}
		}
	}
}

// describePlane fills the columns that need no other plane, and the plane's sizes.
func (d *Seconds) describePlane(lead, plane int) {
	c, cells := &d.cells, len(d.planes[plane])/cellPoints
	c.peaks, c.squares, c.cubes = reuse.Zeros(c.peaks, cells), reuse.Zeros(c.squares, cells), reuse.Zeros(c.cubes, cells)
	vec.Moments(c.peaks, c.squares, c.cubes, d.planes[plane], cellPoints)
	steps, count := d.block.Steps, min(windowCells, cells)
	width := (steps + vec.Columns - 1) / vec.Columns * vec.Columns
	peaks, sizes := reuse.Zeros(d.peaks, count*width), reuse.Zeros(d.sizes[plane], steps)
	d.peaks, d.sizes[plane] = peaks, sizes
	for second := range sizes {
		var squares, cubes float32
		first := d.firstCell(second)
		cellSquares, cellCubes := c.squares[first:][:count], c.cubes[first:][:count]
		for k, peak := range c.peaks[first:][:count] {
			squares, cubes, peaks[k*width+second] = squares+cellSquares[k], cubes+cellCubes[k], peak
		}
		if sizes[second] = exact.Root(squares / float32(count*cellPoints)); plane < bend {
			d.row(second, lead)[skewAt+plane] = exact.Squash(vec.Abs(cubes/(squares+tiny)/(sizes[second]+tiny)), 1)
		}
	}
	vec.SortColumns(peaks, width)
	highest := peaks[(count-1)*width:][:steps]
	for second, high := range highest {
		row := d.row(second, lead)
		for k, rank := range ranks {
			row[ranksAt+plane*len(ranks)+k] = vec.Sqrt(peaks[rank*count/windowCells*width+second] / (high + tiny))
		}
		row[crestAt+plane] = logRatio(high, sizes[second], 0.01)
	}
	if plane == slope {
		vec.Accumulate(d.Activity, 1, highest)
	}
}
