package main

import (
	"slices"
	"testing"

	"github.com/keybeat/keybeat/internal/analysis/pipeline"
	"github.com/keybeat/keybeat/internal/study/corpus"
	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/internal/study/refdata"
	"github.com/keybeat/keybeat/internal/study/split"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/labels"
)

// These tests guard against regressions. The embedded models have learnt from every
// record that a test may read, so the figures say nothing of accuracy on new patients.

func load(t testing.TB, database string, names ...string) []corpus.Record {
	return rt.Must(corpus.Load(refdata.Dir(t, database), names...))
}

func analysed(t testing.TB, records []corpus.Record) set {
	return rt.Must(analyseAll(t.Context(), "", records, pipeline.Defaults(), finder{}))
}

// The limits leave room for the luck of which beats are asked.
func TestAccuracyOnHardRecords(t *testing.T) {
	records := slices.Concat(load(t, "mitdb", "201", "208"), load(t, "svdb", "865", "885"))
	both := analysed(t, records)
	outcomes := both.simulate(refiner, 0, budget)
	none, all := total(outcomes[0]), total(outcomes[1])
	oneLead := total(analysed(t, corpus.FirstLeads(records, 1)).simulate(refiner, budget)[0])
	t.Logf("wrong: %d with no label, %d with 50 (%.0f estimated), %d from one lead", none.Errors(), all.Errors(), all.ErrorsLeft, oneLead.Errors())
	if none.Errors() > 350 || all.Errors() > 125 || oneLead.Errors() > 155 {
		t.Error("accuracy has fallen")
	}
	if ratio := all.ErrorsLeft / float64(all.Errors()); ratio < 0.5 || ratio > 2 {
		t.Error("the estimate of the errors left is off")
	}
	if share, families := both.purity(ecg.V); share < 0.99 || families < 10 || families > 30 {
		t.Errorf("%v%% of the beats agree with their family on V, in %v families per record", share, families)
	}

	o := pipeline.Defaults()
	o.Method, o.Beats = pipeline.Kiranyaz, "atr"
	paper := rt.Must(analyseAll(t.Context(), "", records, o, finder{}))
	if wrong := total(paper.simulate(func(r labels.Record) labels.Propagator { return labels.NewNearest(r) }, budget)[0]).Errors(); wrong > 430 {
		t.Errorf("the method of Kiranyaz has %d wrong", wrong)
	}
}

func TestHealthyPeopleHaveNoRuns(t *testing.T) {
	records := load(t, "nsrdb", split.NSRDB()...)
	for i := range records {
		records[i].MarkOmissions()
	}
	o := total(analysed(t, records).simulate(refiner, 0)[0])
	if misread := o.Counts[ecg.N][ecg.S] + o.Counts[ecg.N][ecg.V]; misread > o.Reference(ecg.N)/1000 || o.SRuns.False > 2 || o.VRuns.False > 0 {
		t.Errorf("%d N beats are called S or V, with %d S runs and %d V runs", misread, o.SRuns.False, o.VRuns.False)
	}
}

func TestPacedBeatsAreCalledPaced(t *testing.T) {
	s := analysed(t, load(t, "mitdb", split.PacedForTraining()...))
	if o := total(s.simulate(refiner, 0)[0]); o.Sensitivity(ecg.Q) < 0.95 || o.VRuns.False > 0 || !slices.Contains(refiner(s.trials[0].Record).Spread(nil).Labels, '/') {
		t.Errorf("the paced beats are called %v, with %d false V runs", o.Counts[ecg.Q], o.VRuns.False)
	}
}

func TestElectrodeMotionMakesNoVentricularRuns(t *testing.T) {
	records := load(t, "mitdb", "101", "106", "119", "215", "220", "230")
	refdata.Dir(t, "nstdb")
	noise := rt.Must(corpus.TrainingNoise(refdata.Root()))
	for i, r := range records {
		records[i] = noise.Stressed(r)
	}
	if o := total(analysed(t, records).simulate(refiner, 0)[0]); o.VRuns.False > 0 || o.F1(ecg.V) < 0.95 || o.QRSSensitivity() < 0.99 || o.QRSPredictivity() < 0.995 {
		t.Errorf("%d false V runs, V F1 %v, QRS %v and %v", o.VRuns.False, o.F1(ecg.V), o.QRSSensitivity(), o.QRSPredictivity())
	}
}

func TestFirstLabelsNeitherEraseAClassNorFloodARecord(t *testing.T) {
	c := analysed(t, load(t, "mitdb", "205")).trials[0]
	p := refiner(c.Record)
	before := c.compare(p, nil)
	for _, answers := range [][]labels.Answer{
		{{Beat: 10, Label: 'N'}, {Beat: 2000, Label: 'N'}},
		{{Beat: 10, Label: 'X'}},
		{{Beat: 10, Label: 'V'}},
		{{Beat: slices.Index(c.truth, 'V'), Label: 'N'}},
	} {
		if after := c.compare(p, answers); after.Errors() > before.Errors()+5 || after.VRuns.Found < 6 {
			t.Errorf("after %v, %d beats are wrong and not %d, and %d V runs are left", answers, after.Errors(), before.Errors(), after.VRuns.Found)
		}
	}
}

func TestSlowBigeminyIsNotGivenUpAsNoise(t *testing.T) {
	timeline := analysed(t, load(t, "mitdb", "207")).trials[0].Timeline
	if timeline.Broken(0, int64(30*timeline.Hz)) {
		t.Errorf("the first half minute has a gap: %v", timeline.Gaps[0])
	}
}
