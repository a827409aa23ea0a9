package dropout

import (
	"cmp"
	"slices"
	"sort"

	"github.com/keybeat/keybeat/pkg/ecg"
)

// The causes of gaps that concern this package.
const missing, flat, clipped = "missing", "flat", "clipped"

// Fills lists those of each lead, in order and apart.
type Fills [][]ecg.Gap

// add appends a fill, or joins it to the last one if they touch.
func (f Fills) add(lead int, g ecg.Gap) {
	if n := len(f[lead]); n > 0 && g.Start <= f[lead][n-1].End {
		f[lead][n-1].End = max(f[lead][n-1].End, g.End)
	} else {
		f[lead] = append(f[lead], g)
	}
}

// within returns the fills of a lead that have a sample in s.
func (f Fills) within(lead int, s ecg.Span) []ecg.Gap {
	all := f[lead]
	all = all[sort.Search(len(all), func(i int) bool { return all[i].End > s.Start }):]
	return all[:sort.Search(len(all), func(i int) bool { return all[i].Start >= s.End })]
}

// blank makes the fills missing in the first n samples of dst, which starts at sample first.
func (f Fills) blank(dst [][]float32, first int64, n int) {
	for lead := range f {
		for _, g := range f.within(lead, ecg.Span{Start: first, End: first + int64(n)}) {
			for i := max(g.Start-first, 0); i < min(g.End-first, int64(n)); i++ {
				dst[lead][i] = nan
			}
		}
	}
}

// Blank returns another reading of the same signal with the fills missing. Closing it closes r.
func (f Fills) Blank(r ecg.Reader) ecg.Reader { return &blanker{Reader: r, fills: f} }

type blanker struct {
	ecg.Reader
	fills Fills
	next  int64
}

func (b *blanker) Read(dst [][]float32) (int, error) {
	n, err := b.Reader.Read(dst)
	b.fills.blank(dst, b.next, n)
	b.next += int64(n)
	return n, err
}

// cause returns that of a fill that is most of a span in some lead, or "".
func (f Fills) cause(s ecg.Span) string {
	for lead := range f {
		for _, fill := range f.within(lead, s) {
			if 2*(min(fill.End, s.End)-max(fill.Start, s.Start)) > s.End-s.Start {
				return fill.Cause
			}
		}
	}
	return ""
}

// Name gives the cause of the fill to each gap that only seemed missing.
func (f Fills) Name(gaps []ecg.Gap) {
	for i, g := range gaps {
		if g.Cause == missing {
			gaps[i].Cause = cmp.Or(f.cause(g.Span), missing)
		}
	}
}

// Among returns those of the gaps that are fills.
func (f Fills) Among(gaps []ecg.Gap) []ecg.Gap {
	return slices.DeleteFunc(slices.Clone(gaps), func(g ecg.Gap) bool { return g.Cause != flat && g.Cause != clipped || f.cause(g.Span) == "" })
}
