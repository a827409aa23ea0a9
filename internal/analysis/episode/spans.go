package episode

import (
	"cmp"
	"slices"
	"sort"

	"github.com/keybeat/keybeat/pkg/ecg"
)

// after returns the spans that end after a sample. Spans are in order, and do not overlap.
func after(spans []ecg.Span, sample int64) []ecg.Span {
	return spans[sort.Search(len(spans), func(i int) bool { return spans[i].End > sample }):]
}

// Overlaps reports whether one of the spans has a sample from one up to another.
func Overlaps(spans []ecg.Span, from, to int64) bool {
	spans = after(spans, from)
	return len(spans) > 0 && spans[0].Start < to
}

// Shared returns how many samples of s lie in the spans.
func Shared(spans []ecg.Span, s ecg.Span) (samples int64) {
	for spans = after(spans, s.Start); len(spans) > 0 && spans[0].Start < s.End; spans = spans[1:] {
		samples += min(spans[0].End, s.End) - max(spans[0].Start, s.Start)
	}
	return samples
}

// Without returns what is left of the gaps outside the spans.
func Without(gaps []ecg.Gap, spans []ecg.Span) (left []ecg.Gap) {
	if len(spans) == 0 {
		return gaps
	}
	for _, g := range gaps {
		for rest := after(spans, g.Start); len(rest) > 0 && rest[0].Start < g.End; rest = rest[1:] {
			if rest[0].Start > g.Start {
				left = append(left, ecg.Gap{Span: ecg.Span{Start: g.Start, End: rest[0].Start}, Cause: g.Cause})
			}
			g.Start = rest[0].End
		}
		if g.Start < g.End {
			left = append(left, g)
		}
	}
	return left
}

// GapSpans returns where the gaps are.
func GapSpans(gaps []ecg.Gap) (spans []ecg.Span) {
	for _, g := range gaps {
		spans = append(spans, g.Span)
	}
	return spans
}

// Minus returns what is left of some spans outside others.
func Minus(spans, others []ecg.Span) (left []ecg.Span) {
	for _, s := range spans {
		left = append(left, GapSpans(Without([]ecg.Gap{{Span: s}}, others))...)
	}
	return left
}

// Union returns the time that any of the lists holds, in order.
func Union(lists ...[]ecg.Span) (joined []ecg.Span) {
	all := slices.Concat(lists...)
	slices.SortFunc(all, func(a, b ecg.Span) int { return cmp.Compare(a.Start, b.Start) })
	for _, s := range all {
		if n := len(joined); n > 0 && s.Start <= joined[n-1].End {
			joined[n-1].End = max(joined[n-1].End, s.End)
		} else {
			joined = append(joined, s)
		}
	}
	return joined
}
