// Package plausible checks that a signal has the size and the pace of a human ECG. It
// does so without the detector, which follows neither a rodent nor a wrong sampling rate.
package plausible

import (
	"errors"
	"io"
	"math"

	"github.com/keybeat/keybeat/pkg/ecg"
)

// pieceSeconds of signal are measured at a time.
const pieceSeconds = 30

// A Gauge is a reader that measures what passes through it. Its methods give their
// verdicts once Read has returned io.EOF.
type Gauge struct {
	ecg.Reader
	rec ecg.Recording
	// piece holds the samples from number first on.
	piece [][]float32
	first int64

	sizes      []size
	fast, slow pace
	scratch    []float32
}

// Watch returns a Gauge that reads r. Closing it closes r.
func Watch(r ecg.Reader) *Gauge {
	rec := r.Recording()
	return &Gauge{
		Reader: r, rec: rec, piece: make([][]float32, len(rec.Leads)), sizes: make([]size, len(rec.Leads)),
		fast: pace{scale: fastScale}, slow: pace{scale: slowScale},
	}
}

// Read implements ecg.Reader.
func (g *Gauge) Read(dst [][]float32) (int, error) {
	n, err := g.Reader.Read(dst)
	for at, whole := 0, g.samples(pieceSeconds); at < n && len(g.piece) > 0; {
		more := min(n-at, whole-len(g.piece[0]))
		for l := range g.piece {
			g.piece[l] = append(g.piece[l], dst[l][at:at+more]...)
		}
		if at += more; len(g.piece[0]) == whole {
			g.measure()
		}
	}
	if errors.Is(err, io.EOF) && len(g.piece) > 0 {
		g.measure()
	}
	return n, err
}

func (g *Gauge) measure() {
	g.measurePace(&g.fast)
	g.measurePace(&g.slow)
	g.first += int64(len(g.piece[0]))
	for l, x := range g.piece {
		g.measureSize(&g.sizes[l], x)
		g.piece[l] = x[:0]
	}
}

// samples converts a length in seconds, to at least one sample.
func (g *Gauge) samples(seconds float64) int { return max(1, int(math.Round(seconds*g.rec.Hz))) }
