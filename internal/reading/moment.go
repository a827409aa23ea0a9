package reading

import (
	"math"

	"github.com/keybeat/keybeat/internal/reading/labellog"
	"github.com/keybeat/keybeat/pkg/ecg"
)

// A Moment is a change of the log, with its sample counted on another timeline.
type Moment struct {
	labellog.Change
	entry        *labellog.Entry
	order        int
	reachSeconds float64
}

// Moments returns every change of a log, in order, in the samples of t.
func Moments(log labellog.Log, t ecg.Timeline, otherHz []float64) []Moment {
	bases := TimeBases(log, t, otherHz)
	scales := map[labellog.TimeBase]float64{}
	var all []Moment
	for i, base := range bases {
		if scales[base] == 0 {
			scales[base] = scaleOf(base, t, log, bases)
		}
		entry := &log.Entries[i]
		for _, c := range entry.Changes {
			m := Moment{labellog.Change{Sample: scaled(c.Sample, scales[base]), Label: c.Label}, entry, len(all), matchSeconds}
			if c.Label.Class() == ecg.X || !entry.Base.Known() && base == labellog.BaseOf(t) {
				m.reachSeconds = closeSeconds
			}
			all = append(all, m)
		}
	}
	return all
}

func scaled(sample int64, scale float64) int64 { return int64(math.Round(float64(sample) * scale)) }

// scaleOf returns the factor from the samples of one of the bases to those of t.
//
// Another rate with the same duration is another lead. If the duration differs
// too, either a wrong rate was corrected, and the samples keep their share of the
// length, or the file has grown or shrunk, and they keep their time. The beats tell.
func scaleOf(base labellog.TimeBase, t ecg.Timeline, log labellog.Log, bases []labellog.TimeBase) float64 {
	byRate, byLength := t.Hz/base.Hz, float64(t.Samples)/float64(base.Samples)
	if base.Hz == t.Hz || SameDuration(base, labellog.BaseOf(t)) {
		return byRate
	}
	margin := 0
	for i, entry := range log.Entries {
		if bases[i] == base {
			margin += evidence(entry, byRate, t) - evidence(entry, byLength, t)
		}
	}
	if margin > 0 {
		return byRate
	}
	return byLength
}

// SameDuration reports whether two time bases end within a label's reach of each other.
func SameDuration(a, b labellog.TimeBase) bool {
	return math.Abs(float64(a.Samples)/a.Hz-float64(b.Samples)/b.Hz) <= closeSeconds
}
