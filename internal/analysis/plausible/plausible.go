// Package plausible checks that a signal has the size and the pace of a human ECG. It
// does so without the detector, which follows neither a rodent nor a wrong sampling rate.
package plausible

import (
	"cmp"
	"errors"
	"io"
	"math"
	"slices"

	"github.com/keybeat/keybeat/internal/base/parallel"
	"github.com/keybeat/keybeat/pkg/ecg"
)

// pieceSeconds of signal are measured at a time.
const pieceSeconds = 30

// batchSamples, over all leads, make the work on a batch long beside the start of a goroutine.
const batchSamples = 1 << 17

// A Gauge is a reader that measures what passes through it, on every core. Its methods give
// their verdicts once Read has returned io.EOF.
type Gauge struct {
	ecg.Reader
	rec ecg.Recording
	measures

	filling   *batch
	measuring parallel.Queue[*batch]
	next      int64 // the sample that is read next
}

// measures are those of a stretch of the signal.
type measures struct {
	sizes      []size
	fast, slow pace
}

func newMeasures(leads int) measures {
	return measures{make([]size, leads), pace{scale: fastScale}, pace{scale: slowScale}}
}

// add takes in those of the stretch that follows.
func (m *measures) add(more measures) {
	for l, s := range more.sizes {
		m.sizes[l].add(s)
	}
	m.fast.add(more.fast)
	m.slow.add(more.slow)
}

// A batch is some successive pieces, which are measured while other batches are.
type batch struct {
	hz float64
	// leads holds the samples from number first on.
	leads [][]float32
	first int64
	measures
	scratch []float32
	steep   []int
}

// Watch returns a Gauge that reads r. Closing it closes r.
func Watch(r ecg.Reader) *Gauge {
	rec := r.Recording()
	return &Gauge{Reader: r, rec: rec, measures: newMeasures(len(rec.Leads))}
}

// Read implements ecg.Reader.
func (g *Gauge) Read(dst [][]float32) (int, error) {
	n, err := g.Reader.Read(dst)
	leads := len(g.rec.Leads)
	for at := 0; at < n && leads > 0; {
		if g.filling == nil {
			g.filling = &batch{hz: g.rec.Hz, leads: make([][]float32, leads)}
		}
		b := g.filling
		piece := b.samples(pieceSeconds)
		whole := max(1, batchSamples/leads/piece) * piece
		more := min(n-at, whole-len(b.leads[0]))
		for l, x := range b.leads {
			b.leads[l] = append(slices.Grow(x, whole-len(x)), dst[l][at:at+more]...)
		}
		if at, g.next = at+more, g.next+int64(more); len(b.leads[0]) < whole {
			break
		}
		if g.start(); g.measuring.Full(4 * leads * whole) {
			if err := g.gather(); err != nil {
				return 0, err
			}
		}
	}
	if errors.Is(err, io.EOF) {
		err = cmp.Or(g.end(), err)
	}
	return n, err
}

// start has the batch measured.
func (g *Gauge) start() {
	g.filling.first = g.next - int64(len(g.filling.leads[0]))
	g.measuring.Start(g.filling, (*batch).measure)
	g.filling = nil
}

// gather adds the measures of the oldest batch, which is then the one to fill.
func (g *Gauge) gather() error {
	b, err := g.measuring.Take()
	if err != nil {
		return err
	}
	g.add(b.measures)
	for l, x := range b.leads {
		b.leads[l] = x[:0]
	}
	g.filling = b
	return nil
}

// end completes the measures.
func (g *Gauge) end() (err error) {
	if g.filling != nil {
		g.start()
	}
	for err == nil && g.measuring.Len() > 0 {
		err = g.gather()
	}
	g.filling = nil
	return err
}

func (b *batch) measure() {
	b.measures = newMeasures(len(b.leads))
	piece, whole := make([][]float32, len(b.leads)), b.samples(pieceSeconds)
	for from := 0; from < len(b.leads[0]); from += whole {
		for l, x := range b.leads {
			piece[l] = x[from:min(from+whole, len(x))]
			b.measureSize(&b.sizes[l], piece[l])
		}
		b.measurePace(&b.fast, piece, b.first+int64(from))
		b.measurePace(&b.slow, piece, b.first+int64(from))
	}
}

// samples converts a length in seconds, to at least one sample.
func (b *batch) samples(seconds float64) int { return max(1, int(math.Round(seconds*b.hz))) }
