package reading

import (
	"slices"

	"github.com/keybeat/keybeat/internal/reading/labellog"
	"github.com/keybeat/keybeat/pkg/ecg"
)

// The evidence that a label gives for a time base, by where that puts it. Each
// is about the natural logarithm of how much likelier that is under the right
// base than by chance, at 70 to 120 beats a minute.
const (
	onABeat     = 6 // on its very sample, which counts only for the present run
	closeToBeat = 1
	nearABeat   = 0
	farFromBeat = -3
	// rerunCost is the price of supposing a rerun between two entries. Two of them
	// outweigh a single label that falls on a beat by chance.
	rerunCost = 4
	// sameRateLast favours the folder's own rate for the last entry, to settle ties.
	sameRateLast = 1
	impossible   = -1 << 20
)

// TimeBases returns the time base of each entry of a log whose folder has the
// timeline t.
//
// A version 1 entry states none. It has that of t, unless the first release ran
// the record again on a lead of one of the rates otherHz, or the log was copied
// from such a run. So each is put down to the present run, or to an earlier one
// at one of the rates, by the sequence that fits the beats best with the fewest
// reruns: Viterbi's algorithm.
func TimeBases(log labellog.Log, t ecg.Timeline, otherHz []float64) []labellog.TimeBase {
	const presentRun, earlierRun = 0, 1
	candidates := []labellog.TimeBase{presentRun: labellog.BaseOf(t), earlierRun: labellog.BaseOf(t)}
	for _, hz := range otherHz {
		candidates = append(candidates, labellog.TimeBase{Hz: hz, Samples: max(1, scaled(t.Samples, hz/t.Hz))})
	}
	// scores[c] is that of the best sequence so far that ends in candidate c, and
	// before[i][c] is what that sequence has before entry i.
	scores, before := make([]int, len(candidates)), make([][]int, len(log.Entries))
	for i, entry := range log.Entries {
		if entry.Base.Known() {
			continue
		}
		before[i] = make([]int, len(candidates))
		best := highest(scores)
		changed := scores[best] - rerunCost
		for c, base := range candidates {
			if before[i][c] = c; changed > scores[c] {
				before[i][c], scores[c] = best, changed
			}
			if c == presentRun {
				scores[c] += presentEvidence(entry, t)
			} else {
				scores[c] += fitOf(entry, t.Hz/base.Hz, t)
			}
		}
	}
	scores[presentRun] += sameRateLast
	scores[earlierRun] += sameRateLast

	bases, c := make([]labellog.TimeBase, len(log.Entries)), highest(scores)
	for i, entry := range slices.Backward(log.Entries) {
		if bases[i] = entry.Base; !entry.Base.Known() {
			bases[i], c = candidates[c], before[i][c]
		}
	}
	return bases
}

// SureTimeBases is TimeBases, but leaves unknown those of the entries of earlier
// runs if no rate puts most of them on beats: their own may be missing from otherHz.
func SureTimeBases(log labellog.Log, t ecg.Timeline, otherHz []float64) []labellog.TimeBase {
	bases := TimeBases(log, t, otherHz)
	var earlier []int
	fit := 0
	for i, entry := range log.Entries {
		if !entry.Base.Known() && presentEvidence(entry, t) == impossible {
			earlier, fit = append(earlier, i), fit+fitOf(entry, t.Hz/bases[i].Hz, t)
		}
	}
	if fit < 0 && len(t.Beats) > 0 {
		for _, i := range earlier {
			bases[i] = labellog.TimeBase{}
		}
	}
	return bases
}

// highest returns the place of the first of the highest scores.
func highest(scores []int) int { return slices.Index(scores, slices.Max(scores)) }

// presentEvidence is that for an entry having been given on t itself, which
// takes no label that is off the sample of a beat.
func presentEvidence(entry labellog.Entry, t ecg.Timeline) int {
	for _, c := range entry.Changes {
		if _, ok := t.Index(c.Sample); !ok {
			return impossible
		}
	}
	return onABeat * len(entry.Changes)
}

// fitOf says how well the labels of an entry fall on the beats of t when
// their samples are multiplied by scale.
func fitOf(entry labellog.Entry, scale float64, t ecg.Timeline) (sum int) {
	for _, c := range entry.Changes {
		switch _, seconds := NearestBeat(t, scaled(c.Sample, scale)); {
		case c.Label.Class() == ecg.X: // another run need not make the same false detection
		case seconds <= closeSeconds:
			sum += closeToBeat
		case seconds <= matchSeconds:
			sum += nearABeat
		default:
			sum += farFromBeat
		}
	}
	return sum
}
