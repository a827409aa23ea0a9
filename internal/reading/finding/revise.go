package finding

import (
	"cmp"
	"math"
	"slices"

	"github.com/keybeat/keybeat/internal/analysis/episode"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/evidence"
	"github.com/keybeat/keybeat/pkg/rhythm"
)

// leastSeconds is what must be left of a rhythm, once a reader has ruled out the rest, for it to be an episode.
var leastSeconds = map[Kind]float64{AF: episode.LeastAFSeconds, Flutter: episode.LeastAFSeconds, VF: episode.LeastVFSeconds, Block: 1}

// Rhythm returns the episodes of AF, flutter, block or VF that stand, given those that the
// program found. One that a reader has confirmed or marked stands even if it is not found.
func (c Checks) Rhythm(kind Kind, found []episode.Found, hz float64) []episode.Found {
	ruledOut, stated := c.Spans(kind, Rejected), c.stated(kind, hz, Confirmed, Marked)
	for _, rival := range rivals(kind) {
		ruledOut = episode.Union(ruledOut, c.Spans(rival, Confirmed, Marked))
	}
	if len(ruledOut)+len(stated) == 0 {
		return found
	}
	var left []ecg.Span
	for _, f := range found {
		for _, piece := range episode.Minus([]ecg.Span{f.Span}, ruledOut) {
			if piece == f.Span || float64(piece.End-piece.Start) >= leastSeconds[kind]*hz {
				left = append(left, piece)
			}
		}
	}
	var all []episode.Found
	for _, s := range episode.Union(left, stated) {
		for len(found) > 0 && found[0].End <= s.Start {
			found = found[1:]
		}
		if all = append(all, episode.Found{Span: s, Chance: evidence.Sure}); len(found) > 0 && found[0].Start < s.End {
			all[len(all)-1].Chance = found[0].Chance
		}
	}
	return all
}

// rule adds the readers' verdicts to what package rhythm is told.
func (c Checks) rule(context *rhythm.Context, hz float64) {
	if len(c) == 0 {
		return
	}
	context.FalseRates = episode.Union(c.Spans(LowestRate, Rejected), c.Spans(HighestRate, Rejected), c.Spans(Tachycardia, Rejected), c.Spans(Bradycardia, Rejected))
	context.Revise = func(a *rhythm.Analysis) {
		for kind, list := range map[Kind]*[]rhythm.Episode{
			Pause: &a.Pauses, VRun: &a.Ventricular.Runs, SRun: &a.Supraventricular.Runs, Tachycardia: &a.Tachycardia, Bradycardia: &a.Bradycardia,
		} {
			*list = c.revise(kind, *list, hz, a.Over)
		}
	}
	// Once the missed beat has been added, the two intervals beside it count.
	const sameBeatSeconds = 0.15
	if rejected := slices.Concat(c.Spans(Pause, Rejected), c.Spans(LongestRR, Rejected)); len(rejected) > 0 {
		reach := int64(sameBeatSeconds * hz)
		slices.SortFunc(rejected, func(a, b ecg.Span) int { return cmp.Compare(a.Start, b.Start) })
		context.FalseInterval = func(first, last int64) bool {
			i, _ := slices.BinarySearchFunc(rejected, first-reach, func(s ecg.Span, at int64) int { return cmp.Compare(s.Start, at) })
			return i < len(rejected) && rejected[i].Start <= first+reach && max(rejected[i].End-last, last-rejected[i].End) <= reach
		}
	}
}

// stated returns where a kind has checks with one of the statuses, less what has since been marked as
// unreadable. An atrial rhythm goes on across a short such stretch, as one that the program finds does.
func (c Checks) stated(kind Kind, hz float64, statuses ...Status) (spans []ecg.Span) {
	unreadable := c.Spans(Unreadable, Marked)
	for _, whole := range c.Spans(kind, statuses...) {
		for k, s := range episode.Minus([]ecg.Span{whole}, unreadable) {
			if n := len(spans); k > 0 && slices.Contains(atrial, kind) && float64(s.Start-spans[n-1].End) <= episode.BridgedSeconds*hz {
				spans[n-1].End = s.End
			} else if kind != Pause || s == whole {
				spans = append(spans, s)
			}
		}
	}
	return spans
}

// revise drops the rejected episodes of a kind that follows from the beats. A mark of a run or of pacing has
// labelled its beats, and so needs nothing more. The other marks are added, each joined with what it overlaps.
func (c Checks) revise(kind Kind, found []rhythm.Episode, hz float64, over func(ecg.Span) rhythm.Episode) (all []rhythm.Episode) {
	if len(c[kind]) == 0 {
		return found
	}
	found = slices.DeleteFunc(found, func(e rhythm.Episode) bool {
		status, _ := c.verdict(kind, ecg.Span{Start: e.First, End: e.Last})
		return status == Rejected && (kind != Pause || e.Beats == 0) // between two beats, a rejected pause is no interval at all
	})
	if kind == VRun || kind == SRun || kind == Paced {
		return found
	}
	for _, s := range c.stated(kind, hz, Marked) {
		if kind != Pause || !slices.ContainsFunc(found, func(e rhythm.Episode) bool { return e.First < s.End && s.Start < e.Last }) {
			found = append(found, over(s))
		}
	}
	slices.SortStableFunc(found, func(a, b rhythm.Episode) int { return cmp.Compare(a.First, b.First) })
	for _, e := range found {
		if n := len(all); n > 0 && e.First < all[n-1].Last {
			all[n-1] = over(ecg.Span{Start: all[n-1].First, End: max(e.Last, all[n-1].Last)})
		} else {
			all = append(all, e)
		}
	}
	return all
}

// rejected returns the episodes that readers have rejected, of the kinds given, in order of time.
func (r *Result) rejected(kinds ...Kind) (all []Episode) {
	for _, kind := range kinds {
		for _, check := range r.checks[kind] {
			if check.Status == Rejected {
				all = append(all, Episode{kind, r.Over(check.Span), math.NaN(), Rejected, check.Entry})
			}
		}
	}
	slices.SortStableFunc(all, byStart)
	return all
}

func byStart(a, b Episode) int { return cmp.Compare(a.First, b.First) }

// Rows returns those of episodes.csv: the episodes that stand, and the rejected ones.
func (r *Result) Rows() []Episode {
	rows := slices.Concat(r.Episodes, r.rejected(Kinds...))
	slices.SortStableFunc(rows, byStart)
	return rows
}
