// This file is frozen: stored auto models rely on every bit that it
// computes. The feature sets use Cutter.

package beat

import (
	"math"
	"runtime"

	"github.com/keybeat/keybeat/internal/base/parallel"
	"github.com/keybeat/keybeat/internal/base/vec"
	"github.com/keybeat/keybeat/pkg/dsp"
	"github.com/keybeat/keybeat/pkg/ecg"
)

const (
	// mostBlockBeats share one dominant beat: enough to hold sinus rhythm
	// between runs of ectopy, few enough to follow drift.
	mostBlockBeats = 3000

	// A beat is kept as a strip of stripLen samples, stripStepSeconds apart,
	// with its fiducial point at stripCentre.
	stripStepSeconds = 0.008
	stripCentre      = 64
	stripLen         = 128
)

// A StreamV1 cuts a record into blocks and measures several at once. It is frozen, for
// the auto models.
type StreamV1 struct {
	timeline ecg.Timeline
	leads    int
	line     *parallel.Line[blockJob]
	cutting  *blockJob // nil between blocks
	blocks   int
	done     int // blocks cut
}

// A UserV1 takes blocks one after another, and so may keep memory for them. Describe is
// called on a goroutine of its own, while other users describe other blocks. Deliver follows
// on the goroutine of Add, in the order of the blocks. The block's memory is then reused.
type UserV1 struct{ Describe, Deliver func(*BlockV1) }

type blockJob struct {
	// strips has, for each lead, a strip for each beat from start up to end.
	strips     [][]float32
	start, end int
	block      BlockV1
	user       UserV1
}

// NewStreamV1 returns a stream that passes each block to one of a few users.
func NewStreamV1(t ecg.Timeline, leads int, newUser func() UserV1) *StreamV1 {
	s := &StreamV1{timeline: t, leads: min(leads, mostLeads), blocks: len(t.Beats)/mostBlockBeats + 1}
	s.line = parallel.NewLine(blocksAtOnce(s.leads), func(j *blockJob) {
		if j.user.Describe == nil {
			j.user = newUser()
		}
		j.block.measure(t, j.strips, j.start, j.end)
		j.user.Describe(&j.block)
	}, func(j *blockJob) { j.user.Deliver(&j.block) })
	return s
}

// blocksAtOnce gives each core a block, as far as a modest amount of memory allows. A block
// is too large for parallel.Depth, and a few keep up with the goroutine that cuts them.
func blocksAtOnce(leads int) int {
	const mostBytes, fixedBytes, chosenLeadBytes, stripsBytes = 72 << 20, 7 << 20, 7 << 19, mostBlockBeats * stripLen * 4
	return min(runtime.GOMAXPROCS(0), max(2, mostBytes/(fixedBytes+min(leads, LeadsV1)*chosenLeadBytes+leads*stripsBytes)))
}

// Add takes the beats in order. Once it has the last, all blocks are delivered.
func (s *StreamV1) Add(i int, w dsp.Window) {
	j := s.cutting
	if j == nil {
		if j = s.line.Next(); j.strips == nil {
			j.strips = ecg.NewBuffer(s.leads, (len(s.timeline.Beats)/s.blocks+1)*stripLen)
		}
		s.cutting, j.start, j.end = j, s.edge(s.done), s.edge(s.done+1)
	}
	for l, strips := range j.strips {
		cutStrip(strip(strips, i-j.start), w.Leads[l], w.Centre, w.Hz)
	}
	if i+1 < j.end {
		return
	}
	s.line.Start()
	if s.cutting, s.done = nil, s.done+1; s.done == s.blocks {
		s.line.Drain()
		s.line = nil // the rest of a long record's work needs the memory
	}
}

// edge returns the first beat of a block; all blocks are about as long.
func (s *StreamV1) edge(block int) int { return block * len(s.timeline.Beats) / s.blocks }

func strip(strips []float32, i int) []float32 { return strips[i*stripLen : (i+1)*stripLen] }

// cutStrip is dsp.Window.Sample, but for how it rounds the positions.
func cutStrip(dst, x []float32, centre int, hz float64) {
	grid := vec.Grid{First: -stripCentre, Step: stripStepSeconds, Hz: hz}
	if vec.Interpolate(dst, x, centre, &grid) {
		return
	}
	for k := range dst {
		below := math.Floor(grid.At(k))
		i := max(0, min(centre+int(below), len(x)-2))
		dst[k] = x[i] + float32(float32(grid.At(k)-below)*(x[i+1]-x[i]))
	}
}
