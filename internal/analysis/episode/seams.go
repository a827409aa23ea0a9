package episode

import (
	"cmp"
	"slices"

	"github.com/keybeat/keybeat/pkg/ecg"
)

// Cut adds a gap of one sample before each seam of a joined record, unless one is there.
// So no RR interval spans the seam, and no beat is lost to it. A long silence beside
// a seam counts as it does at the end or the start of a record. The seams rise.
func (e *Evidence) Cut(t *ecg.Timeline, seams []int64, detected bool) {
	if len(seams) == 0 {
		return
	}
	const missing = "missing"
	known, gaps := Union(slices.Concat(Spans(e.VF), Spans(e.Asystole))), slices.Clone(t.Gaps)
	silent := func(s ecg.Span) bool {
		return detected && t.Seconds(s.End-s.Start) >= leastSilenceSeconds && !t.Broken(s.Start, s.End) && !Overlaps(known, s.Start, s.End)
	}
	bounds := slices.Concat([]int64{0}, seams, []int64{t.Samples})
	for i, seam := range seams {
		if !t.Broken(seam-1, seam+1) {
			gaps = append(gaps, ecg.Gap{Span: ecg.Span{Start: seam - 1, End: seam}, Cause: missing})
		}
		next, _ := t.Index(seam)
		if next > 0 && t.Beats[next-1] >= bounds[i] {
			if s := (ecg.Span{Start: t.Beats[next-1], End: seam - 1}); silent(s) {
				e.Asystole = append(e.Asystole, Found{s, silenceChance})
			}
		}
		s := ecg.Span{Start: seam, End: bounds[i+2] - 1}
		if next < len(t.Beats) {
			s.End = min(s.End, t.Beats[next]-int64(waveSeconds*t.Hz))
		}
		// The piece may start with missing samples.
		if j, found := slices.BinarySearchFunc(t.Gaps, seam, func(g ecg.Gap, at int64) int { return cmp.Compare(g.Start, at) }); found {
			s.Start = t.Gaps[j].End
		}
		if silent(s) {
			gaps = append(gaps, ecg.Gap{Span: s, Cause: noise})
		}
	}
	slices.SortFunc(gaps, func(a, b ecg.Gap) int { return cmp.Compare(a.Start, b.Start) })
	slices.SortFunc(e.Asystole, func(a, b Found) int { return cmp.Compare(a.Start, b.Start) })
	t.Gaps = gaps
}
