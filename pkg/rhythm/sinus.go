package rhythm

import (
	"slices"

	"github.com/keybeat/keybeat/pkg/ecg"
)

// sinusCycle returns what the interval before a normal beat says of the sinus node's
// cycle, in samples, or 0. An atrial beat resets the node, which is then a little late.
// A ventricular one leaves it alone, so its two intervals hold two cycles, or else one:
// they tell only of a slow node.
func (a *Analysis) sinusCycle(i int) float64 {
	const lateness = 1.25
	b := a.beats[i]
	if b.rr == 0 || b.label.Class() != ecg.N {
		return 0
	}
	switch before := a.beats[i-1]; before.label.Class() {
	case ecg.N:
		return float64(b.rr)
	case ecg.S:
		return float64(b.rr) / lateness
	case ecg.V:
		if cycle := float64(b.rr+before.rr) / 2; before.rr > 0 && a.beats[i-2].label.Class() == ecg.N && a.slow(cycle) {
			return cycle
		}
	}
	return 0
}

func (a *Analysis) slow(cycle float64) bool { return 60*a.hz < BradycardiaBPM*cycle }

// slowSinus returns the episodes in which the sinus node is below BradycardiaBPM, whatever
// the ectopic beats add to the rate: most of the cycles around each are that long.
func (a *Analysis) slowSinus(notSinus []ecg.Span) (found []Episode) {
	const apartSeconds = 20
	// beats has those that show a cycle, and slowBefore counts the slow ones among the earlier of them.
	beats, slowBefore := make([]int, 0, len(a.beats)), make([]int, 1, len(a.beats)+1)
	for i, b := range a.beats {
		if cycle := a.sinusCycle(i); cycle > 0 && !overlaps(notSinus, b.sample, b.sample+1) {
			slow := slowBefore[len(beats)]
			if a.slow(cycle) {
				slow++
			}
			beats, slowBefore = append(beats, i), append(slowBefore, slow)
		}
	}
	isSlow := func(k int) bool {
		from, to := max(k-halfWindow, 0), min(k+halfWindow+1, len(beats))
		return 3*(slowBefore[to]-slowBefore[from]) > 2*(to-from)
	}
	linked := func(from, to int) bool {
		return a.seconds(a.beats[to].sample-a.beats[from].sample) <= apartSeconds && !overlaps(notSinus, a.beats[from].sample, a.beats[to].sample) &&
			!slices.ContainsFunc(a.beats[from+1:to+1], func(b beat) bool { return b.rr == 0 })
	}
	for k := 0; k < len(beats); k++ {
		first := k
		for isSlow(k) && k+1 < len(beats) && isSlow(k+1) && linked(beats[k], beats[k+1]) {
			k++
		}
		if e := a.between(beats[first], beats[k]); a.seconds(e.Last-e.First) >= EpisodeSeconds {
			found = append(found, e)
		}
	}
	return found
}

// joined returns the episodes in order, with one for those that overlap.
func (a *Analysis) joined(all []Episode) (joined []Episode) {
	slices.SortFunc(all, byFirst)
	for _, e := range all {
		if n := len(joined); n > 0 && e.First <= joined[n-1].Last {
			joined[n-1] = a.between(a.index(joined[n-1].First), a.index(max(e.Last, joined[n-1].Last)))
		} else {
			joined = append(joined, e)
		}
	}
	return joined
}
