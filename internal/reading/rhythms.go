package reading

import (
	"slices"
	"sync"

	"github.com/keybeat/keybeat/internal/analysis/episode"
	"github.com/keybeat/keybeat/internal/analysis/pipeline"
	"github.com/keybeat/keybeat/internal/reading/edit"
	"github.com/keybeat/keybeat/internal/reading/finding"
	"github.com/keybeat/keybeat/internal/reading/markers"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/rhythm"
)

// findRhythms completes a reading whose labels have been spread. The atrial rhythms
// come first, since they rest on those labels and then correct some.
func (r *Reading) findRhythms() {
	a, t, checks := r.Analysis, r.Timeline, r.Answers.Edits.Checks
	in := finding.Input{Timeline: t, Clock: a.Clock(), Guessed: r.leavesPause(), Checks: checks}
	r.followRuns(finding.Confirmed)
	if r.Evidence != nil {
		in.Evidence, in.VF = new(*r.Evidence), r.Evidence.VF
	}
	in.VF = checks.Rhythm(finding.VF, in.VF, t.Hz)
	var labels []ecg.Label
	if r.Fibrillation = episode.Spans(in.VF); r.Evidence != nil {
		in.Evidence.VF, labels = in.VF, r.withPacing()
		in.AF, in.Flutter = in.Evidence.Atrial(t, labels)
	}
	in.AF, in.Flutter = checks.Rhythm(finding.AF, in.AF, t.Hz), checks.Rhythm(finding.Flutter, in.Flutter, t.Hz)
	if r.Evidence != nil {
		// Between dropped beats, a conducted one looks early. Only the expert's word for that rules out block.
		for beat, label := range labels {
			if label.Class() == ecg.S && r.Source(beat) == Suggested {
				labels[beat] = ecg.N.Label()
			}
		}
		in.Block = in.Evidence.Block(t, labels, episode.Union(episode.Spans(in.AF), episode.Spans(in.Flutter)))
	}
	in.Block = checks.Rhythm(finding.Block, in.Block, t.Hz)
	r.normalise(slices.Concat(in.AF, in.Flutter, in.Block))
	r.followRuns(finding.Rejected)
	r.Rhythm = sync.OnceValue(func() *finding.Result {
		in.Labels, in.Confidence = r.withPacing(), r.Confidence
		in.TellsPacing = a.Artefacts != nil || len(in.Labels) == 0 || slices.ContainsFunc(in.Labels, episode.Paced)
		return finding.New(in)
	})
	r.Markers = sync.OnceValue(func() markers.Figures { return markers.Of(r.Rhythm().Analysis, t.Hz) })
}

// leavesPause tells which artefacts do not make an unreadable stretch of a long interval. One that is
// only guessed does not. Nor does a reader's take away a pause that was there before it was labelled.
func (r *Reading) leavesPause() func(beat int) bool {
	a, t := r.Analysis, r.Timeline
	// Under the other models, an artefact after the first label counts as the expert's.
	// A guess against an annotation file is too likely wrong to make a pause of.
	guesses := a.Manifest.BeatsFrom == pipeline.Detect && (a.Model.Refines || len(r.Given) == 0)
	endsPause := func(beat int) bool {
		return beat > 0 && beat < len(t.Beats) && t.Seconds(t.Beats[beat]-t.Beats[beat-1]) >= rhythm.PauseSeconds
	}
	return func(beat int) bool {
		if r.Source(beat) != Expert {
			return guesses
		}
		return endsPause(beat) || endsPause(beat+1) || guesses && r.Suggested(beat).Class() == ecg.X
	}
}

// followRuns makes the model's labels agree with the verdicts of one status on runs and pacing. A confirmed run so
// outlasts what the model learns later. The beats of a rejected one are normal if they were S, or else of no known class.
func (r *Reading) followRuns(status finding.Status) {
	for _, kind := range finding.Kinds {
		for _, s := range r.Answers.Edits.Checks.Spans(kind, status) {
			if edit.RunLabels[kind] == 0 || kind == finding.Paced && status == finding.Confirmed { // which may hold other beats
				break
			}
			slack := int64(edit.MatchSeconds * r.Timeline.Hz)
			for beat, _ := r.Timeline.Index(s.Start - slack); beat < len(r.Labels) && r.Timeline.Beats[beat] <= s.End+slack; beat++ {
				switch label := &r.Labels[beat]; {
				case r.Source(beat) == Expert || label.Class() == ecg.X || edit.OfRun(kind, *label) == (status == finding.Confirmed):
				case status == finding.Confirmed:
					*label = edit.RunLabels[kind]
				case kind == finding.SRun:
					*label = ecg.N.Label()
				default:
					*label = '?'
				}
			}
		}
	}
}

// withPacing returns the labels, with the paced one for each plain Q that was suggested as paced.
func (r *Reading) withPacing() []ecg.Label {
	all := slices.Clone(r.Labels)
	for beat, label := range all {
		if label == ecg.Q.Label() {
			if suggested := r.Suggested(beat); episode.Paced(suggested) {
				all[beat] = suggested
			}
		}
	}
	return all
}

// normalise makes N of the S beats in fibrillation, flutter and block, where a short interval
// is no sign of ectopy. The expert may think otherwise, as of aberrant beats: once an S label
// has been given in such an episode, the spread of the labels stands.
func (r *Reading) normalise(episodes []episode.Found) {
	if len(episodes) == 0 {
		return
	}
	t, inside := r.Timeline, make([]*episode.Found, len(r.Labels))
	for k, e := range episodes {
		for beat, _ := t.Index(e.Start); beat < len(t.Beats) && t.Beats[beat] <= e.End; beat++ {
			inside[beat] = &episodes[k]
		}
	}
	for origin, label := range r.Given {
		if beat, ok := r.Place(origin); ok && label.Class() == ecg.S && inside[beat] != nil {
			return
		}
	}
	// The propagator may keep its lists.
	r.Labels, r.Masters, r.Confidence = slices.Clone(r.Labels), slices.Clone(r.Masters), slices.Clone(r.Confidence)
	confirmed := r.Answers.Edits.Checks.Spans(finding.SRun, finding.Confirmed)
	normal := slices.IndexFunc(r.Labels, func(l ecg.Label) bool { return l.Class() == ecg.N })
	for beat, label := range r.Labels {
		if label.Class() == ecg.N {
			normal = beat
		}
		if label.Class() != ecg.S || inside[beat] == nil || r.Source(beat) == Expert || episode.Overlaps(confirmed, t.Beats[beat]-1, t.Beats[beat]+1) {
			continue
		}
		if r.Labels[beat] = ecg.N.Label(); normal >= 0 {
			r.Labels[beat], r.Masters[beat] = r.Labels[normal], r.Masters[normal]
		}
		if r.Confidence != nil {
			r.Confidence[beat] = float32(inside[beat].Confidence())
		}
	}
}
