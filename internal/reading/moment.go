package reading

import (
	"math"
	"slices"

	"github.com/keybeat/keybeat/internal/reading/edit"
	"github.com/keybeat/keybeat/internal/reading/labellog"
	"github.com/keybeat/keybeat/pkg/ecg"
)

// A Moment is a change of the log, with its sample counted on another timeline.
type Moment struct {
	labellog.Change
	Entry *labellog.Entry

	// number is that of the entry, and order that of the change among all.
	number, order int
	// It finds a beat within reachSeconds, and replaces earlier labels within replacesSeconds.
	reachSeconds, replacesSeconds float64
}

// An entryScale turns the samples of an entry into those of a timeline.
type entryScale struct {
	factor float64
	// unstated is true if the entry has no time base, and is taken to have that of the timeline.
	unstated bool
}

func entryScales(log labellog.Log, t ecg.Timeline, otherHz []float64) []entryScale {
	bases := TimeBases(log, t, otherHz)
	factors, scales := map[labellog.TimeBase]float64{}, make([]entryScale, len(bases))
	for i, base := range bases {
		if factors[base] == 0 {
			factors[base] = scaleOf(base, t, otherHz, log, bases)
		}
		scales[i] = entryScale{factors[base], !log.Entries[i].Base.Known() && base == labellog.BaseOf(t)}
	}
	return scales
}

// Moments returns every change of a log, in order, in the samples of t.
func Moments(log labellog.Log, t ecg.Timeline, otherHz []float64) []Moment {
	return momentsAt(log, entryScales(log, t, otherHz))
}

func momentsAt(log labellog.Log, scales []entryScale) (all []Moment) {
	for i, scale := range scales {
		entry := &log.Entries[i]
		for _, c := range entry.Changes {
			m := Moment{labellog.Change{Sample: scaled(c.Sample, scale.factor), Label: c.Label}, entry, i, len(all), edit.Reach(c.Label), sameMomentSeconds}
			if entry.Declared || !entry.Base.Known() { // version 1 withdrew nothing beside a beat
				m.replacesSeconds = closeSeconds
			}
			if scale.unstated {
				m.reachSeconds = closeSeconds
			}
			all = append(all, m)
		}
	}
	return all
}

func scaled(sample int64, scale float64) int64 { return int64(math.Round(float64(sample) * scale)) }

// scaleOf returns the factor from the samples of one of the bases to those of t.
func scaleOf(base labellog.TimeBase, t ecg.Timeline, otherHz []float64, log labellog.Log, bases []labellog.TimeBase) float64 {
	scales := possibleScales(base, t, otherHz)
	if len(scales) == 1 {
		return scales[0]
	}
	scores := make([]int, len(scales))
	if SameDuration(base, labellog.BaseOf(t)) {
		scores[0] = onABeat + closeToBeat // so that no single label overturns that by chance
	}
	for i, entry := range log.Entries {
		if bases[i] != base {
			continue
		}
		for s, scale := range scales {
			fit := fitOf(entry, scale, t)
			if scale == 1 {
				fit = max(fit, presentEvidence(entry, t))
			}
			scores[s] += fit
		}
	}
	return scales[highest(scores)]
}

// possibleScales returns the factors among which the beats must decide, the
// likeliest first. On another lead or export, a label keeps its time. If a wrong
// rate was corrected, it keeps its sample, or on another lead its share of the length.
func possibleScales(base labellog.TimeBase, t ecg.Timeline, otherHz []float64) []float64 {
	byRate, byLength := t.Hz/base.Hz, float64(t.Samples)/float64(base.Samples)
	switch {
	case base.Hz == t.Hz:
		return []float64{1}
	case base.Samples == t.Samples:
		return []float64{1, byRate}
	case slices.Contains(otherHz, base.Hz):
		return []float64{byRate}
	case SameDuration(base, labellog.BaseOf(t)):
		return []float64{byRate, 1}
	}
	return []float64{byLength, 1, byRate}
}

// SameDuration reports whether two time bases end within a label's reach of each other.
func SameDuration(a, b labellog.TimeBase) bool {
	return math.Abs(float64(a.Samples)/a.Hz-float64(b.Samples)/b.Hz) <= closeSeconds
}
