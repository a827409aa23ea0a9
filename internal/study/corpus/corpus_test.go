package corpus_test

import (
	"math"
	"slices"
	"testing"

	"github.com/keybeat/keybeat/internal/study/corpus"
	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/internal/study/refdata"
	"github.com/keybeat/keybeat/internal/study/split"
	"github.com/keybeat/keybeat/pkg/ecg"
)

func TestNoRecordToTrainOnIsForReportingOnly(t *testing.T) {
	for _, database := range []string{"mitdb", "svdb", "nsrdb", "qtdb", "vfdb", "cinc2017"} {
		refdata.Dir(t, database)
	}
	folds := map[string]int{}
	for _, r := range slices.Concat(rt.Must(corpus.Labelled(refdata.Root())), rt.Must(corpus.ByRhythm(refdata.Root()))) {
		if folds[r.Name] = r.Fold; split.HeldOut(r.Database+"/"+r.Name+".hea") || len(r.Beats)+len(r.Unmarked) == 0 {
			t.Errorf("%s/%s is held out, or has no labels", r.Database, r.Name)
		}
	}
	if len(folds) < 1000 || folds["102"] == folds["104"] {
		t.Errorf("%d records, with the paced ones in folds %d and %d", len(folds), folds["102"], folds["104"])
	}
}

func TestTheNoiseTestAddsSixDecibelsToEveryOtherTwoMinutes(t *testing.T) {
	const hz, minutes = 100, 20
	r, noise := corpus.Record{Hz: hz, Leads: ecg.NewBuffer(1, minutes*60*hz)}, corpus.Record{Hz: hz, Leads: ecg.NewBuffer(1, 15*60*hz)}
	for at := hz / 2; at < r.Len(); at += hz {
		r.Leads[0][at], r.Beats = 3, append(r.Beats, ecg.Beat{Sample: int64(at)})
	}
	for i := range noise.Leads[0] {
		noise.Leads[0][i] = float32(7*(i%2) + i/hz) // the drift between seconds does not count
	}
	got := corpus.Noise{Motion: noise}.Stressed(r)
	for i := range got.Leads[0] {
		got.Leads[0][i] -= r.Leads[0][i]
	}
	for minute := range 15 {
		deviation := got.Deviation(got.Leads[0][minute*60*hz:][:60*hz])
		if decibels := 10 * math.Log10(3*3/8.0/(deviation*deviation)); minute/2%2 == 1 != (math.Abs(decibels-6) < 0.01) || minute/2%2 == 0 && deviation != 0 {
			t.Errorf("minute %d has %v dB", minute, decibels)
		}
	}
	if got.Len() != 15*60*hz || len(got.Beats) != 15*60 {
		t.Errorf("%d samples and %d beats", got.Len(), len(got.Beats))
	}
}
