package episode

import (
	"math"
	"slices"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/evidence"
	"github.com/keybeat/keybeat/pkg/labels"
)

// LeastVFSeconds is the length of the shortest episode of VF.
const LeastVFSeconds = 4

const (
	// A second counts for VF by how far its chance is above vfChance. An episode costs vfCost,
	// and needs a second of sureVF. Cross-validation chose these, and a second counts for VT likewise.
	vfChance, vfCost, sureVF, vtChance = 128, 300, 210, 170
)

// Ventricular returns the evidence of a finished Watcher, and takes its episodes out of
// the gaps of t. Detected beats in VF are its waves, and are taken out too.
func Ventricular(w *evidence.Watcher, t *ecg.Timeline, detected bool) *Evidence {
	chances, e := vfChances(w, *t), new(Evidence)
	scores := make([]int32, len(chances))
	for second, c := range chances {
		scores[second] = int32(c) - vfChance
	}
	span := func(s segment) ecg.Span { return spanOfSeconds(*t, s, len(chances)) }
	episodes := slices.DeleteFunc(segments(scores, vfCost), func(s segment) bool {
		return s.to-s.from < LeastVFSeconds || slices.Max(chances[s.from:s.to]) < sureVF
	})
	for _, s := range episodes {
		e.VF = append(e.VF, Found{span(s), mean(chances[s.from:s.to])})
	}
	for second, c := range w.Chances(evidence.VT) {
		scores[second] = int32(c) - vtChance
	}
	for _, s := range segments(scores, vfCost) {
		e.VT = append(e.VT, span(s))
	}
	vf := Spans(e.VF)
	if t.Gaps = Without(t.Gaps, vf); detected {
		t.Beats = slices.DeleteFunc(t.Beats, func(sample int64) bool { return Overlaps(vf, sample, sample+1) })
	}
	e.findAsystole(t, episodes, w.Activity(), detected)
	return e
}

// spanOfSeconds returns the samples of some of a record's whole seconds. The last has the rest of the record.
func spanOfSeconds(t ecg.Timeline, s segment, seconds int) ecg.Span {
	if s.to == seconds {
		s.to++
	}
	return ecg.Span{Start: int64(math.Round(float64(s.from) * t.Hz)), End: min(int64(math.Round(float64(s.to)*t.Hz)), t.Samples)}
}

// vfChances returns that of each second. Flutter lies between fibrillation and tachycardia,
// so the chance of tachycardia counts as far as that of fibrillation matches it.
func vfChances(w *evidence.Watcher, t ecg.Timeline) []uint8 {
	chances := slices.Clone(w.Chances(evidence.VF))
	for second, tachycardia := range w.Chances(evidence.VT) {
		c := &chances[second]
		*c += min(tachycardia, *c, evidence.Sure-*c)
		// Beats that can be counted, at a pace too slow for flutter, are a heart that beats.
		if shortest, longest := Intervals(t, int64((float64(second)+0.5)*t.Hz)); shortest >= 0.37 && longest < min(1.5*shortest, 2) {
			*c = 0
		}
	}
	// Without a signal the model can only guess. A brief loss does not end an episode.
	const briefSeconds = 2
	for _, g := range t.Gaps {
		if g.Cause != noise && t.Seconds(g.End-g.Start) > briefSeconds {
			first, end := int(math.Round(t.Seconds(g.Start))), int(math.Round(t.Seconds(g.End)))
			clear(chances[min(first, len(chances)):min(end, len(chances))])
		}
	}
	return chances
}

// Intervals returns the shortest and the longest of the five around a sample, in seconds, or zeros near an end.
func Intervals(t ecg.Timeline, sample int64) (shortest, longest float64) {
	const reachBeats = 3
	i, _ := t.Index(sample)
	if i < reachBeats || i+reachBeats > len(t.Beats) {
		return 0, 0
	}
	shortest = math.Inf(1)
	for k := i - reachBeats + 1; k < i+reachBeats; k++ {
		seconds := t.Seconds(t.Beats[k] - t.Beats[k-1])
		shortest, longest = min(shortest, seconds), max(longest, seconds)
	}
	return shortest, longest
}

// KeepVT suggests V for the detections in tachycardia that were taken for artefacts, or
// for paced beats at a rate that a pacemaker seldom has. The model of the beats knows too
// few long tachycardias, and would otherwise hide some as unreadable or as paced.
func (e *Evidence) KeepVT(r labels.Record) {
	const doubt, fastestPacedSeconds = 0.1, 60.0 / 125
	const v, paced = ecg.V - ecg.N, ecg.Q - ecg.N
	for beat, chance := range r.Artefacts {
		s, sample := &r.Suggestions[beat], r.Timeline.Beats[beat]
		if !Overlaps(e.VT, sample, sample+1) {
			continue
		}
		for class := range s {
			s[class] = float32(s[class] * (1 - chance))
		}
		s[v], r.Artefacts[beat] = s[v]+chance, doubt*chance
		if shortest, _ := Intervals(r.Timeline, sample); shortest > 0 && shortest < fastestPacedSeconds {
			s[v], s[paced] = s[v]+float32((1-doubt)*s[paced]), doubt*s[paced]
		}
	}
}
