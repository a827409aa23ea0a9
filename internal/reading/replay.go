package reading

import (
	"maps"
	"math"
	"slices"

	"github.com/keybeat/keybeat/internal/reading/edit"
	"github.com/keybeat/keybeat/internal/reading/labellog"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/labels"
)

// A version 1 entry reaches closeSeconds until the record is run again, so that a folder of the first release reads as it did.
const matchSeconds, closeSeconds = edit.MatchSeconds, edit.CloseSeconds

// sameMomentSeconds allows for rounding a moment to the samples of another rate.
const sameMomentSeconds = 0.02

// Answers are the labels and edits of a log that stand, on the beats of one analysis.
type Answers struct {
	// List has the labels that the model learns from, in the order given, and Moments says where and by whom each was.
	List    []labels.Answer
	Moments []Moment
	// Unmatched counts the labels that have no beat: none lies near, or another label is nearer to it.
	Unmatched int
	// Edits may be nil if there is no log.
	Edits *edit.State
	// Begun is true if any entry stands. Signed is the last signature that does, and Changed says that the log has changed the reading since.
	Begun   bool
	Signed  *labellog.Entry
	Changed bool
	// LogBytes is the size of the log.
	LogBytes int64
}

// Replay puts the labels of a log on the beats of t. A label belongs to a moment
// of the recording, whatever the rate and the beats on which it was given.
// otherHz has the rates at which other leads of the recording are stored.
func Replay(log labellog.Log, t ecg.Timeline, otherHz []float64) Answers {
	scales, undone := entryScales(log, t, otherHz), log.Undone()
	moments := slices.DeleteFunc(momentsAt(log, scales), func(m Moment) bool { return undone[m.number] > 0 })
	a := Answers{Edits: playEdits(log, t, scales, undone, moments), LogBytes: log.Size}
	a.findSignature(log, undone)
	for _, d := range a.Edits.Done {
		a.Unmatched += d.Lost
	}

	standing := map[int][]Moment{} // by nearest beat, in order
	for _, m := range moments {
		beat, _ := NearestBeat(t, m.Sample)
		standing[beat] = slices.DeleteFunc(standing[beat], func(earlier Moment) bool {
			return secondsApart(t, m.Sample, earlier.Sample) <= m.replacesSeconds
		})
		if m.Label != 0 {
			standing[beat] = append(standing[beat], m)
		}
	}

	chosen := map[int]Moment{}
	for beat, near := range standing {
		a.Unmatched += len(near)
		if m, ok := labelOf(t, beat, near); ok {
			if a.Unmatched--; !a.Edits.Overruled(beat) {
				chosen[beat] = m
			}
		}
	}
	for _, beat := range slices.SortedFunc(maps.Keys(chosen), func(a, b int) int { return chosen[a].order - chosen[b].order }) {
		a.List, a.Moments = append(a.List, labels.Answer{Beat: beat, Label: chosen[beat].Label}), append(a.Moments, chosen[beat])
	}
	return a
}

// playEdits plays the entries that stand. Their labels are among the moments.
func playEdits(log labellog.Log, t ecg.Timeline, scales []entryScale, undone []int, moments []Moment) *edit.State {
	s := edit.New(t)
	for i := range log.Entries {
		if undone[i] > 0 {
			continue
		}
		s.Begin(&log.Entries[i])
		for _, e := range log.Entries[i].Edits {
			if e, within := scaledEdit(e, scales[i].factor, t.Samples); within {
				s.Apply(e)
			}
		}
		for ; len(moments) > 0 && moments[0].number == i; moments = moments[1:] {
			if beat, seconds := NearestBeat(t, moments[0].Sample); seconds <= moments[0].reachSeconds {
				s.Teach(beat, moments[0].Label)
			}
		}
	}
	return s
}

// scaledEdit returns an edit in the samples of a record of some length, unless it starts beyond that.
func scaledEdit(e labellog.Edit, factor float64, samples int64) (_ labellog.Edit, within bool) {
	if factor != 1 {
		e.Start, e.End, e.Beats = scaled(e.Start, factor), scaled(e.End, factor), slices.Clone(e.Beats)
		for k, sample := range e.Beats {
			e.Beats[k] = scaled(sample, factor)
		}
	}
	e.End = min(e.End, samples)
	return e, e.Start < samples
}

// labelOf returns which of the labels near a beat is its own: the latest of those
// that are close to it, or else the nearest. There are several if an earlier run
// had two detections there.
func labelOf(t ecg.Timeline, beat int, near []Moment) (best Moment, ok bool) {
	least := math.Inf(1)
	if len(t.Beats) == 0 {
		return best, false
	}
	for _, m := range near {
		if seconds := secondsApart(t, m.Sample, t.Beats[beat]); seconds <= m.reachSeconds && seconds <= max(least, closeSeconds) {
			best, least, ok = m, seconds, true
		}
	}
	return best, ok
}

func secondsApart(t ecg.Timeline, a, b int64) float64 { return math.Abs(t.Seconds(a - b)) }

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
	return i, secondsApart(t, t.Beats[i], sample)
}

// ByBeat returns the label of each answered beat.
func (a Answers) ByBeat() map[int]ecg.Label {
	given := make(map[int]ecg.Label, len(a.List))
	for _, answer := range a.List {
		given[answer.Beat] = answer.Label
	}
	return given
}

// Equal reports whether both come from the same replay.
func (a Answers) Equal(b Answers) bool {
	return a.Edits == b.Edits
}
