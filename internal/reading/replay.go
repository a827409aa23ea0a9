package reading

import (
	"maps"
	"math"
	"slices"

	"github.com/keybeat/keybeat/internal/reading/labellog"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/labels"
)

// How far a label may move to find its beat, after the record has been run again.
const (
	// matchSeconds is the window of ANSI/AAMI EC57. Leads and detectors put the
	// same paced or wide beat up to 140 ms apart.
	matchSeconds = 0.150
	// closeSeconds holds for an artefact, which must not take the place of a
	// true beat beside it. It also holds for a version 1 entry until the record is
	// run again, so that a folder of the first release reads as it did.
	closeSeconds = 0.075
)

// Answers are the labels of a log that stand, on the beats of one analysis.
type Answers struct {
	// List is in the order given, and Entries has the entry that gave each.
	List    []labels.Answer
	Entries []*labellog.Entry
	// Unmatched counts the labels that lie near no beat.
	Unmatched int
	// LogBytes is the size of the log.
	LogBytes int64
}

// Replay puts the labels of a log on the beats of t. A label belongs to a moment
// of the recording, whatever the rate and the beats on which it was given.
// otherHz has the rates at which other leads of the recording are stored.
func Replay(log labellog.Log, t ecg.Timeline, otherHz []float64) Answers {
	a := Answers{LogBytes: log.Size}
	standing := map[int]Moment{} // by beat
	for _, m := range lastOfEach(Moments(log, t, otherHz)) {
		beat, seconds := NearestBeat(t, m.Sample)
		switch {
		case seconds <= m.reachSeconds && m.Label == 0:
			delete(standing, beat)
		case seconds <= m.reachSeconds:
			standing[beat] = m
		case m.Label != 0:
			a.Unmatched++
		}
	}
	for _, beat := range slices.SortedFunc(maps.Keys(standing), func(a, b int) int { return standing[a].order - standing[b].order }) {
		a.List = append(a.List, labels.Answer{Beat: beat, Label: standing[beat].Label})
		a.Entries = append(a.Entries, standing[beat].entry)
	}
	return a
}

// lastOfEach drops the changes that a later one at the same sample replaces.
// That comes before any is matched, since the two may reach differently far.
func lastOfEach(all []Moment) []Moment {
	last := map[int64]int{}
	for i, m := range all {
		if before, ok := last[m.Sample]; ok && m.Label == 0 {
			all[i].reachSeconds = all[before].reachSeconds // it undoes that label, and no other
		}
		last[m.Sample] = i
	}
	return slices.DeleteFunc(all, func(m Moment) bool { return last[m.Sample] != m.order })
}

// NearestBeat returns the beat nearest a sample and how far away it is, which is
// infinitely far if there is none.
func NearestBeat(t ecg.Timeline, sample int64) (beat int, seconds float64) {
	if len(t.Beats) == 0 {
		return 0, math.Inf(1)
	}
	i, _ := t.Index(sample)
	if i == len(t.Beats) || i > 0 && sample-t.Beats[i-1] < t.Beats[i]-sample {
		i--
	}
	return i, math.Abs(t.Seconds(t.Beats[i] - sample))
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
