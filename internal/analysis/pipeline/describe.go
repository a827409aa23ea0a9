package pipeline

import (
	"context"
	"slices"

	"github.com/keybeat/keybeat/internal/analysis/dropout"
	"github.com/keybeat/keybeat/internal/analysis/episode"
	"github.com/keybeat/keybeat/internal/analysis/suggest"
	"github.com/keybeat/keybeat/pkg/dsp"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/evidence"
	"github.com/keybeat/keybeat/pkg/labels"
)

// A Description is a record before the two passes.
type Description struct {
	labels.Record
	// Columns names the features; the passes cluster the first SweepDim.
	Columns  []string
	SweepDim int
	// Detected is false if an annotation file gave the beats.
	Detected bool
	// Evidence is what the signal shows of the rhythm.
	Evidence *episode.Evidence
	Warnings []string

	// fills are the stretches of each lead that stand in for lost signal.
	fills dropout.Fills
	// leads are the signal's, but one of an implausible amplitude is uncalibrated.
	leads []ecg.Lead
}

// Clustered reports whether the record needs neither pass: its method has chosen
// the masters already, or it has no beats.
func (d Description) Clustered() bool { return d.Masters != nil || len(d.Timeline.Beats) == 0 }

// Describe completes what Locate returned. It filters the raw signal and shows each beat, in
// one pass, to the method's extractor, to the suggesting model (nil: the embedded one) and
// to the model of atrial rhythms. Without the evidence of Locate, it gathers none either.
// These share their work out over the cores, and the result does not depend on how many there are.
func Describe(ctx context.Context, signal ecg.Reader, d Description, o Options, model []byte) (Description, error) {
	rec, t, set := signal.Recording(), d.Timeline, MethodOf(o).Features
	if rec.Samples = t.Samples; len(t.Beats) == 0 {
		d.Vectors.Dim = max(set.dim, 1)
		return d, nil
	}
	if d.leads != nil {
		rec.Leads = d.leads
	}
	e := set.newExtractor(rec, t, o)

	var suggester suggest.Suggester
	if o.Suggest != None {
		s, warnings, err := suggest.New(o.Suggest, model, rec, t)
		if err != nil {
			return d, err
		}
		suggester, d.Warnings = s, slices.Concat(d.Warnings, warnings)
	}

	var atria *evidence.Watcher
	if signal = dsp.Clean(d.fills.Blank(signal)); d.Evidence != nil {
		atria = o.Evidence.WatchAtria(signal, t)
		signal = atria
	}
	clean := readAhead(ctx, signal)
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
	if atria != nil {
		d.Evidence.KeepVT(d.Record)
		d.Evidence = new(*d.Evidence)
		if d.Evidence.SetAtrial(atria); d.Detected {
			d.Timeline.Gaps = d.Evidence.WithMissed(t)
		}
	}
	doubtCutBeats(&d)
	doubtLoneWaves(&d)
	if err := e.finish(ctx, &d); err != nil {
		return d, err
	}
	d.SweepDim = set.SweepDim(d.Vectors)
	return d, set.Check(d.Vectors)
}
