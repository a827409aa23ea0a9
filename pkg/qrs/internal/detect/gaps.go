package detect

import (
	"cmp"
	"slices"
	"sort"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/qrs/internal/survey"
)

const (
	// sure is a score that noise hardly ever reaches.
	sure = 3
	// islandBeats is the most beats, or sure beats among more doubted ones, that
	// count as noise where noise cuts them off from the rest.
	islandBeats = 3
)

// addNoiseGaps lists the stretches in which noise hides the heart, and removes
// the beats in them. The doubted beats are those that are less than sure.
func addNoiseGaps(t *ecg.Timeline, stretches []stretch, doubted []int64) {
	t.Gaps = append(t.Gaps, noisySilences(*t, stretches)...)
	slices.SortFunc(t.Gaps, func(a, b ecg.Gap) int { return cmp.Compare(a.Start, b.Start) })

	// The ends of the record bound an island as dead stretches do.
	gaps := slices.Concat([]ecg.Gap{{}}, t.Gaps, []ecg.Gap{{Span: ecg.Span{Start: t.Samples, End: t.Samples}}})
	joined := gaps[:1]
	for _, g := range gaps[1:] {
		last := &joined[len(joined)-1]
		before, after := last.Cause == survey.Noise, g.Cause == survey.Noise
		island := ecg.Span{Start: last.End, End: g.Start}
		beats, doubts := countWithin(t.Beats, island), countWithin(doubted, island)
		credible := beats-doubts > min(doubts, islandBeats)
		brief := before && after && beats <= islandBeats && t.Seconds(island.End-island.Start) < 2*silenceSeconds
		// One missed beat makes a short gap, which is no reason to doubt the sure ones beside it.
		brief = brief && (doubts > 0 || t.Seconds(max(last.End-last.Start, g.End-g.Start)) > silenceSeconds)
		switch {
		case credible && !brief, !before && !after:
			joined = append(joined, g)
		case before && after:
			last.End = g.End
		case before:
			last.End = g.Start
			joined = append(joined, g)
		default:
			g.Start = last.End
			joined = append(joined, g)
		}
	}
	t.Gaps = slices.Clone(joined[1 : len(joined)-1])
	dropBeatsInGaps(t)
}

// countWithin returns how many of the rising samples lie in s.
func countWithin(samples []int64, s ecg.Span) int {
	from, _ := slices.BinarySearch(samples, s.Start)
	to, _ := slices.BinarySearch(samples, s.End)
	return to - from
}

// noisySilences returns the times without beats of which a third or more is noisy.
// The others are pauses of the heart.
func noisySilences(t ecg.Timeline, stretches []stretch) []ecg.Gap {
	before, after := int64(waveBeforeSeconds*t.Hz), int64(waveAfterSeconds*t.Hz)
	var noise []ecg.Gap
	consider := func(silence, gap ecg.Span) {
		var all, noisy int64
		from := sort.Search(len(stretches), func(i int) bool { return stretches[i].End > silence.Start })
		for _, l := range stretches[from:] {
			if l.Start >= silence.End {
				break
			}
			shared := min(l.End, silence.End) - max(l.Start, silence.Start)
			if all += shared; l.noisy {
				noisy += shared
			}
		}
		long := t.Seconds(silence.End-silence.Start) >= silenceSeconds || len(t.Beats) == 0
		if long && noisy > 0 && 3*noisy >= all {
			noise = append(noise, ecg.Gap{Span: gap, Cause: survey.Noise})
		}
	}
	beats, start := t.Beats, int64(0)
	for _, dead := range append(slices.Clone(t.Gaps), ecg.Gap{Span: ecg.Span{Start: t.Samples}}) {
		gapStart := start
		for ; len(beats) > 0 && beats[0] < dead.Start; beats = beats[1:] {
			consider(ecg.Span{Start: start, End: beats[0]}, ecg.Span{Start: gapStart, End: beats[0] - before})
			start, gapStart = beats[0], beats[0]+after
		}
		consider(ecg.Span{Start: start, End: dead.Start}, ecg.Span{Start: gapStart, End: dead.Start})
		start = dead.End
	}
	return noise
}

func dropBeatsInGaps(t *ecg.Timeline) {
	t.Beats = slices.DeleteFunc(t.Beats, func(s int64) bool { return s >= t.Samples || t.Broken(s, s+1) })
}
