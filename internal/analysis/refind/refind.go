// Package refind brings back the beats of stretches that the analysis gave up on,
// or took for fibrillation, from the stored copy of the signal.
package refind

import (
	"fmt"
	"slices"

	"github.com/keybeat/keybeat/internal/analysis/dropout"
	"github.com/keybeat/keybeat/internal/analysis/episode"
	"github.com/keybeat/keybeat/internal/analysis/suggest"
	"github.com/keybeat/keybeat/internal/analysis/trace"
	"github.com/keybeat/keybeat/pkg/dsp"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/qrs"
)

const (
	// The signal is read in pieces of at most pieceSeconds, with contextSeconds on each
	// side, from which the detector and the classifier learn the patient's beats.
	pieceSeconds, contextSeconds = 600, 150
	// apartSeconds is the distance within which two beats are one.
	apartSeconds = 0.2
)

// Beats returns the beats in some spans of a record that a reader has declared readable,
// in order, each with a suggested label: N, S, V, F, or '/' for paced. The timeline holds
// the record's true beats so far and its gaps. The spans are in order and disjoint.
//
// No beat lies within 200 ms of another or of one of t, nor where every lead is missing,
// filled in, flat or clipped. The same arguments give the same beats on every processor.
func Beats(signal *trace.File, t ecg.Timeline, spans []ecg.Span) ([]ecg.Beat, error) {
	for i, s := range spans {
		if s.End < s.Start || i > 0 && s.Start < spans[i-1].End {
			return nil, fmt.Errorf("the span of samples %d to %d is reversed, out of order or overlaps another", s.Start, s.End)
		}
	}
	spans = slices.DeleteFunc(slices.Clone(spans), func(s ecg.Span) bool { return s.Start == s.End })
	t.Gaps = withoutNoise(t.Gaps, spans)
	var beats []ecg.Beat
	for _, piece := range pieces(spans, int64(pieceSeconds*t.Hz), signal.Recording().Samples) {
		var err error
		if beats, err = appendPiece(beats, signal, t, spans, piece); err != nil {
			return nil, fmt.Errorf("finding the beats from %.0f s: %w", t.Seconds(piece.Start), err)
		}
	}
	return beats, nil
}

// withoutNoise takes the spans out of the gaps of noise. A dead signal stays a gap.
func withoutNoise(gaps []ecg.Gap, spans []ecg.Span) (left []ecg.Gap) {
	for i, g := range gaps {
		if g.Cause == "noise" {
			left = append(left, episode.Without(gaps[i:i+1], spans)...)
		} else {
			left = append(left, g)
		}
	}
	return left
}

// pieces covers the spans of a record of so many samples with pieces of at most a length.
// Spans that lie close together share one.
func pieces(spans []ecg.Span, length, samples int64) (all []ecg.Span) {
	for _, s := range spans {
		for at, end := max(0, s.Start), min(s.End, samples); at < end; {
			if len(all) == 0 || at >= all[len(all)-1].Start+length {
				all = append(all, ecg.Span{Start: at})
			}
			last := &all[len(all)-1]
			last.End = min(end, last.Start+length)
			at = last.End
		}
	}
	return all
}

// appendPiece appends the beats of a piece to those of the pieces before it.
func appendPiece(beats []ecg.Beat, signal *trace.File, t ecg.Timeline, spans []ecg.Span, piece ecg.Span) ([]ecg.Beat, error) {
	rec, context, apart := signal.Recording(), int64(contextSeconds*t.Hz), int64(apartSeconds*t.Hz)
	read := ecg.Span{Start: max(0, piece.Start-context), End: min(rec.Samples, piece.End+context)}
	leads, err := signal.Read(read.Start, read.End)
	if err != nil {
		return nil, err
	}
	filled := dropout.Find(ecg.NewReader(rec, leads))
	found, err := qrs.Search(filled)
	if err != nil {
		return nil, err
	}

	// The search starts a little early, as two pieces may place a beat on different
	// sides of their seam. The beats after the piece serve as context.
	var fresh []int64
	earlier, free := ecg.Samples(beats[max(0, len(beats)-contextSeconds/apartSeconds):]), piece.Start-apart
	if len(earlier) > 0 {
		free = max(free, earlier[len(earlier)-1]+apart+1)
	}
	for _, at := range found.Beats {
		if at += read.Start; at >= free && episode.Overlaps(spans, at, at+1) && !t.Broken(at, at+1) && len(within(t.Beats, at-apart, at+apart+1)) == 0 {
			fresh, free = append(fresh, at), at+apart+1
		}
	}
	own := within(fresh, 0, piece.End)
	if len(own) == 0 {
		return beats, nil
	}

	part := excerpt(t, read, slices.Concat(earlier, fresh))
	suggestions, err := classify(filled.Fills.Blank(ecg.NewReader(rec, leads)), part)
	if err != nil {
		return nil, err
	}
	for _, at := range own {
		i, _ := part.Index(at - read.Start)
		beats = append(beats, ecg.Beat{Sample: at, Label: label(suggestions[i])})
	}
	return beats, nil
}

// within returns those of the rising samples from start up to end.
func within(samples []int64, start, end int64) []int64 {
	from, _ := slices.BinarySearch(samples, start)
	to, _ := slices.BinarySearch(samples, end)
	return samples[from:to]
}

// excerpt returns a span of t, with some more beats, as a timeline of its own.
func excerpt(t ecg.Timeline, s ecg.Span, more []int64) ecg.Timeline {
	part := ecg.Timeline{Hz: t.Hz, Samples: s.End - s.Start, Beats: slices.Concat(within(t.Beats, s.Start, s.End), within(more, s.Start, s.End))}
	slices.Sort(part.Beats)
	for i := range part.Beats {
		part.Beats[i] -= s.Start
	}
	for _, g := range t.Gaps {
		if g.Start, g.End = max(g.Start, s.Start)-s.Start, min(g.End, s.End)-s.Start; g.Start < g.End {
			part.Gaps = append(part.Gaps, g)
		}
	}
	return part
}

// classify returns the embedded model's opinion of each beat of a raw signal, given that it is a beat.
func classify(signal ecg.Reader, t ecg.Timeline) ([]ecg.Suggestion, error) {
	suggester, _, err := suggest.New(suggest.Auto, nil, signal.Recording(), t)
	if err != nil {
		return nil, err
	}
	if err := dsp.Cut(dsp.Clean(signal), t.Beats, suggester.Add); err != nil {
		return nil, err
	}
	return suggester.Suggestions(), nil
}

// label names the best class. The model's Q is a paced beat.
func label(s ecg.Suggestion) ecg.Label {
	class, _ := s.Best()
	if class == ecg.Q {
		return '/'
	}
	return class.Label()
}
