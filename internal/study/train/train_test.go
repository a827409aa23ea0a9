package train

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"testing"

	"github.com/keybeat/keybeat/internal/study/corpus"
	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/internal/study/refdata"
	"github.com/keybeat/keybeat/internal/study/split"
	"github.com/keybeat/keybeat/internal/study/synth"
	"github.com/keybeat/keybeat/pkg/classify"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/score"
)

func record(spec synth.Spec) Record {
	return Record{Name: fmt.Sprint(spec.Seed), Beats: spec.Beats, Open: func() (ecg.Reader, error) { return spec.Reader(), nil }}
}

func patients(n int) (records []Record) {
	for seed := range uint64(n) {
		records = append(records, record(synth.Rhythm{Seconds: 240, PerMinute: 70, S: 0.12, V: 0.12}.Spec(seed, 128)))
	}
	return records
}

func options(kind string) Options {
	return Options{Kind: kind, Configuration: classify.DefaultConfiguration}
}

func TestAModelDependsOnContentAloneAndServesANewPatient(t *testing.T) {
	all := patients(4)
	for _, kind := range []string{"auto", "chazal", "knn"} {
		records := slices.Clone(all[:3])
		model := rt.Must(rt.Must(New(t.Context(), records, options(kind))).Fit(t.Context()))
		slices.Reverse(records)
		records[0].Name = "renamed"
		if !bytes.Equal(model, rt.Must(rt.Must(New(t.Context(), records, options(kind))).Fit(t.Context()))) {
			t.Errorf("%s: another order gives another file", kind)
		}
		if c := rt.Must(Score(t.Context(), all[3], kind, model)); !(c.F1(ecg.V) > 0.85) {
			t.Errorf("%s: the new patient has %v", kind, c.Counts)
		}
	}
}

func TestAFoldsModelHasNotSeenIt(t *testing.T) {
	records := patients(3)
	trainer := rt.Must(New(t.Context(), records, options("chazal")))
	for i, model := range rt.Must(trainer.OutOfFold(t.Context(), 10)) {
		others := slices.Concat(records[:i], records[i+1:])
		if !bytes.Equal(model, rt.Must(rt.Must(New(t.Context(), others, options("chazal"))).Fit(t.Context()))) {
			t.Errorf("the model for record %d is not that of the other two", i)
		}
	}
	if _, err := rt.Must(New(t.Context(), records[:1], options("chazal"))).OutOfFold(t.Context(), 2); err == nil {
		t.Error("one record was cross-validated")
	}
}

func TestOddRecordsGiveAModelThatWorks(t *testing.T) {
	oneLead, allV, sparse := synth.Typical(1, 60), synth.Typical(2, 60), synth.Typical(3, 60)
	oneLead.Leads = 1
	for i := range allV.Beats {
		allV.Beats[i].Label = 'V'
	}
	partly, single := record(sparse), record(sparse)
	partly.Beats, single.Beats = slices.Clone(sparse.Beats), sparse.Beats[:1]
	for i := 5; i < len(partly.Beats); i++ {
		partly.Beats[i].Label = 0
	}
	model := rt.Must(rt.Must(New(t.Context(), []Record{record(oneLead), record(allV), partly, single}, options("auto"))).Fit(t.Context()))
	if c := rt.Must(Score(t.Context(), patients(1)[0], "auto", model)); !(c.Accuracy() > 0.9) {
		t.Errorf("a new patient has %v", c.Counts)
	}
}

func TestOnlyTheRichestPiecesOfALongRecordAreRead(t *testing.T) {
	spec := synth.Rhythm{Seconds: 350, PerMinute: 60}.Spec(1, 128)
	spec.Beats[150].Label, spec.Beats[len(spec.Beats)-5].Label, spec.Beats[len(spec.Beats)-9].Label = 'V', 'V', 'V'
	whole, pieces := rt.Must(ecg.ReadAll(spec.Reader())), rt.Must(record(spec).pieces(t.Context(), 100, 2))
	if len(pieces) != 2 || !slices.Equal(pieces[0].Leads[1], whole[1][100*128:200*128]) || !slices.Equal(pieces[1].Leads[1], whole[1][300*128:]) {
		t.Fatalf("%d pieces, or not the second and the last", len(pieces))
	}
	if want := (ecg.Beat{Sample: spec.Beats[150].Sample - 100*128, Label: 'V'}); !slices.Contains(pieces[0].Beats, want) {
		t.Errorf("the first piece lacks %v", want)
	}
}

func TestADetectionIsAnArtefactOnlyWhereTheReferenceWouldHaveMarkedIt(t *testing.T) {
	r := corpus.Record{
		Hz: 100, Beats: []ecg.Beat{{Sample: 100, Label: 'A'}, {Sample: 200, Label: 'Q'}}, Flutter: []ecg.Span{{Start: 400, End: 500}},
		Unmarked: []corpus.Stretch{{Span: ecg.Span{Start: 500, End: 600}}, {Span: ecg.Span{Start: 600, End: 700}, Classes: []ecg.Class{ecg.V}}},
	}
	want := [][]ecg.Class{{ecg.S}, nil, {ecg.X}, nil, nil, {ecg.V, ecg.X}}
	if got := truth(r, []int64{103, 200, 300, 450, 550, 650}); !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestCancellingStopsTraining(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := New(ctx, patients(1), options("auto")); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func scoreEmbedded(t *testing.T, kind, database string, names []string) (gross score.Confusion) {
	t.Helper()
	refdata.Dir(t, database)
	for _, r := range rt.Must(Reference(refdata.Root(), database, names)) {
		gross.Merge(rt.Must(Score(t.Context(), r, kind, nil)))
	}
	return gross
}

// This model has seen none of these records. The tests of cmd/accuracy guard the auto model.
func TestTheEmbeddedDiscriminantOnTheReferenceData(t *testing.T) {
	if c := scoreEmbedded(t, "chazal", "svdb", split.SVDB()); !(c.Accuracy() >= 0.78 && c.Sensitivity(ecg.V) >= 0.67) {
		t.Errorf("chazal on svdb: accuracy %v, V sensitivity %v", c.Accuracy(), c.Sensitivity(ecg.V))
	}
}
