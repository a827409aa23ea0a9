package train

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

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

func TestViewsOfOddRecordsGiveFiniteExamples(t *testing.T) {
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
	for i, r := range []Record{record(oneLead), record(allV), partly, single} {
		examples := rt.Must(autoExamples(t.Context(), r, 50))
		if len(examples) == 0 {
			t.Errorf("record %d gave no example", i)
		}
		for _, e := range examples {
			if !isBeat(e.Class) || !(e.Weight > 0) || slices.ContainsFunc(e.Features, func(v float32) bool { return !(v > -100 && v < 100) }) {
				t.Fatalf("record %d gave %v", i, e)
			}
		}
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

// The embedded models have seen none of these records, and none is for reporting only.
func TestEmbeddedModelsOnTheReferenceData(t *testing.T) {
	unseen := strings.Fields("802 805 807 810 820 822 825 828 840 843 846 848 851 854 856 859 862 864 867 870 872 875 878 880 883 886 888 891 894")
	if c := scoreEmbedded(t, "auto", "svdb", unseen); !(c.Sensitivity(ecg.V) >= 0.90 && c.Predictivity(ecg.V) >= 0.93 && c.F1(ecg.S) >= 0.49) {
		t.Errorf("auto on svdb: V %v and %v, S F1 %v", c.Sensitivity(ecg.V), c.Predictivity(ecg.V), c.F1(ecg.S))
	}
	if c := scoreEmbedded(t, "auto", "mitdb", split.PacedForTraining()); c.Counts[ecg.Q][ecg.V] > c.Reference(ecg.Q)/100 {
		t.Errorf("auto calls the paced beats %v", c.Counts[ecg.Q])
	}
	if c := scoreEmbedded(t, "chazal", "svdb", split.SVDB()); !(c.Accuracy() >= 0.78 && c.Sensitivity(ecg.V) >= 0.67) {
		t.Errorf("chazal on svdb: accuracy %v, V sensitivity %v", c.Accuracy(), c.Sensitivity(ecg.V))
	}
}
