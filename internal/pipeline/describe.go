package pipeline

import (
	"context"

	"github.com/keybeat/keybeat/internal/delgado"
	"github.com/keybeat/keybeat/internal/suggest"
	"github.com/keybeat/keybeat/pkg/dsp"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/features"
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
	add, finish := extractor(rec, t, o)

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
		add(beat, w)
		if suggester != nil {
			suggester.Add(beat, w)
		}
	})
	if err != nil {
		return d, err
	}
	if suggester != nil {
		d.Suggestions = suggester.Suggestions()
	}
	err = finish(ctx, &d)
	return d, err
}

// extractor returns the method's features: add takes each beat, and finish
// fills in the description.
func extractor(rec ecg.Recording, t ecg.Timeline, o Options) (add func(int, dsp.Window), finish func(context.Context, *Description) error) {
	switch o.Method {
	case Kiranyaz:
		e := features.NewKiranyaz(t)
		return e.Add, func(_ context.Context, d *Description) error {
			d.Vectors, d.Columns = e.Vectors(), e.Names()
			d.SweepDim = d.Vectors.Dim
			return nil
		}
	case Delgado:
		e := delgado.New(t, delgado.Options{Gamma: o.Gamma, Energy: o.Energy, Budget: o.Budget, Seed: o.Seed})
		return e.Add, func(ctx context.Context, d *Description) error {
			r, err := e.Finish(ctx)
			d.Vectors, d.Columns, d.SweepDim = r.Vectors, r.Columns, r.Vectors.Dim
			d.Keys, d.Masters = r.Representatives, r.Medoids
			d.Warnings = append(d.Warnings, r.Warnings...)
			return err
		}
	}
	e := features.NewAdaptive(rec, t)
	return e.Add, func(_ context.Context, d *Description) error {
		d.Vectors, d.Columns, d.SweepDim = e.Vectors(), e.Names(), e.SweepDim()
		return nil
	}
}
