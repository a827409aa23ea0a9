package qrs_test

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"os"
	"testing"

	"github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/qrs"
)

func TestTheZeroModelIsTheEmbeddedFile(t *testing.T) {
	if file := recordtest.Must(os.ReadFile("internal/detect/model.txt")); !bytes.Equal(qrs.Model{}.Encode(), file) {
		t.Error("model.txt does not survive reading and writing")
	}
}

// A model that is taught only the beats of one shape shows that it, and not the
// embedded one, does the detecting.
func TestAFittedModelFindsWhatItWasTaught(t *testing.T) {
	ventricular := func(r record) record {
		all := r.Beats
		r.Beats = nil
		for _, b := range all {
			if b.Label == 'V' {
				r.Beats = append(r.Beats, b)
			}
		}
		return r
	}
	spec := heart(1, 128)
	for i := 0; i < len(spec.Beats); i += 3 {
		spec.Beats[i].Label = 'V'
	}
	whole, random := ventricular(render(t, spec)), rand.New(rand.NewPCG(1, 1))
	model, err := qrs.FitModel(func() (qrs.Excerpt, error) {
		start := random.Int64N(100 * 128)
		r := excerpt(whole, start, start+20*128)
		return qrs.Excerpt{Signal: r.Reader(), Beats: ecg.Samples(r.Beats)}, nil
	}, 1, random)
	if err != nil {
		t.Fatal(err)
	}
	if missed, extra := mistakes(whole, recordtest.Must(model.Detect(whole.Reader()))); len(missed)+len(extra) > len(whole.Beats)/10 {
		t.Errorf("of %d beats, %d are missed and %d are false", len(whole.Beats), len(missed), len(extra))
	}
}

func TestFitModelRefusesWhatItCannotLearnFrom(t *testing.T) {
	flat := func(hz float64) ecg.Reader { return record{Hz: hz, Leads: ecg.NewBuffer(1, 100)}.Reader() }
	for want, c := range map[string]struct {
		rounds int
		next   func() (qrs.Excerpt, error)
	}{
		"rounds is 0":         {0, nil},
		"the disk is gone":    {1, func() (qrs.Excerpt, error) { return qrs.Excerpt{}, errors.New("the disk is gone") }},
		"needs a signal":      {1, func() (qrs.Excerpt, error) { return qrs.Excerpt{}, nil }},
		"beats in order":      {1, func() (qrs.Excerpt, error) { return qrs.Excerpt{Signal: flat(128), Beats: []int64{2, 1}}, nil }},
		"25 Hz":               {1, func() (qrs.Excerpt, error) { return qrs.Excerpt{Signal: flat(25)}, nil }},
		"nothing like a beat": {1, func() (qrs.Excerpt, error) { return qrs.Excerpt{Signal: flat(128)}, nil }},
	} {
		_, err := qrs.FitModel(c.next, c.rounds, rand.New(rand.NewPCG(1, 1)))
		recordtest.Fails(t, want, err)
	}
}
