package reading

import (
	"math"
	"slices"

	"github.com/keybeat/keybeat/internal/analysis/episode"
	"github.com/keybeat/keybeat/internal/reading/edit"
	"github.com/keybeat/keybeat/internal/reading/finding"
	"github.com/keybeat/keybeat/internal/reading/labellog"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/evidence"
	"github.com/keybeat/keybeat/pkg/labels"
	"github.com/keybeat/keybeat/pkg/rhythm"
)

// Origin returns a beat's number in the analysis, unless a reader added it.
func (r *Reading) Origin(beat int) (int, bool) {
	id := r.id(beat)
	return id, id < len(r.Analysis.Timeline.Beats)
}

func (r *Reading) id(beat int) int {
	if r.ids == nil {
		return beat
	}
	return int(r.ids[beat])
}

// Place is the reverse of Origin. It fails for a detection that is no longer in the reading.
func (r *Reading) Place(origin int) (beat int, ok bool) {
	if r.places == nil {
		return origin, true
	}
	return int(r.places[origin]) - 1, r.places[origin] > 0
}

// Author returns the entry in which a reader gave a beat its label, or nil if none did.
func (r *Reading) Author(beat int) *labellog.Entry {
	id := r.id(beat)
	switch _, basis, entry := r.Answers.Edits.Label(id); {
	case basis == edit.Stated:
		return entry
	case r.Given[id] == 0 || basis == edit.Guessed:
		return nil
	}
	return r.teachers[id]
}

// applyEdits turns the spread over the detections into one over the beats as they have been edited.
func (r *Reading) applyEdits() {
	edits, spread := r.Answers.Edits, r.Spread
	if len(edits.Done) == 0 {
		return
	}
	r.Timeline, r.ids = edits.Timeline()
	n, classified := len(r.ids), r.State != Unlabelled || len(spread.Labels) == 0
	r.places = make([]int32, len(spread.Labels))
	r.Spread = labels.Spread{Labels: make([]ecg.Label, n), Masters: make([]int32, n), ErrorsLeft: spread.ErrorsLeft}
	if spread.Confidence != nil {
		r.Confidence = make([]float32, n)
	}
	master, errorsLeft := int32(noMaster), 0.0
	if len(spread.Masters) > 0 {
		master = spread.Masters[0]
	}
	for beat, id := range r.ids {
		confidence := float32(broughtBackConfidence)
		if int(id) < len(r.places) {
			if r.places[id], r.Labels[beat], master = int32(beat+1), spread.Labels[id], spread.Masters[id]; spread.Confidence != nil {
				confidence = spread.Confidence[id]
			}
		}
		switch label, basis, _ := edits.Label(int(id)); {
		case basis == edit.Stated:
			r.Labels[beat], confidence, r.State = label, 1, Reviewed
			r.Stated++
		case basis == edit.Guessed && classified:
			r.Labels[beat], confidence = label, broughtBackConfidence
		}
		if r.Masters[beat] = master; r.Confidence != nil {
			r.Confidence[beat], errorsLeft = confidence, errorsLeft+float64(1-confidence)
		}
	}
	if !math.IsNaN(r.ErrorsLeft) {
		r.ErrorsLeft = errorsLeft
	}
	if r.Evidence != nil {
		r.Evidence = r.editedEvidence()
	}
}

// noMaster stands for the beats of a record in which the analysis found none.
const noMaster = -1

// broughtBackConfidence is a convention, for a class suggested in a stretch that the program gave up on.
const broughtBackConfidence = 0.5

// editedEvidence returns that of the edited beats. What the signal showed in an interval
// holds for a longer one that takes its place, and not for one that a new beat bounds.
func (r *Reading) editedEvidence() *episode.Evidence {
	was, t, n := r.Analysis.Evidence, r.Timeline, len(r.ids)
	e := &episode.Evidence{AF: make([]uint8, n), Flutter: make([]uint8, n), BlockedP: make([]uint8, n), MissedBeat: make([]uint8, n)}
	// A long interval beside a beat that was brought back may well hold another.
	const doubtful = evidence.Sure * 3 / 5
	guessed := func(beat int) bool { _, basis, _ := r.Answers.Edits.Label(r.id(beat)); return basis == edit.Guessed }
	var added []ecg.Span
	before := -1 // the origin of the beat before, if it has one
	for beat := range n {
		origin, detected := r.Origin(beat)
		if !detected {
			added, origin = append(added, ecg.Span{Start: t.Beats[beat], End: t.Beats[beat] + 1}), -1
			if near, seconds := NearestBeat(r.Analysis.Timeline, t.Beats[beat]); seconds <= rhythm.PauseSeconds {
				e.AF[beat], e.Flutter[beat] = was.AF[near], was.Flutter[near]
			}
		} else {
			e.AF[beat], e.Flutter[beat] = was.AF[origin], was.Flutter[origin]
		}
		switch {
		case detected && origin == beat && before == beat-1, before >= 0 && origin == before+1:
			e.BlockedP[beat], e.MissedBeat[beat] = was.BlockedP[origin], was.MissedBeat[origin]
		case before >= 0 && origin > before && !t.Broken(t.Beats[beat-1], t.Beats[beat]):
			e.BlockedP[beat] = slices.Max(was.BlockedP[before+1 : origin+1]) // and the reader has looked for beats
		case beat > 0 && t.Seconds(t.Beats[beat]-t.Beats[beat-1]) >= rhythm.PauseSeconds && (guessed(beat) || guessed(beat-1)):
			e.MissedBeat[beat] = doubtful
		}
		before = origin
	}
	checks := r.Answers.Edits.Checks
	unreadable := checks.Spans(finding.Unreadable, finding.Marked)
	e.VF = outside(was.VF, unreadable, 0)
	e.Asystole = outside(was.Asystole, episode.Union(unreadable, added, checks.Spans(finding.VF, finding.Marked)), int64(rhythm.PauseSeconds*t.Hz))
	return e
}

// outside returns the parts of some episodes that lie outside the spans, and last so many samples.
func outside(all []episode.Found, spans []ecg.Span, least int64) (left []episode.Found) {
	for _, f := range all {
		for _, s := range episode.Minus([]ecg.Span{f.Span}, spans) {
			if s.End-s.Start >= least {
				left = append(left, episode.Found{Span: s, Chance: f.Chance})
			}
		}
	}
	return left
}
