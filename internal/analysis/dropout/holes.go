package dropout

import (
	"cmp"
	"slices"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/numeric"
)

// A hole is a stretch that every lead lacks, and that is too short to be a gap by
// itself. From leastHoleSeconds on it can hide enough of a complex to lose the beat.
const leastHoleSeconds, mostHoleSeconds = 0.015, 0.06

// holes gathers them as the samples pass.
type holes struct {
	list []ecg.Span
	open ecg.Span // the latest run of missing samples
}

// watch looks at the first n samples of leads, which start at sample first.
func (h *holes) watch(leads [][]float32, first int64, n int, hz float64) {
	for i, v := range leads[0][:n] {
		if v == v || slices.ContainsFunc(leads[1:], func(x []float32) bool { return x[i] == x[i] }) {
			continue
		}
		if at := first + int64(i); at != h.open.End {
			h.close(hz)
			h.open = ecg.Span{Start: at, End: at}
		}
		h.open.End++
	}
}

func (h *holes) close(hz float64) {
	if seconds := float64(h.open.End-h.open.Start) / hz; seconds >= leastHoleSeconds && seconds <= mostHoleSeconds {
		h.list = append(h.list, h.open)
	}
	h.open.Start = h.open.End
}

// WithHiddenBeats returns the gaps of t, and as further gaps the holes that lie where
// a beat is overdue. An interval that one hidden beat for each hole would not explain
// stays a pause. It needs the whole signal to have been read.
func (f *Finder) WithHiddenBeats(t ecg.Timeline) []ecg.Gap {
	const refractorySeconds, overdue, slack = 0.2, 1.4, 1.5
	if f.holes.close(t.Hz); len(f.holes.list) == 0 {
		return t.Gaps
	}
	rr, refractory := t.RRSeconds(), int64(refractorySeconds*t.Hz)
	gaps, rest := slices.Clone(t.Gaps), f.holes.list
	for i := 1; i < len(t.Beats); i++ {
		var inside []ecg.Gap
		for ; len(rest) > 0 && rest[0].Start < t.Beats[i]; rest = rest[1:] {
			if h := rest[0]; h.Start > t.Beats[i-1]+refractory && h.End < t.Beats[i]-refractory {
				inside = append(inside, ecg.Gap{Span: h, Cause: missing})
			}
		}
		if len(inside) == 0 {
			continue
		}
		if usual := usualInterval(rr, i); rr[i] > overdue*usual && rr[i] < (float64(len(inside))+slack)*usual {
			gaps = append(gaps, inside...)
		}
	}
	slices.SortFunc(gaps, func(a, b ecg.Gap) int { return cmp.Compare(a.Start, b.Start) })
	return gaps
}

// usualInterval returns a value just below the median of the known intervals around number i.
func usualInterval(rr []float64, i int) float64 {
	const reach = 8
	known := slices.DeleteFunc(slices.Clone(rr[max(0, i-reach):min(len(rr), i+reach+1)]), func(v float64) bool { return v != v })
	return numeric.Quantile(known, 0.4)
}
