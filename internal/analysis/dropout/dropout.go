// Package dropout finds the stretches of a lead that a recorder or a program filled in for
// lost signal, and makes them missing, so that no later stage takes them for a still heart
// or their edges for beats. docs/detection.md gives the rules.
//
// It stands before the detector and is no part of it, because the embedded models are
// trained on what the detector finds and must be rebuilt to the same bytes.
package dropout

import (
	"errors"
	"io"
	"math"
	"slices"

	"github.com/keybeat/keybeat/internal/base/parallel"
	"github.com/keybeat/keybeat/pkg/ecg"
)

// A lead is judged in blocks, each with a margin that is longer than sureSeconds and contextSeconds.
const blockSeconds, marginSeconds = 120, 8

// A Finder is a reader whose fills are missing. It judges several blocks at once. What it finds
// depends neither on the processor and its cores nor on how reads are chunked.
type Finder struct {
	ecg.Reader
	// Fills is complete once Read has returned io.EOF.
	Fills Fills

	hz           float64
	size, margin int
	holes        holes
	judging      parallel.Queue[*block]
	// current is being read, from sample next on. loaded is the last that was loaded.
	current, loaded *block
	next            int64
	// legacies are those of the current block's leads.
	legacies []legacy
	err      error // of the reader
}

// Find returns a Finder that reads r. Closing it closes r.
func Find(r ecg.Reader) *Finder {
	rec := r.Recording()
	f := &Finder{Reader: r, Fills: make(Fills, len(rec.Leads)), hz: rec.Hz, legacies: make([]legacy, len(rec.Leads))}
	f.size, f.margin = max(1, int(blockSeconds*rec.Hz)), int(marginSeconds*rec.Hz)
	f.current = f.newBlock()
	f.loaded = f.current
	return f
}

func (f *Finder) newBlock() *block {
	return &block{leads: slices.Repeat([]lead{newLead(f.hz)}, len(f.Fills))}
}

// Read implements ecg.Reader.
func (f *Finder) Read(dst [][]float32) (n int, err error) {
	if len(f.Fills) == 0 {
		return f.Reader.Read(dst)
	}
	if f.current == nil || f.next == f.current.core.End {
		if err := f.advance(); err != nil {
			return 0, err
		}
	}
	b, holey := f.current, true
	for i := range b.leads {
		l := &b.leads[i]
		n = copy(dst[i], l.raw[f.next-b.origin:b.core.End-b.origin])
		holey = holey && (!l.whole || len(f.Fills.within(i, b.core)) > 0)
	}
	if f.Fills.blank(dst, f.next, n); holey {
		f.holes.watch(dst, f.next, n, f.hz)
	}
	f.next += int64(n)
	return n, nil
}

// advance starts on as many blocks as there is room for, and makes the oldest the current one.
func (f *Finder) advance() error {
	free := f.current
	for f.current = nil; f.more() && !f.judging.Full(4*len(f.Fills)*f.size); free = nil {
		if free == nil {
			free = f.newBlock()
		}
		if f.load(free) {
			f.start(free)
		}
	}
	if f.judging.Len() == 0 {
		return f.err
	}
	b, err := f.judging.Take()
	if err != nil {
		f.err, f.judging = err, parallel.Queue[*block]{}
		return err
	}
	f.settle(b)
	f.current = b
	return nil
}

// more reports whether a block may be left to load.
func (f *Finder) more() bool {
	return f.err == nil || errors.Is(f.err, io.EOF) && f.loaded.end() > f.loaded.core.End
}

// load makes b the block after the last one, which it may be, and reports whether there is one.
func (f *Finder) load(b *block) bool {
	last := f.loaded
	start := last.core.End
	origin, tails := max(0, start-int64(f.margin)), make([][]float32, len(b.leads))
	for i := range b.leads {
		shared := last.leads[i].raw[origin-last.origin:]
		b.leads[i].raw = append(slices.Grow(b.leads[i].raw[:0], f.size+2*f.margin), shared...)
	}
	for held, want := len(b.leads[0].raw), int(start-origin)+f.size+f.margin; f.err == nil && held < want; {
		for i := range b.leads {
			tails[i] = b.leads[i].raw[held:want]
		}
		var n int
		n, f.err = f.Reader.Read(tails)
		held += n
		for i := range b.leads {
			b.leads[i].raw = b.leads[i].raw[:held]
		}
	}
	f.loaded, b.origin = b, origin
	b.core = ecg.Span{Start: start, End: min(b.end(), start+int64(f.size))}
	return b.core.End > start && (f.err == nil || errors.Is(f.err, io.EOF))
}

var nan = float32(math.NaN())
