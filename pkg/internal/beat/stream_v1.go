// This file is frozen: stored auto models rely on every bit that it
// computes. The feature sets use Cutter.

package beat

import (
	"math"

	"github.com/keybeat/keybeat/pkg/dsp"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/internal/parallel"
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

// A StreamV1 cuts a record into blocks and measures each. It is frozen, for
// the auto models.
type StreamV1 struct {
	timeline          ecg.Timeline
	describe, deliver func(*BlockV1)
	// strips has, for each lead, a strip a beat of the block being cut. Meanwhile
	// another goroutine measures the block before it, from spare.
	strips, spare [][]float32
	described     func()
	sampler       stripSampler
	blocks        int
	done          int // blocks cut
	block         BlockV1
}

// NewStreamV1 returns a stream that passes each block to describe, on another
// goroutine, and then to deliver, on that of Add. No two of these calls
// overlap. The block's memory is reused after deliver returns.
func NewStreamV1(t ecg.Timeline, leads int, describe, deliver func(*BlockV1)) *StreamV1 {
	s := &StreamV1{timeline: t, describe: describe, deliver: deliver, blocks: len(t.Beats)/mostBlockBeats + 1}
	newStrips := func() [][]float32 { return ecg.NewBuffer(min(leads, mostLeads), (len(t.Beats)/s.blocks+1)*stripLen) }
	if s.strips = newStrips(); s.blocks > 1 {
		s.spare = newStrips()
	}
	return s
}

// Add takes the beats in order. Once it has the last, all blocks are delivered.
func (s *StreamV1) Add(i int, w dsp.Window) {
	start, end := s.edge(s.done), s.edge(s.done+1)
	s.sampler.setRate(w.Hz)
	for l, strips := range s.strips {
		s.sampler.cut(strip(strips, i-start), w.Leads[l], w.Centre)
	}
	if i+1 < end {
		return
	}
	s.flush()
	full := s.strips
	s.strips, s.spare = s.spare, full
	s.described = parallel.Go(func() {
		s.block.measure(s.timeline, full, start, end)
		s.describe(&s.block)
	})
	if s.done++; s.done == s.blocks {
		s.flush()
	}
}

// flush delivers the block before the one being cut, if there is one.
func (s *StreamV1) flush() {
	if s.done > 0 {
		s.described()
		s.deliver(&s.block)
	}
}

// edge returns the first beat of a block; all blocks are about as long.
func (s *StreamV1) edge(block int) int { return block * len(s.timeline.Beats) / s.blocks }

func strip(strips []float32, i int) []float32 { return strips[i*stripLen : (i+1)*stripLen] }

// A stripSampler cuts strips as dsp.Window.Sample would, but works out once for
// all beats between which samples each point lies.
type stripSampler struct {
	hz        float64
	offsets   [stripLen]int
	fractions [stripLen]float32
}

func (s *stripSampler) setRate(hz float64) {
	if s.hz == hz {
		return
	}
	s.hz = hz
	for k := range s.offsets {
		at := float64(float64(k-stripCentre) * stripStepSeconds * hz)
		s.offsets[k], s.fractions[k] = int(math.Floor(at)), float32(at-math.Floor(at))
	}
}

func (s *stripSampler) cut(dst, x []float32, centre int) {
	for k, offset := range &s.offsets {
		i := max(0, min(centre+offset, len(x)-2))
		dst[k] = x[i] + float32(s.fractions[k]*(x[i+1]-x[i]))
	}
}
