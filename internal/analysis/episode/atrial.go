package episode

import (
	"math"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/evidence"
)

const (
	// LeastAFSeconds is the length of the shortest episode of fibrillation or flutter, unless it fills most of its record.
	LeastAFSeconds = 30
	// BridgedSeconds without a beat do not end an episode.
	BridgedSeconds = 60
)

const (
	// A beat counts for an episode by how far its chance is above afChance. An episode costs
	// afCost or, in a record of a few beats, beatCost for each. Cross-validation chose these.
	afChance, afCost, beatCost = 128, 1500, 15
	// Flutter was learnt from synthetic recordings, and must be clear to be named: it has
	// flutterShare of the two chances, and they have a mean of sureFlutter.
	flutterShare, flutterCost, sureFlutter = 190, 1500, 220
)

// Atrial returns the episodes of atrial fibrillation and of flutter. The labels may be nil.
func (e *Evidence) Atrial(t ecg.Timeline, labels []ecg.Label) (af, flutter []Found) {
	chances, vf := e.atrialChances(t, labels), Spans(e.VF)
	scores := make([]int32, len(chances))
	for i, c := range chances {
		if scores[i] = int32(c) - afChance; labels != nil && labels[i].Class() == ecg.X {
			scores[i] = min(scores[i], 0)
		}
	}
	for from, to := 0, 1; from < len(scores); from, to = to, to+1 {
		for to < len(scores) && t.Seconds(t.Beats[to]-t.Beats[to-1]) <= BridgedSeconds && !Overlaps(vf, t.Beats[to-1], t.Beats[to]+1) {
			to++
		}
		for _, s := range segments(scores[from:to], min(afCost, int32(min(len(scores), 1000))*beatCost)) {
			if s = (segment{from + s.from, from + s.to}); lasts(t, s) {
				af, flutter = e.divide(t, s, chances, af, flutter)
			}
		}
	}
	return af, flutter
}

// lasts reports whether some beats make an episode.
func lasts(t ecg.Timeline, s segment) bool {
	samples := t.Beats[s.to-1] - t.Beats[s.from]
	return t.Seconds(samples) >= LeastAFSeconds || 2*samples > t.Samples
}

// divide appends the parts of an episode to those of fibrillation and of flutter.
func (e *Evidence) divide(t ecg.Timeline, whole segment, chances []uint8, af, flutter []Found) (_, _ []Found) {
	add := func(list *[]Found, s segment) {
		if s.from < s.to {
			*list = append(*list, Found{e.spanOf(t, s), mean(chances[s.from:s.to])})
		}
	}
	scores := make([]int32, whole.to-whole.from)
	for i := range scores {
		flutters, either := int32(e.Flutter[whole.from+i]), int32(e.Flutter[whole.from+i])+int32(e.AF[whole.from+i])
		scores[i] = flutters*evidence.Sure/max(either, 1) - flutterShare
	}
	var parts []segment
	for _, s := range segments(scores, flutterCost) {
		// What is too short to be an episode of its own goes with its neighbour.
		rest := segment{whole.from, whole.from + s.from}
		if s = (segment{whole.from + s.from, whole.from + s.to}); !lasts(t, s) {
			continue
		}
		if len(parts) > 0 {
			rest.from = parts[len(parts)-1].to
		}
		if rest.from == rest.to || !lasts(t, rest) {
			if s.from = rest.from; len(parts) > 0 {
				s.from, parts = parts[len(parts)-1].from, parts[:len(parts)-1]
			}
		}
		if s.to < whole.to && !lasts(t, segment{s.to, whole.to}) {
			s.to = whole.to
		}
		parts = append(parts, s)
	}
	for _, s := range parts {
		// A doubtful part goes with the fibrillation around it. Without any, it is an even rhythm of no known kind.
		if mean(chances[s.from:s.to]) >= sureFlutter {
			add(&af, segment{whole.from, s.from})
			add(&flutter, s)
			whole.from = s.to
		} else if len(parts) == 1 && s == whole {
			return af, flutter
		}
	}
	add(&af, whole)
	return af, flutter
}

// spanOf returns the time of some beats. It starts midway through the interval before the
// first, and ends midway through that after the last, or with a record that starts or ends there.
func (e *Evidence) spanOf(t ecg.Timeline, s segment) ecg.Span {
	const reachSeconds = 1
	reach := int64(reachSeconds * t.Hz)
	span := ecg.Span{Start: max(t.Beats[s.from]-reach, 0), End: min(t.Beats[s.to-1]+reach, t.Samples)}
	if s.from > 0 {
		span.Start = max(span.Start, (t.Beats[s.from-1]+t.Beats[s.from]+1)/2)
	}
	if s.to < len(t.Beats) {
		span.End = min(span.End, (t.Beats[s.to-1]+t.Beats[s.to]+1)/2)
	}
	if vf := Spans(e.VF); Overlaps(vf, span.Start, t.Beats[s.from]) {
		span.Start = t.Beats[s.from]
	}
	if vf := Spans(e.VF); Overlaps(vf, t.Beats[s.to-1], span.End) {
		span.End = t.Beats[s.to-1] + 1
	}
	return span
}

// atrialChances returns each beat's chance of being in fibrillation or flutter, given the labels.
func (e *Evidence) atrialChances(t ecg.Timeline, labels []ecg.Label) []uint8 {
	chances, trust := make([]uint8, len(e.AF)), trustInUnevenness(t, labels)
	for i := range chances {
		either := int(e.Flutter[i]) + int(trust(i)*float64(e.AF[i]))
		// A missed beat says nothing of the atria, and a paced one is no sign that they fibrillate.
		chances[i] = uint8(min((either*evidence.Sure+int(e.MissedBeat[i])*afChance)/evidence.Sure, evidence.Sure))
		if labels != nil && Paced(labels[i]) {
			chances[i] = min(chances[i], afChance/2)
		}
	}
	return chances
}

// Paced reports whether a pacemaker made a beat, alone or with the heart.
func Paced(l ecg.Label) bool { return l == '/' || l == 'f' }

// trustInUnevenness tells, from 0 to 1, how far the intervals around each beat can be a sign
// of fibrillation. They cannot if they are even but for the beats that are labelled as early
// or as artefacts, and can less where over a quarter of the beats are ventricular. An interval
// that ends at a normal beat is compared with the latest such one that started at the same class.
func trustInUnevenness(t ecg.Timeline, labels []ecg.Label) func(beat int) float64 {
	const reachBeats, leastCompared, leastEctopic, evenShare = 20, 10, 3, 0.04
	if labels == nil {
		return func(int) float64 { return 1 }
	}
	type counts struct{ compared, even, ectopic, ventricular int32 }
	sums, before := make([]counts, len(labels)+1), -1
	var latest [ecg.X]int64
	for i, label := range labels {
		sum, class := sums[i], label.Class()
		if class != ecg.N && class != ecg.Unknown {
			if sum.ectopic++; class == ecg.V || class == ecg.F {
				sum.ventricular++
			}
		} else if before >= 0 {
			interval, earlier := t.Beats[i]-t.Beats[before], &latest[labels[before].Class()]
			if sum.compared++; math.Abs(float64(interval-*earlier)) < evenShare*float64(interval) {
				sum.even++
			}
			*earlier = interval
		}
		if sums[i+1] = sum; class != ecg.X {
			before = i
		}
	}
	return func(beat int) float64 {
		from, to := sums[max(beat-reachBeats, 0)], sums[min(beat+reachBeats+1, len(labels))]
		compared := to.compared - from.compared
		if to.ectopic-from.ectopic >= leastEctopic && compared >= leastCompared && 3*(to.even-from.even) >= 2*compared {
			return 0
		}
		return max(0.5, min(1, 1.5-2*float64(to.ventricular-from.ventricular)/(2*reachBeats+1)))
	}
}
