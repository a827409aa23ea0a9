package pipeline

import (
	"cmp"
	"slices"

	"github.com/keybeat/keybeat/internal/analysis/episode"
	"github.com/keybeat/keybeat/pkg/ecg"
)

// withUnreadable returns the gaps of t, and what the marked ones add to them within the recording.
func withUnreadable(t ecg.Timeline, marked []ecg.Gap) []ecg.Gap {
	if len(marked) == 0 {
		return t.Gaps
	}
	taken := episode.Union(episode.GapSpans(t.Gaps), []ecg.Span{{Start: t.Samples, End: max(t.Samples, marked[len(marked)-1].End) + 1}})
	all := slices.DeleteFunc(append(episode.Without(marked, taken), t.Gaps...), func(g ecg.Gap) bool { return g.Start >= g.End })
	slices.SortFunc(all, func(a, b ecg.Gap) int { return cmp.Compare(a.Start, b.Start) })
	return all
}
