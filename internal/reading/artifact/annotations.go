package artifact

import (
	"cmp"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/keybeat/keybeat/internal/analysis/episode"
	"github.com/keybeat/keybeat/internal/reading"
	"github.com/keybeat/keybeat/internal/reading/finding"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/wfdb"
)

func writeAnnotations(w io.Writer, r *reading.Reading) error {
	t, all := r.Timeline, Annotations(r)
	if !slices.ContainsFunc(all, func(a wfdb.Annotation) bool { return a.Aux != "" }) {
		return wfdb.WriteBeatsAt(w, r.Beats(), t.Hz)
	}
	return WriteAnnotationsAt(w, all, t.Hz)
}

// WriteAnnotationsAt writes an annotation file that states the rate of its sample numbers.
func WriteAnnotationsAt(w io.Writer, all []wfdb.Annotation, hz float64) error {
	return wfdb.WriteAnnotations(w, slices.Insert(all, 0, Comment(0, "## time resolution: "+strconv.FormatFloat(hz, 'f', -1, 64))))
}

// Comment returns one with the text on a single line, cut to the 255 bytes that the format takes.
func Comment(sample int64, text string) wfdb.Annotation {
	text = strings.Map(func(c rune) rune { return max(c, ' ') }, text)
	return wfdb.Annotation{Sample: sample, Code: wfdb.CodeOf('"'), Aux: strings.ToValidUTF8(text[:min(len(text), math.MaxUint8)], "")}
}

// HasEpisodeMarks reports whether Annotations marks rhythms and unreadable stretches. In a folder
// of an earlier release, whose rhythms are not known, it does not until a reader rules on an episode.
func HasEpisodeMarks(r *reading.Reading) bool {
	return r.Evidence != nil || len(r.Answers.Edits.Checks) > 0
}

// Annotations returns the content of the annotation file.
func Annotations(r *reading.Reading) []wfdb.Annotation {
	t, edits := r.Timeline, r.Answers.Edits
	var marks []wfdb.Annotation
	if HasEpisodeMarks(r) {
		marks = episodeMarks(r.Rhythm(), t.Samples)
	}
	for _, n := range edits.Notes {
		// A text that starts with ## would be read as a setting.
		marks = append(marks, Comment(n.Start, "note: "+n.Value))
	}
	slices.SortStableFunc(marks, func(a, b wfdb.Annotation) int { return cmp.Compare(a.Sample, b.Sample) })
	all := make([]wfdb.Annotation, 0, len(marks)+len(t.Beats)+1)
	for i, sample := range t.Beats {
		for ; len(marks) > 0 && marks[0].Sample <= sample; marks = marks[1:] {
			all = append(all, marks[0])
		}
		a := wfdb.Annotation{Sample: sample, Code: wfdb.CodeOf(byte(cmp.Or(r.Labels[i], '?')))}
		if r.Labels[i].Class() == ecg.X {
			a.Code = wfdb.CodeOf('|')
		}
		// Each suggestion carries its mark, so that no excerpt passes for reviewed.
		if r.Source(i) == reading.Suggested {
			a.Aux = reading.Suggested
		}
		all = append(all, a)
	}
	return append(all, marks...)
}

// rhythms returns the stretches that get a rhythm mark, in order, each with PhysioNet's name
// for it as its cause. WFDB knows one rhythm at a time, so a kind gets only the time that those
// before it have left. AF so stays whole.
func rhythms(r *finding.Result) (all []ecg.Gap) {
	var taken []ecg.Span
	for _, kind := range []struct {
		finding.Kind
		fast, slow string
		// past is 1 for episodes that end at their last beat, which the mark must follow.
		past int64
	}{
		{finding.VF, "(VF", "(VF", 0}, {finding.AF, "(AFIB", "(AFIB", 0}, {finding.Flutter, "(AFL", "(AFL", 0}, {finding.VRun, "(VT", "(IVR", 1},
		{finding.Block, "(BII", "(BII", 1}, {finding.Paced, "(P", "(P", 1}, {finding.SRun, "(SVTA", "", 1},
	} {
		var marked []ecg.Gap
		var spans []ecg.Span
		for _, e := range r.Of(kind.Kind) {
			if name, s := map[bool]string{true: kind.fast, false: kind.slow}[e.Fast() || e.Kind == finding.SRun && e.Status == finding.Marked], (ecg.Span{Start: e.First, End: e.Last + kind.past}); name != "" {
				marked, spans = append(marked, ecg.Gap{Span: s, Cause: name}), append(spans, s)
			}
		}
		all, taken = append(all, episode.Without(marked, taken)...), episode.Union(taken, spans)
	}
	slices.SortFunc(all, func(a, b ecg.Gap) int { return cmp.Compare(a.Start, b.Start) })
	return all
}

// episodeMarks returns the marks that WFDB's rxr and epicmp read.
func episodeMarks(r *finding.Result, samples int64) (marks []wfdb.Annotation) {
	add := func(sample int64, symbol byte, text string) {
		marks = append(marks, wfdb.Annotation{Sample: min(sample, samples-1), Code: wfdb.CodeOf(symbol), Aux: text})
	}
	const otherwise = "(N"
	var end int64
	for _, m := range rhythms(r) {
		if m.Start > end {
			add(end, '+', otherwise)
		}
		if add(m.Start, '+', m.Cause); m.Cause == "(VF" {
			add(m.Start, '[', "")
			add(m.End, ']', "")
		}
		end = m.End
	}
	if end < samples {
		add(end, '+', otherwise)
	}
	return append(marks, UnreadableMarks(r, samples)...)
}

// UnreadableMarks returns the pair of marks around each unreadable stretch.
func UnreadableMarks(r *finding.Result, samples int64) (marks []wfdb.Annotation) {
	code := wfdb.CodeOf('~')
	for _, e := range r.Of(finding.Unreadable) {
		// An obscured interval starts at its first beat, which is readable.
		marks = append(marks,
			wfdb.Annotation{Sample: min(e.First+min(e.First, 1), samples-1), Code: code, Subtype: -1},
			wfdb.Annotation{Sample: min(e.Last, samples-1), Code: code})
	}
	return marks
}
