package review

import (
	"encoding/binary"
	"math"
	"strings"

	"github.com/keybeat/keybeat/internal/analysis/episode"
	"github.com/keybeat/keybeat/internal/reading/excerpt"
	"github.com/keybeat/keybeat/pkg/ecg"
)

const (
	maxStripSeconds = 60
	// contextSeconds is how far beyond a strip its marks reach, for the RR
	// intervals around a beat.
	contextSeconds = 6
)

// A wave is an excerpt, each lead as little-endian float32.
type wave struct {
	Start int64    `json:"start"`
	Step  int      `json:"step"`
	Leads [][]byte `json:"leads"`
}

// newWave takes the chosen leads, or all if that is nil.
func newWave(e excerpt.Excerpt, chosen []int) wave {
	if chosen != nil {
		e.Leads = excerpt.Pick(e.Leads, chosen)
	}
	w := wave{Start: e.Start, Step: e.Step}
	for _, x := range e.Leads {
		data := make([]byte, 0, 4*len(x))
		for _, v := range x {
			data = binary.LittleEndian.AppendUint32(data, math.Float32bits(v))
		}
		w.Leads = append(w.Leads, data)
	}
	return w
}

type strip struct {
	Wave  wave      `json:"wave"`
	Marks []mark    `json:"marks"`
	Gaps  []ecg.Gap `json:"gaps"`
	// Episodes and Notes are those that the strip touches.
	Episodes []item `json:"episodes"`
	Notes    []note `json:"notes"`
	// Spread is the revision of the marks' labels.
	Spread int `json:"spread"`
}

// A mark has the label of the last spread. The page overlays the expert's
// own, which it knows sooner.
type mark struct {
	Sample int64  `json:"sample"`
	Label  string `json:"label"`
	RR     int64  `json:"rr"`
	// Who gave the label, if a reader did.
	Who string `json:"who,omitempty"`
}

func (r *record) strip(req request) (any, error) {
	longest := r.signal.Samples(maxStripSeconds)
	start, err := req.integer("start", -longest, r.Timeline.Samples)
	if err != nil {
		return nil, err
	}
	end, err := req.integer("end", start+1, start+longest)
	if err != nil {
		return nil, err
	}
	read := r.signal.Filtered
	if req.FormValue("raw") == "true" {
		read = r.signal.Raw
	}
	return r.cut(read, ecg.Span{Start: start, End: end}, nil)
}

func (r *record) cut(read func(start, end int64) (excerpt.Excerpt, error), span ecg.Span, leads []int) (strip, error) {
	e, err := read(span.Start, span.End)
	if err != nil {
		return strip{}, err
	}
	s := strip{Wave: newWave(e, leads), Marks: []mark{}, Gaps: []ecg.Gap{}, Episodes: []item{}, Notes: []note{}, Spread: -1}
	t, latest, labelOf := r.Timeline, r.edited(), func(int) ecg.Label { return 0 }
	var vf []ecg.Span
	if latest != nil {
		t, vf, labelOf = latest.Timeline, latest.Fibrillation, func(beat int) ecg.Label { return latest.Labels[beat] }
		s.Spread, s.Episodes, s.Notes = latest.revision, latest.episodesIn(span), latest.notesIn(span)
	} else if r.Evidence != nil {
		vf = episode.Spans(r.Evidence.VF)
	}
	context := r.signal.Samples(contextSeconds)
	for _, m := range excerpt.Marks(t, vf, ecg.Span{Start: span.Start - context, End: span.End + context}, labelOf) {
		if s.Marks = append(s.Marks, mark{Sample: m.Sample, Label: m.Label.String(), RR: m.RR}); latest != nil {
			s.Marks[len(s.Marks)-1].Who = latest.who(m.Number)
		}
	}
	for _, g := range t.Gaps {
		if g.End > span.Start && g.Start < span.End {
			s.Gaps = append(s.Gaps, g)
		}
	}
	return s, nil
}

// who returns the reader who gave a beat its label, or "".
func (s *spread) who(beat int) string {
	if entry := s.Author(beat); entry != nil {
		return entry.Who
	}
	return ""
}

// find returns the sample of the next beat of one of some classes, after a
// position or before it, or null. With no classes, any beat will do.
func (r *record) find(req request) (any, error) {
	from, err := req.integer("from", -1, r.Timeline.Samples)
	if err != nil {
		return nil, err
	}
	classes, step := req.FormValue("classes"), 1
	latest := r.latest()
	i, onBeat := latest.Timeline.Index(from)
	if req.FormValue("back") == "true" {
		i, step = i-1, -1
	} else if onBeat {
		i++
	}
	for ; i >= 0 && i < len(latest.Labels); i += step {
		if classes == "" || strings.ContainsAny(classes, latest.Labels[i].Class().String()) {
			return latest.Timeline.Beats[i], nil
		}
	}
	return nil, nil
}
