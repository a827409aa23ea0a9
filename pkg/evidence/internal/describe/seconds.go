package describe

import (
	"slices"

	"github.com/keybeat/keybeat/pkg/internal/exact"
	"github.com/keybeat/keybeat/pkg/internal/sequence"
	"github.com/keybeat/keybeat/pkg/internal/vec"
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
	cells    [planes][]cell
	spectra  spectra
}

type cell struct{ peak, squares, cubes float32 }

// Describe implements Describer.
func (d *Seconds) Describe(s Signal) (b *sequence.Block, from, to int) {
	b = &d.block
	b.Reset(s.Origin/hz, s.points()/hz, len(s.Leads), 0, SecondDim)
	from, to = s.From/hz-b.First, min(s.To/hz-b.First, b.Steps)
	if from >= to {
		return b, 0, 0
	}
	d.Activity = zeros(d.Activity, b.Steps)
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

// measure fills the planes, their cells and the spectra.
func (d *Seconds) measure(x []float32) {
	const reach = hz / 4
	d.baseline, d.planes[level] = zeros(d.baseline, len(x)), zeros(d.planes[level], len(x))
	sum := float64(float64(x[0]) * (reach + 1))
	for i := range reach {
		sum += float64(x[min(i, len(x)-1)])
	}
	for i, v := range x {
		sum += float64(x[min(i+reach, len(x)-1)]) - float64(x[max(i-reach-1, 0)])
		d.baseline[i] = float32(sum * (1.0 / (2*reach + 1)))
		d.planes[level][i] = v - d.baseline[i]
	}
	d.planes[slope] = difference(d.planes[slope], d.planes[level], 1)
	d.planes[bend] = difference(d.planes[bend], d.planes[slope], 1)
	for p, plane := range d.planes {
		d.cells[p] = zeros(d.cells[p], len(x)/cellPoints)
		for k := range d.cells[p] {
			var c cell
			for _, v := range (*[cellPoints]float32)(plane[k*cellPoints:]) {
				square := float32(v * v)
				if c.squares, c.cubes = c.squares+square, c.cubes+float32(square*v); square > c.peak {
					c.peak = square
				}
			}
			c.peak = vec.Sqrt(c.peak)
			d.cells[p][k] = c
		}
	}
	d.spectra.measure(d.planes[level])
}

func (d *Seconds) describeLead(lead int) {
	b := &d.block
	var sizes [planes][]float32
	for second := range b.Steps {
		row := b.Waves[(second*b.Leads+lead)*SecondDim:][:SecondDim]
		first := max(0, min(second*hz/cellPoints-windowCells/4, len(d.cells[level])-windowCells))
		for p, cells := range d.cells {
			size, highest := describePlane(row, p, cells[first:min(first+windowCells, len(cells))])
			if sizes[p] = append(sizes[p], size); p == slope {
				d.Activity[second] += highest
			}
			if p > level {
				row[speedAt+p-1] = logRatio(size, sizes[p-1][second], 0.02)
			}
		}
		low, high, _ := vec.Range(part(d.baseline, first*cellPoints, (first+windowCells)*cellPoints))
		// A held or clipped signal leaves only the rounding of its baseline.
		if sizes[slope][second] <= float32(1e-5*max(high, -low)) {
			clear(row)
			continue
		}
		row[driftAt], b.Weights[second*b.Leads+lead] = logRatio(high-low, sizes[level][second], 0.1), 1
		d.spectra.shares(row[spectrumAt:], second, 0)
	}
	for p := range sizes {
		usual := numeric.Quantile(slices.Clone(sizes[p]), 0.6)
		for second, size := range sizes[p] {
			if at := second*b.Leads + lead; b.Weights[at] > 0 {
				b.Waves[at*SecondDim+sizeAt+p] = min(logRatio(size, usual, 0.03), 3)
			}
		}
	}
}

// describePlane returns the root mean square of the cells, and their highest peak.
func describePlane(row []float32, plane int, cells []cell) (size, highest float32) {
	var sorted [windowCells]float32
	var squares, cubes float32
	for k, c := range cells {
		squares, cubes = squares+c.squares, cubes+c.cubes
		for ; k > 0 && sorted[k-1] > c.peak; k-- {
			sorted[k] = sorted[k-1]
		}
		sorted[k] = c.peak
	}
	points, highest := float32(len(cells)*cellPoints), sorted[len(cells)-1]
	size = exact.Root(squares / points)
	for k, rank := range ranks {
		row[ranksAt+plane*len(ranks)+k] = vec.Sqrt(sorted[rank*len(cells)/windowCells] / (highest + tiny))
	}
	if row[crestAt+plane] = logRatio(highest, size, 0.01); plane < bend {
		row[skewAt+plane] = exact.Squash(vec.Abs(cubes/(squares+tiny)/(size+tiny)), 1)
	}
	return size, highest
}
