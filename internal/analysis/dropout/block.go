package dropout

import (
	"cmp"
	"slices"

	"github.com/keybeat/keybeat/pkg/ecg"
)

// A block is a stretch of every lead.
type block struct {
	leads []lead
	// The leads hold the core and its margins, from sample origin on.
	origin int64
	core   ecg.Span
	judged bool
}

// end returns the sample after the last that the block holds.
func (b *block) end() int64 { return b.origin + int64(len(b.leads[0].raw)) }

// start has a block judged before its legacies are known, as they seldom matter. While a lead
// stays on a rail they do, and the block is left to settle.
func (f *Finder) start(b *block) {
	for i, left := range f.legacies {
		b.leads[i].before = legacy{quantum: left.quantum}
	}
	work := (*block).judge
	if b.judged = false; slices.ContainsFunc(f.legacies, func(left legacy) bool { return left.railedUntil > 0 }) {
		work = func(*block) {}
	}
	f.judging.Start(b, work)
}

func (b *block) judge() {
	for i := range b.leads {
		b.leads[i].judge(b.origin)
	}
	shareVerdicts(b.leads)
	b.judged = true
}

// settle judges a block with its true legacies if need be, and notes the fills that touch its
// core. One that goes on into the next is noted whole.
func (f *Finder) settle(b *block) {
	for i, left := range f.legacies {
		b.judged = b.judged && !b.leads[i].misled(left)
		b.leads[i].before = left
	}
	if !b.judged {
		b.judge()
	}
	for i := range b.leads {
		l := &b.leads[i]
		f.legacies[i] = l.after
		found := slices.Concat(l.rails, l.runs)
		slices.SortStableFunc(found, func(a, b run) int { return cmp.Compare(a.start, b.start) })
		for _, r := range found {
			s := ecg.Span{Start: max(b.core.Start, b.origin+int64(r.start)), End: b.origin + int64(r.end)}
			if r.cause != "" && s.Start < min(s.End, b.core.End) {
				f.Fills.add(i, ecg.Gap{Span: s, Cause: r.cause})
			}
		}
	}
}
