package qrs_test

import (
	"errors"
	"fmt"
	"math"
	"os"
	"testing"

	"github.com/keybeat/keybeat/internal/analysis/recording"
	"github.com/keybeat/keybeat/internal/refdata"
	"github.com/keybeat/keybeat/internal/split"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/qrs"
	"github.com/keybeat/keybeat/pkg/qrs/internal/reference"
	"github.com/keybeat/keybeat/pkg/score"
)

// steadySeconds is a step of the fiducial point that leaves a beat's shape, cut
// around it, much the same.
const steadySeconds = 0.02

// A tally is a row of the accuracy table.
type tally struct {
	score.Confusion
	records    int
	gapSeconds float64
	// intervals counts those between two beats of class N with one label, and
	// steady those of them that are as long as annotated, within steadySeconds.
	intervals, steady int
}

func (s *tally) add(r reference.Record, found ecg.Timeline) {
	s.records++
	s.Merge(r.Score(found.Beats))
	s.gapSeconds += gapSeconds(found)
	var last ecg.Beat // its Sample is how late it was found
	for i, j := range score.Match(ecg.Samples(r.Beats), found.Beats, r.Hz) {
		var beat ecg.Beat
		if i >= 0 && j >= 0 {
			beat = ecg.Beat{Sample: found.Beats[j] - r.Beats[i].Sample, Label: r.Beats[i].Label}
		}
		if beat.Label.Class() == ecg.N && beat.Label == last.Label {
			if s.intervals++; math.Abs(found.Seconds(beat.Sample-last.Sample)) < steadySeconds {
				s.steady++
			}
		}
		last = beat
	}
}

func (s *tally) steadiness() score.Ratio {
	return score.Ratio(float64(s.steady) / float64(s.intervals))
}

func (s *tally) print(name, role string) {
	fmt.Printf("| %s | %s | %d | %d | %d | %d | %v | %v | %v | %.0f |\n", name, role, s.records, s.Matched()+s.Missed(),
		s.Missed(), s.False(), s.QRSSensitivity(), s.QRSPredictivity(), s.steadiness(), s.gapSeconds)
}

func (s *tally) require(t *testing.T, name string, least score.Ratio) {
	t.Helper()
	if !(s.QRSSensitivity() >= least && s.QRSPredictivity() >= least && s.steadiness() >= 0.98) {
		t.Errorf("%s: sensitivity %v%%, predictivity %v%%, steady %v%%; want %v%%, %[5]v%% and 98%%",
			name, s.QRSSensitivity(), s.QRSPredictivity(), s.steadiness(), least)
	}
}

func load(t *testing.T, database string, names ...string) []reference.Record {
	t.Helper()
	records, err := reference.Load(refdata.Dir(t, database), names...)
	if err != nil {
		t.Fatal(err)
	}
	return records
}

// measure adds the first few leads of the records to each tally.
func measure(t *testing.T, records []reference.Record, leads int, tallies ...*tally) {
	t.Helper()
	for _, r := range records {
		r.Leads = r.Leads[:leads]
		found := detect(t, r)
		for _, s := range tallies {
			s.add(r, found)
		}
	}
}

// TestAccuracy prints the table of docs/detection.md.
func TestAccuracy(t *testing.T) {
	var ds1, ds2, oneLead, paced, mitdb, svdb, qtdb tally
	measure(t, load(t, "mitdb", split.DS1()...), 2, &ds1, &mitdb)
	unseen := load(t, "mitdb", split.DS2()...)
	measure(t, unseen, 2, &ds2, &mitdb)
	measure(t, unseen, 1, &oneLead)
	measure(t, load(t, "mitdb", split.Paced()...), 2, &paced, &mitdb)
	measure(t, load(t, "svdb", split.SVDB()...), 2, &svdb)
	// The other records of qtdb at hand are excerpts of mitdb.
	measure(t, load(t, "qtdb", "sel14046", "sel14157", "sel14172", "sel15814", "sel16265", "sel16539", "sele0104", "sele0606"), 2, &qtdb)

	fmt.Println("| Data | In training | Records | Beats | Missed | False | Sensitivity % | Predictivity % | Steady % | Gaps s |")
	fmt.Println("|---|---|--:|--:|--:|--:|--:|--:|--:|--:|")
	ds1.print("mitdb DS1", "yes")
	ds2.print("mitdb DS2", "no")
	paced.print("mitdb paced", "no")
	mitdb.print("mitdb, all", "22 of 48")
	svdb.print("svdb", "yes")
	qtdb.print("qtdb", "no")
	oneLead.print("mitdb DS2, first lead alone", "no")
	mitdb.require(t, "mitdb", 0.9985)
	svdb.require(t, "svdb", 0.998)
	qtdb.require(t, "qtdb", 0.998)
}

// These files have no annotations: the counts agree with plots of the signals.
// That of the Faros recorder shows hum and movement, and no heart.
func TestFilesOfOtherRecorders(t *testing.T) {
	folder := os.DirFS(refdata.Dir(t, "formats"))
	for name, want := range map[string]struct{ beats, gaps int }{
		"text/polar_h10.csv": {175, 0}, "text/Rec2_Day19_Noisy.csv": {14, 0}, "edf/faros_500hz.EDF": {0, 1},
	} {
		r, err := recording.Open(folder, name, recording.Options{})
		if err != nil {
			t.Fatal(err)
		}
		found, err := qrs.Detect(r)
		if err = errors.Join(err, r.Close()); err != nil || len(found.Beats) != want.beats || len(found.Gaps) != want.gaps {
			t.Errorf("%s: %d beats, the gaps %v and the error %v; want %+v", name, len(found.Beats), found.Gaps, err, want)
		}
	}
}
