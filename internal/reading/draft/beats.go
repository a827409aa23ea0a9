package draft

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/keybeat/keybeat/internal/analysis/episode"
	"github.com/keybeat/keybeat/internal/reading/edit"
	"github.com/keybeat/keybeat/internal/reading/finding"
	"github.com/keybeat/keybeat/internal/reading/labellog"
	"github.com/keybeat/keybeat/pkg/ecg"
)

// beatAt returns the beat that a time names.
func (d *draft) beatAt(seconds float64) (edit.Beat, error) {
	b, found := d.state.Near(d.sample(seconds), edit.CloseSeconds+roundingSeconds)
	if !found || d.state.Hidden(b.Sample) {
		return b, fmt.Errorf("no beat lies within %.0f ms of %.3f s: take the time from beats.csv", 1000*edit.CloseSeconds, seconds)
	}
	return b, nil
}

// beatsOf returns the beats that a request names one by one.
func (d *draft) beatsOf(r Request) ([]edit.Beat, error) {
	if len(r.Beats) == 0 {
		b, err := d.beatAt(*r.Start)
		return []edit.Beat{b}, err
	}
	beats := make([]edit.Beat, len(r.Beats))
	for k, sample := range slices.Sorted(slices.Values(r.Beats)) { // a million searches are much quicker in order
		var found bool
		if beats[k], found = d.state.At(sample); !found {
			return nil, fmt.Errorf("there is no beat at sample %d: it may just have been removed", sample)
		}
	}
	return beats, nil
}

// beatsIn returns those in the span of a request, which has an end.
func (d *draft) beatsIn(r Request) []edit.Beat {
	first, last := math.Ceil((*r.Start-roundingSeconds)*d.Timeline.Hz), (*r.End+roundingSeconds)*d.Timeline.Hz
	return slices.DeleteFunc(slices.Collect(d.state.Within(int64(first), int64(last))), func(b edit.Beat) bool { return d.state.Hidden(b.Sample) })
}

// around returns a span that holds these successive beats and no other, even if another run puts them all a little elsewhere.
func (d *draft) around(beats []edit.Beat) ecg.Span {
	reach, first, last := int64(edit.MatchSeconds*d.Timeline.Hz), beats[0].Sample, beats[len(beats)-1].Sample
	span := ecg.Span{Start: max(first-reach, 0), End: min(last+reach, d.Timeline.Samples)}
	for b := range d.state.Within(first-2*reach, first-1) {
		span.Start = (b.Sample+first)/2 + 1
	}
	for b := range d.state.Within(last+1, last+2*reach) {
		span.End = min(span.End, (last+b.Sample-1)/2)
	}
	return span
}

// labelOf returns the label that a beat shows, or that the requests so far have given it.
func (d *draft) labelOf(b edit.Beat) ecg.Label {
	if label, basis, _ := d.state.Label(b.ID); basis >= edit.Taught || b.ID >= len(d.Timeline.Beats) {
		return label
	}
	// The last reading serves if it has the beat, since a long file would otherwise cost one for each row.
	if d.seen != nil {
		if beat, shown := d.seen.Place(b.ID); shown {
			return d.seen.Labels[beat]
		}
	}
	if beat, shown := d.present().Place(b.ID); shown {
		return d.seen.Labels[beat]
	}
	return 0
}

// room returns an error unless a beat may be put at a sample. The one with this ID is not in the way, nor is an artefact.
func (d *draft) room(sample int64, id int) error {
	t, reach := d.Timeline, int64(edit.MatchSeconds*d.Timeline.Hz)
	if (ecg.Timeline{Gaps: d.state.Gaps()}).Broken(sample, sample+1) {
		return fmt.Errorf("%.3f s lies in an unreadable stretch: mark that as readable first", t.Seconds(sample))
	}
	var vf []episode.Found
	if d.Evidence != nil {
		vf = d.Evidence.VF
	}
	if episode.Overlaps(episode.Spans(d.state.Checks.Rhythm(finding.VF, vf, t.Hz)), sample, sample+1) {
		return fmt.Errorf("%.3f s lies in VF, which has no beats: reject that episode first", t.Seconds(sample))
	}
	if d.state.Hidden(sample) {
		return fmt.Errorf("%.3f s lies in a marked pause: reject that first", t.Seconds(sample))
	}
	for b := range d.state.Within(sample-reach, sample+reach) {
		if b.ID != id && d.labelOf(b).Class() != ecg.X {
			return fmt.Errorf("a beat at %.3f s would be on top of the one at %.3f s: beats are over %.0f ms apart, so move, relabel or remove that one", t.Seconds(sample), t.Seconds(b.Sample), 1000*edit.MatchSeconds)
		}
	}
	return nil
}

func (d *draft) add(r Request) error {
	label, err := ecg.ParseLabel(r.Value)
	if err != nil {
		return err
	}
	if label.Class() == ecg.X {
		return errors.New("an artefact is no beat: add one as N, S, V, F or Q")
	}
	sample := d.sample(*r.Start)
	if err := d.room(sample, -1); err != nil {
		return err
	}
	d.apply(labellog.Edit{Action: labellog.Add, Start: sample, End: sample, Value: label.String()})
	return nil
}

func (d *draft) remove(r Request) error {
	if r.End != nil && *r.End-*r.Start > edit.CloseSeconds {
		return errors.New("remove takes one beat, at start_s: leave end_s empty, or mark the span as unreadable")
	}
	b, err := d.beatAt(*r.Start)
	if err == nil {
		d.apply(labellog.Edit{Action: labellog.Remove, Start: b.Sample, End: b.Sample})
	}
	return err
}

func (d *draft) move(r Request) error {
	if r.End == nil {
		return errors.New("move needs the beat's new time in end_s")
	}
	b, err := d.beatAt(*r.Start)
	if err != nil {
		return err
	}
	to := d.sample(*r.End)
	if err := d.room(to, b.ID); err != nil {
		return err
	}
	for other := range d.state.Within(min(b.Sample, to), max(b.Sample, to)) {
		if other != b && d.labelOf(other).Class() != ecg.X {
			return fmt.Errorf("the beat would pass the one at %.3f s: remove it, and add another", d.Timeline.Seconds(other.Sample))
		}
	}
	if to == b.Sample {
		d.warn("the beat is at %.3f s already", *r.End)
		return nil
	}
	d.apply(labellog.Edit{Action: labellog.Move, Start: b.Sample, End: to, Value: d.labelOf(b).String()})
	return nil
}

// label teaches the model the label of a beat, or withdraws any that a reader gave it.
func (d *draft) label(r Request) (err error) {
	var label ecg.Label
	if r.Action == Label {
		if label, err = ecg.ParseLabel(r.Value); err != nil {
			return err
		}
	}
	beats, err := d.beatsOf(r)
	if err != nil {
		return err
	}
	for _, b := range beats {
		was, basis, _ := d.state.Label(b.ID)
		detected := b.ID < len(d.Timeline.Beats)
		switch {
		case !detected && label != 0: // the model has no features of it
			if was != label || basis != edit.Stated {
				d.relabelBeats([]int64{b.Sample}, label)
			}
		case label == 0 && len(d.out.Edits) > 0, // one of those may repeat a label of this file, which is now not logged
			basis == edit.Stated && (label == 0 || !d.state.Overruled(b.ID) && was.Class() == label.Class()):
			d.apply(labellog.Edit{Action: labellog.Withdraw, Start: b.Sample, End: b.Sample})
		}
		if detected {
			d.state.Teach(b.ID, label)
			d.lessons = append(d.lessons, labellog.Change{Sample: d.Timeline.Beats[b.ID], Label: label})
		}
	}
	return nil
}

func (d *draft) relabel(r Request) error {
	before, after, oneClass := strings.Cut(strings.Replace(r.Value, "->", ">", 1), ">")
	if !oneClass {
		after = before
	}
	only, err := ecg.ParseLabel(before)
	label, errAfter := ecg.ParseLabel(after)
	if err = cmp.Or(err, errAfter); err != nil {
		return err
	}
	var beats []edit.Beat
	single := len(r.Beats) > 0 || r.End == nil || *r.End == *r.Start
	if single {
		if beats, err = d.beatsOf(r); err != nil {
			return err
		}
	} else {
		if beats = d.beatsIn(r); len(beats) == 0 {
			return fmt.Errorf("no beat lies from %.3f to %.3f s: correct the times, or add the beats", *r.Start, *r.End)
		}
		if span := d.around(beats); !oneClass {
			d.apply(labellog.Edit{Action: labellog.Relabel, Start: span.Start, End: span.End, Value: label.String()})
			return nil
		}
	}
	var samples []int64
	for _, b := range beats {
		if !oneClass || d.labelOf(b).Class() == only.Class() {
			samples = append(samples, b.Sample)
		}
	}
	if samples == nil {
		d.warn("no beat there is of class %s", only.Class())
		return nil
	}
	slices.Sort(samples)
	d.relabelBeats(slices.Compact(samples), label)
	return nil
}

func (d *draft) relabelBeats(samples []int64, label ecg.Label) {
	d.apply(relabelling(samples, label.String()))
}

func relabelling(samples []int64, label string) labellog.Edit {
	return labellog.Edit{Action: labellog.Relabel, Start: samples[0], End: samples[len(samples)-1], Value: label, Beats: samples}
}

// grouped makes one edit for each label of any successive ones that relabel beats by name, as a file with a row for each beat has them.
func grouped(edits []labellog.Edit) (all []labellog.Edit) {
	for len(edits) > 0 {
		n := slices.IndexFunc(edits, func(e labellog.Edit) bool { return e.Action != labellog.Relabel || e.Beats == nil })
		if n < 0 {
			n = len(edits)
		}
		if n < 2 {
			all, edits = append(all, edits[0]), edits[1:]
			continue
		}
		latest, byLabel := map[int64]string{}, map[string][]int64{}
		for _, e := range edits[:n] {
			for _, sample := range e.Beats {
				latest[sample] = e.Value
			}
		}
		for _, sample := range slices.Sorted(maps.Keys(latest)) {
			byLabel[latest[sample]] = append(byLabel[latest[sample]], sample)
		}
		for _, label := range slices.Sorted(maps.Keys(byLabel)) {
			all = append(all, relabelling(byLabel[label], label))
		}
		edits = edits[n:]
	}
	return all
}
