// Package relative describes each beat by how it departs, in shape and in
// timing, from the patient's own dominant beat. The description depends on
// neither the rate, gain, polarity nor order of the leads.
//
// Stored models rely on the meaning of every column: a change to one needs a
// new model format, with the present columns kept for the old files.
//
// Products are converted before they are added, which forbids fused
// multiply-adds, so that all processors compute the same bits.
package relative

import (
	"math"

	"github.com/keybeat/keybeat/pkg/dsp"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/internal/parallel"
)

const (
	// maxBlock is the most beats that share one dominant beat: enough to hold
	// sinus rhythm between runs of ectopy, few enough to follow drift.
	maxBlock = 3000
	// maxLeads is the most leads looked at, and usedLeads how many of the
	// cleanest describe a block.
	maxLeads  = 16
	usedLeads = 3

	// maxFeature is above every column of a real signal.
	maxFeature = 32

	// A beat is kept as a strip of stripLen samples, stepSeconds apart, with
	// its fiducial point at stripCentre.
	stepSeconds = 0.008
	stripCentre = 64
	stripLen    = 128
)

// An Extractor turns the beats of one record into rows of Dim features.
type Extractor struct {
	timeline ecg.Timeline
	emit     func(beat int, row []float32)
	// strips has, for each lead, a strip a beat of the block being cut. Meanwhile
	// another goroutine describes the block before it, from spare.
	strips, spare [][]float32
	described     func()
	sampler       sampler
	blocks        int
	done          int // blocks cut
	block         block
}

// New returns an Extractor that calls emit for each beat in order, a block of
// beats at a time. The row is reused.
func New(t ecg.Timeline, leads int, emit func(beat int, row []float32)) *Extractor {
	e := &Extractor{timeline: t, emit: emit, blocks: len(t.Beats)/maxBlock + 1}
	newStrips := func() [][]float32 { return ecg.NewBuffer(min(leads, maxLeads), (len(t.Beats)/e.blocks+1)*stripLen) }
	if e.strips = newStrips(); e.blocks > 1 {
		e.spare = newStrips()
	}
	return e
}

// Add takes the beats in order. Once it has the last, all have been emitted.
func (e *Extractor) Add(beat int, w dsp.Window) {
	start, end := e.edge(e.done), e.edge(e.done+1)
	e.sampler.tune(w.Hz)
	for l, strips := range e.strips {
		e.sampler.cut(strip(strips, beat-start), w.Leads[l], w.Centre)
	}
	if beat+1 < end {
		return
	}
	e.flush()
	full := e.strips
	e.strips, e.spare = e.spare, full
	e.described = parallel.Go(func() { e.block.describe(e.timeline, full, start, end) })
	if e.done++; e.done == e.blocks {
		e.flush()
	}
}

// flush emits the block before the one being cut, if there is one.
func (e *Extractor) flush() {
	if e.done == 0 {
		return
	}
	e.described()
	start := e.edge(e.done - 1)
	for i := range e.block.rows {
		e.emit(start+i, e.block.rows[i][:])
	}
}

// describe fills in the rows of the beats from start up to end.
func (b *block) describe(t ecg.Timeline, strips [][]float32, start, end int) {
	b.measureRhythm(t, start, end)
	b.chooseLeads(strips)
	b.align()
	b.weighLeads()
	b.align()
	b.findFamilies()
	b.cutWaves()
	b.compareShapes()
	b.compareAtria()
	b.searchAtria()
	b.measureCoherence()
	b.findBlends()
	b.compareTiming()
	b.addContext()
	for i := range b.rows {
		for c, v := range &b.rows[i] {
			b.rows[i][c] = bound(v, maxFeature)
		}
	}
}

// edge returns the first beat of a block; all blocks are about as long.
func (e *Extractor) edge(block int) int { return block * len(e.timeline.Beats) / e.blocks }

func strip(strips []float32, i int) []float32 { return strips[i*stripLen : (i+1)*stripLen] }

// A sampler cuts strips as dsp.Window.Sample would, but works out once for all
// beats between which samples each point lies.
type sampler struct {
	hz        float64
	offsets   [stripLen]int
	fractions [stripLen]float32
}

func (s *sampler) tune(hz float64) {
	if s.hz == hz {
		return
	}
	s.hz = hz
	for k := range s.offsets {
		at := float64(float64(k-stripCentre) * stepSeconds * hz)
		s.offsets[k], s.fractions[k] = int(math.Floor(at)), float32(at-math.Floor(at))
	}
}

func (s *sampler) cut(dst, x []float32, centre int) {
	for k, offset := range &s.offsets {
		i := max(0, min(centre+offset, len(x)-2))
		dst[k] = x[i] + float32(s.fractions[k]*(x[i+1]-x[i]))
	}
}

// A block is the working state for a run of beats. Its memory is reused.
type block struct {
	rows [][Dim]float32
	// pre and post are the intervals around each beat, in seconds, and cycle
	// the local length of a heart cycle, which ectopy hardly moves.
	pre, post, cycle []float32
	sampleSeconds    float32

	leads  []*lead // the chosen ones
	all    []lead
	centre []float32 // of each QRS complex, in its strip
	pEnd   int       // how far before the centre the P wave is cut
	// pWeight is each lead's share in describing P waves.
	pWeight [usedLeads]float32

	families []family
	family   []int // of each beat
	dominant int
	// usual marks the beats that have the dominant shape.
	usual []bool
}

// resize returns n zeros, in the memory of s if that is large enough.
func resize[T any](s []T, n int) []T {
	if cap(s) < n {
		return make([]T, n, n+1)
	}
	clear(s[:n])
	return s[:n]
}
