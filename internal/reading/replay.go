package reading

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/keybeat/keybeat/internal/reading/labellog"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/labels"
)

// matchSeconds is how far a label may move to find its beat after the record
// has been run again with other beat positions. It is well below the shortest
// RR interval, so a label cannot reach the neighbouring beat.
const matchSeconds = 0.075

// Answers are the labels of a log that stand, on the beats of one analysis.
type Answers struct {
	// List is in the order given.
	List []labels.Answer
	// Unmatched counts the labels that lie near no beat.
	Unmatched int
	// LogBytes is the size of the log.
	LogBytes int64
}

// Replay puts the labels of a log on the beats of a timeline.
func Replay(log labellog.Log, t ecg.Timeline) Answers {
	type given struct {
		labels.Answer
		order int
	}
	current, unmatched := map[int]given{}, map[int64]bool{}
	order := 0
	for _, entry := range log.Entries {
		for _, c := range entry.Changes {
			order++
			beat, ok := NearestBeat(t, c.Sample)
			switch {
			case !ok && c.Label == 0:
				delete(unmatched, c.Sample)
			case !ok:
				unmatched[c.Sample] = true
			case c.Label == 0:
				delete(current, beat)
			default:
				current[beat] = given{labels.Answer{Beat: beat, Label: c.Label}, order}
			}
		}
	}
	a := Answers{Unmatched: len(unmatched), LogBytes: log.Size}
	for _, g := range slices.SortedFunc(maps.Values(current), func(a, b given) int { return cmp.Compare(a.order, b.order) }) {
		a.List = append(a.List, g.Answer)
	}
	return a
}

// NearestBeat returns the beat nearest a sample, and whether it is within matchSeconds.
func NearestBeat(t ecg.Timeline, sample int64) (int, bool) {
	i, _ := t.Index(sample)
	if i == len(t.Beats) || i > 0 && sample-t.Beats[i-1] < t.Beats[i]-sample {
		i--
	}
	return i, math.Abs(t.Seconds(t.Beats[i]-sample)) <= matchSeconds
}

// ByBeat returns the label of each answered beat.
func (a Answers) ByBeat() map[int]ecg.Label {
	given := make(map[int]ecg.Label, len(a.List))
	for _, answer := range a.List {
		given[answer.Beat] = answer.Label
	}
	return given
}

// Equal reports whether both come from the same log.
func (a Answers) Equal(b Answers) bool {
	return a.LogBytes == b.LogBytes && slices.Equal(a.List, b.List)
}
