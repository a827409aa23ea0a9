package beat

import (
	"runtime"

	"github.com/keybeat/keybeat/internal/base/parallel"
	"github.com/keybeat/keybeat/internal/base/reuse"
	"github.com/keybeat/keybeat/pkg/dsp"
	"github.com/keybeat/keybeat/pkg/ecg"
)

// Of more leads than fit in mostCuts (450 MB), the first are used, and never
// fewer than leastLeads. That holds 12 leads for two days.
const mostCuts, leastLeads, mostLeads = 3_400_000, 3, 16

const (
	// With fewer than leastSharingCores, other work fills the cores, and copying beats
	// for other goroutines would only add to it.
	leastSharingCores = 3
	// So many batches of a few hundred beats keep up with the reading of the signal.
	batches, batchSamples = 4, 1 << 17
)

// A Cutter collects the beats of a recording.
type Cutter struct {
	timeline ecg.Timeline
	record   *Record
	line     *parallel.Line[batch] // nil unless the work is shared
}

// NewCutter returns a Cutter for the beats of t in a signal of so many leads.
func NewCutter(t ecg.Timeline, leads int) *Cutter {
	beats := len(t.Beats)
	leads = min(leads, mostLeads, max(leastLeads, mostCuts/max(beats, 1)))
	c := &Cutter{timeline: t, record: &Record{Beats: beats, Leads: leads, cuts: make([]Cut, beats*leads)}}
	if runtime.GOMAXPROCS(0) >= leastSharingCores {
		c.line = parallel.NewLine(batches, (*batch).cut, (*batch).reset)
	}
	return c
}

// Add takes the cleaned signal around beat i. Each lead is aligned by itself,
// so that one that fails cannot move the others.
func (c *Cutter) Add(i int, w dsp.Window) {
	cuts := c.record.Cuts(i)
	for lead := range cuts {
		if c.line == nil {
			cuts[lead].sample(w, lead)
			continue
		}
		for !c.line.Next().add(&cuts[lead], w, lead) {
			c.line.Start()
		}
	}
}

// Measure returns the Record, and lets go of its memory. Call it once, after
// the last Add.
func (c *Cutter) Measure() *Record {
	if c.line != nil {
		c.line.Next()
		c.line.Start()
		c.line.Drain()
	}
	r := c.record
	c.record, c.line = nil, nil
	if r.Beats > 0 {
		r.RR = newRR(c.timeline)
		r.weighLeads()
		r.findDominant()
	}
	return r
}

// A batch holds copies of windows, for another goroutine to cut.
type batch struct {
	pending []pending
	// The windows overlap in samples, and each is right only as far as a Cut reaches. They keep
	// their length and their centre, on which the rounding of every position depends.
	samples []float32
	used    int
}

type pending struct {
	cut     *Cut
	hz      float64
	centre  int
	samples []float32
}

// add takes one lead of a window, or reports that the batch is full.
func (b *batch) add(cut *Cut, w dsp.Window, lead int) bool {
	const splineSamples = 3
	x, reach := w.Leads[lead], int(cutReachSeconds*w.Hz)+splineSamples
	from, to := max(w.Centre-reach, 0), min(w.Centre+reach+1, len(x))
	if len(b.pending) == 0 {
		b.samples = reuse.Resize(b.samples, batchSamples+len(x))
	}
	start := max(b.used-from, 0)
	if start+len(x) > len(b.samples) {
		return false
	}
	window := b.samples[start:][:len(x)]
	copy(window[from:to], x[from:])
	b.pending, b.used = append(b.pending, pending{cut, w.Hz, w.Centre, window}), start+to
	return true
}

func (b *batch) cut() {
	for _, p := range b.pending {
		p.cut.sample(dsp.Window{Hz: p.hz, Leads: [][]float32{p.samples}, Centre: p.centre}, 0)
	}
}

func (b *batch) reset() { b.pending, b.used = b.pending[:0], 0 }
