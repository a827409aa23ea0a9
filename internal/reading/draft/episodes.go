package draft

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/keybeat/keybeat/internal/analysis/episode"
	"github.com/keybeat/keybeat/internal/analysis/refind"
	"github.com/keybeat/keybeat/internal/reading"
	"github.com/keybeat/keybeat/internal/reading/edit"
	"github.com/keybeat/keybeat/internal/reading/finding"
	"github.com/keybeat/keybeat/internal/reading/labellog"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/rhythm"
)

func (d *draft) mark(r Request) error {
	kind, err := kindOf(r, append(slices.Clone(finding.Kinds), edit.Readable))
	if err != nil {
		return err
	}
	span := d.span(r)
	switch gaps := episode.GapSpans(d.state.Gaps()); {
	case span.End <= span.Start:
		return errors.New("a mark needs a span: give a later time in end_s")
	case kind == edit.Readable:
		return d.markReadable(span)
	case kind == finding.Pause:
		if span = d.pauseIn(span); d.Timeline.Seconds(span.End-span.Start+1) < rhythm.PauseSeconds {
			return fmt.Errorf("a pause lasts %g s or more: mark it from the beat before it to the beat after", rhythm.PauseSeconds)
		}
	case kind != finding.Unreadable && kind != finding.VF && episode.Minus([]ecg.Span{span}, gaps) == nil:
		return errors.New("all of the span is unreadable: mark it as readable first")
	case edit.RunLabels[kind] != 0:
		least, beats := map[bool]int{false: 3, true: finding.LeastPacedBeats}[kind == finding.Paced], d.beatsIn(r)
		if len(beats) < least {
			return fmt.Errorf("the span holds %s, and %s needs %d: add the others first, or reject any VF there", edit.Beats(len(beats)), kind, least)
		}
		span = d.around(beats)
	}
	d.apply(labellog.Edit{Action: labellog.Mark, Start: span.Start, End: span.End, Value: string(kind)})
	return nil
}

// pauseIn draws a span in to the beats just inside its ends. Those bound the pause, and the mark must not take them out.
func (d *draft) pauseIn(span ecg.Span) ecg.Span {
	const slipSeconds = 0.6
	slip, pause := int64(slipSeconds*d.Timeline.Hz), span
	for b := range d.state.Within(span.Start, span.End) {
		if b.Sample <= span.Start+slip {
			pause.Start = b.Sample
		} else if b.Sample >= span.End-slip {
			pause.End = min(pause.End, b.Sample)
		}
	}
	return pause
}

// markReadable logs only what is unreadable now. A later run may give up on more of the span, and no beats would be known there.
func (d *draft) markReadable(span ecg.Span) error {
	pieces := within(finding.SpansOf(d.present().Rhythm().Of(finding.Unreadable)), span)
	if len(pieces) == 0 {
		d.warn("nothing there is unreadable")
	}
	for _, piece := range pieces {
		if err := d.bringBack(labellog.Edit{Action: labellog.Mark, Start: piece.Start, End: piece.End, Value: edit.Readable}); err != nil {
			return err
		}
	}
	return nil
}

// within returns the parts of some spans that lie in another.
func within(spans []ecg.Span, s ecg.Span) []ecg.Span {
	return episode.Minus([]ecg.Span{s}, episode.Minus([]ecg.Span{s}, spans))
}

// bringBack applies an edit that makes a stretch readable or rejects VF, with the beats that the signal has there.
func (d *draft) bringBack(e labellog.Edit) error {
	span, givenUp := ecg.Span{Start: e.Start, End: e.End}, []ecg.Span{}
	var beats []ecg.Beat
	if e.Value != string(finding.VF) {
		givenUp, beats = episode.GapSpans(d.Timeline.Gaps), obscuredBeats(d.seen, span)
	} else if d.Evidence != nil {
		givenUp = episode.Spans(d.Evidence.VF)
	}
	if givenUp = within(givenUp, span); len(givenUp) > 0 {
		known := ecg.Timeline{Hz: d.Timeline.Hz, Samples: d.Timeline.Samples, Gaps: d.state.Gaps()}
		for b := range d.state.Within(0, known.Samples) {
			known.Beats = append(known.Beats, b.Sample)
		}
		found, err := refind.Beats(d.Trace, known, givenUp)
		if err != nil {
			return failure{fmt.Errorf("finding the beats again: %w", err)}
		}
		beats = append(beats, found...)
	}
	slices.SortFunc(beats, func(a, b ecg.Beat) int { return cmp.Compare(a.Sample, b.Sample) })
	var labels strings.Builder
	for _, b := range beats {
		labels.WriteByte(byte(b.Label))
		e.Beats = append(e.Beats, b.Sample)
	}
	e.Suggested = labels.String()
	d.apply(e)
	return nil
}

// obscuredBeats returns the artefacts that make a part of a span unreadable, each with its likeliest class as a beat.
func obscuredBeats(r *reading.Reading, span ecg.Span) (beats []ecg.Beat) {
	t := r.Timeline
	for _, o := range r.Rhythm().Obscured {
		for beat, _ := t.Index(max(o.First+1, span.Start)); beat < len(t.Beats) && t.Beats[beat] < min(o.Last, span.End); beat++ {
			class := ecg.N
			if origin, detected := r.Origin(beat); detected && r.Analysis.Suggestions != nil {
				class, _ = r.Analysis.Suggestions[origin].Best()
			}
			beats = append(beats, ecg.Beat{Sample: t.Beats[beat], Label: class.Label()})
		}
	}
	return beats
}

// rule confirms or rejects.
func (d *draft) rule(r Request) error {
	kind, err := kindOf(r, finding.Checkable)
	if err != nil {
		return err
	}
	action, span := labellog.Action(r.Action), d.span(r)
	if action == labellog.Reject && (kind == finding.VBurden || kind == finding.SBurden) {
		return errors.New("a burden is a count of beats, and cannot be rejected: relabel the beats that are wrong")
	}
	// A list of verdicts is taken as given on one reading, though the first may end an episode of the last.
	harmless := func(e labellog.Edit) bool {
		return e.Action == labellog.Confirm || e.Action == labellog.Reject && !slices.Contains(finding.Extremes, kind) || e.Action == labellog.Note
	}
	episodes := d.touched(d.recent(harmless).Rhythm(), kind, span)
	if episodes == nil {
		episodes = d.touched(d.present().Rhythm(), kind, span)
	}
	if episodes == nil {
		return fmt.Errorf("no %s lies from %.3f to %.3f s: take the times from episodes.csv, or mark an episode that was missed", kind, *r.Start, *cmp.Or(r.End, r.Start))
	}
	for _, e := range episodes {
		verdict := labellog.Edit{Action: action, Start: e.First, End: e.Last, Value: string(e.Kind)}
		switch {
		case action == labellog.Reject && e.Status == finding.Rejected && !d.ruledSince(e, finding.Confirmed):
		case action == labellog.Confirm && (e.Status == finding.Marked || e.Status == finding.Confirmed || d.ruledSince(e, finding.Confirmed)):
		case action == labellog.Reject && (e.Kind == finding.VF || e.Kind == finding.Unreadable):
			if err := d.bringBack(verdict); err != nil {
				return err
			}
		default:
			d.apply(verdict)
		}
	}
	return nil
}

// ruledSince reports whether an earlier request gave this verdict on an episode.
func (d *draft) ruledSince(e finding.Episode, status finding.Status) bool {
	return slices.ContainsFunc(d.state.Checks.Over(e.Kind, e.Span()), func(c finding.Check) bool {
		return c.Entry == &d.out.Entry && c.Status == status && c.Span == e.Span() && !c.Reopened
	})
}

// touched returns the episodes of a kind that a span overlaps, or else those that it
// only meets: the times of one pause must not name the next. Rejected ones are meant only if no other is.
func (d *draft) touched(r *finding.Result, kind finding.Kind, span ecg.Span) []finding.Episode {
	all := slices.DeleteFunc(r.Standing(kind), func(e finding.Episode) bool { return d.ruledSince(e, finding.Rejected) })
	rejected := slices.DeleteFunc(r.Rejections(), func(e finding.Episode) bool { return e.Kind != kind })
	slack := int64(roundingSeconds*d.Timeline.Hz) + 1
	for _, least := range []int64{slack, -slack} {
		for _, list := range [][]finding.Episode{all, rejected} {
			if list = slices.DeleteFunc(slices.Clone(list), func(e finding.Episode) bool { return min(e.Last, span.End)-max(e.First, span.Start) < least }); len(list) > 0 {
				return list
			}
		}
	}
	return nil
}
