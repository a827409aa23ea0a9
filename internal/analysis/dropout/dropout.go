// Package dropout finds the stretches of a lead that a recorder or a program filled in for
// lost signal, and makes them missing, so that no later stage takes them for a still heart
// or their edges for beats. docs/detection.md gives the rules.
//
// It stands before the detector and is no part of it, because the embedded models are
// trained on what the detector finds and must be rebuilt to the same bytes.
package dropout

import (
	"cmp"
	"errors"
	"io"
	"math"
	"slices"

	"github.com/keybeat/keybeat/pkg/ecg"
)

// A lead is judged in blocks, each with a margin that is longer than sureSeconds and contextSeconds.
const blockSeconds, marginSeconds = 120, 8

// A Finder is a reader whose fills are missing. What it finds depends neither on the processor
// nor on how reads are chunked.
type Finder struct {
	ecg.Reader
	// Fills is complete once Read has returned io.EOF.
	Fills Fills

	leads        []lead
	holes        holes
	size, margin int
	// Sample origin is the first that the leads hold. Those from next up to judged are ready to be read.
	origin, next, judged int64
	err                  error
}

// Find returns a Finder that reads r. Closing it closes r.
func Find(r ecg.Reader) *Finder {
	rec := r.Recording()
	f := &Finder{Reader: r, Fills: make(Fills, len(rec.Leads))}
	f.size, f.margin = max(1, int(blockSeconds*rec.Hz)), int(marginSeconds*rec.Hz)
	for range rec.Leads {
		f.leads = append(f.leads, newLead(rec.Hz))
	}
	return f
}

// Read implements ecg.Reader.
func (f *Finder) Read(dst [][]float32) (n int, err error) {
	if len(f.leads) == 0 {
		return f.Reader.Read(dst)
	}
	if f.next == f.judged {
		if err := f.load(); err != nil {
			return 0, err
		}
		f.judge()
	}
	for i, l := range f.leads {
		n = copy(dst[i], l.raw[f.next-f.origin:f.judged-f.origin])
	}
	f.Fills.blank(dst, f.next, n)
	f.holes.watch(dst, f.next, n, f.leads[0].hz)
	f.next += int64(n)
	return n, nil
}

// load moves on to the next block and its margins.
func (f *Finder) load() error {
	done := int(max(0, f.judged-int64(f.margin)) - f.origin)
	f.origin += int64(done)
	for i := range f.leads {
		l := &f.leads[i]
		l.raw = l.raw[:copy(l.raw, l.raw[done:])]
	}
	want, tails := int(f.judged-f.origin)+f.size+f.margin, make([][]float32, len(f.leads))
	for held := len(f.leads[0].raw); f.err == nil && held < want; {
		for i := range f.leads {
			f.leads[i].raw = slices.Grow(f.leads[i].raw, f.size+2*f.margin-held)
			tails[i] = f.leads[i].raw[held:want]
		}
		var n int
		n, f.err = f.Reader.Read(tails)
		held += n
		for i := range f.leads {
			f.leads[i].raw = f.leads[i].raw[:held]
		}
	}
	end := f.origin + int64(len(f.leads[0].raw))
	if f.err != nil && (!errors.Is(f.err, io.EOF) || end == f.judged) {
		return f.err
	}
	f.judged = min(end, f.judged+int64(f.size))
	return nil
}

// judge notes the fills that touch the block. One that goes on into the next is noted whole.
func (f *Finder) judge() {
	for i := range f.leads {
		f.leads[i].judge(f.origin)
	}
	shareVerdicts(f.leads)
	for i, l := range f.leads {
		found := slices.Concat(l.rails, l.runs)
		slices.SortStableFunc(found, func(a, b run) int { return cmp.Compare(a.start, b.start) })
		for _, r := range found {
			s := ecg.Span{Start: max(f.next, f.origin+int64(r.start)), End: f.origin + int64(r.end)}
			if r.cause != "" && s.Start < min(s.End, f.judged) {
				f.Fills.add(i, ecg.Gap{Span: s, Cause: r.cause})
			}
		}
	}
}

var nan = float32(math.NaN())
