package pipeline

import (
	"context"

	"github.com/keybeat/keybeat/internal/analysis/suggest"
	"github.com/keybeat/keybeat/pkg/dsp"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/labels"
)

// A Description is a record before the two passes.
type Description struct {
	labels.Record
	// Columns names the features; the passes cluster the first SweepDim.
	Columns  []string
	SweepDim int
	Warnings []string
}

// Clustered reports whether the method has chosen its masters already, and so
// needs neither pass.
func (d Description) Clustered() bool { return d.Masters != nil }

// Describe filters the raw signal and shows each beat, in one pass, to the
// method's extractor and to the suggesting model (nil: the embedded one).
func Describe(ctx context.Context, signal ecg.Reader, t ecg.Timeline, o Options, model []byte) (Description, error) {
	d := Description{Record: labels.Record{Timeline: t}}
	rec := signal.Recording()
	rec.Samples = t.Samples
	set := MethodOf(o).Features
	e := set.newExtractor(rec, t, o)

	var suggester suggest.Suggester
	if o.Suggest != None {
		var err error
		if suggester, d.Warnings, err = suggest.New(o.Suggest, model, rec, t); err != nil {
			return d, err
		}
	}

	clean := readAhead(ctx, dsp.Clean(signal))
	defer clean.stop()
	err := dsp.Cut(clean, t.Beats, func(beat int, w dsp.Window) {
		e.add(beat, w)
		if suggester != nil {
			suggester.Add(beat, w)
		}
	})
	if err != nil {
		return d, err
	}
	if suggester != nil {
		d.Suggestions, d.Artefacts = suggester.Suggestions(), suggest.Artefacts(suggester)
	}
	if err := e.finish(ctx, &d); err != nil {
		return d, err
	}
	d.SweepDim = set.SweepDim(d.Vectors)
	return d, set.Check(d.Vectors)
}
