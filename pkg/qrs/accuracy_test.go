package qrs_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/keybeat/keybeat/internal/refdata"
	"github.com/keybeat/keybeat/internal/split"
	"github.com/keybeat/keybeat/pkg/ecg"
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

// measure adds the named records of a database, or all, to each tally.
func measure(t *testing.T, database string, names []string, tallies ...*tally) {
	t.Helper()
	records, err := reference.Load(refdata.Dir(t, database), names...)
	if err != nil {
		t.Fatal(err)
	}
	for _, r := range records {
		found := detect(t, r)
		for _, s := range tallies {
			s.add(r, found)
		}
	}
}

// TestAccuracy prints the table of docs/detection.md.
func TestAccuracy(t *testing.T) {
	var ds1, ds2, paced, mitdb, svdb, qtdb tally
	measure(t, "mitdb", split.DS1(), &ds1, &mitdb)
	measure(t, "mitdb", split.DS2(), &ds2, &mitdb)
	measure(t, "mitdb", split.Paced(), &paced, &mitdb)
	measure(t, "svdb", nil, &svdb)
	// The other records of qtdb at hand are excerpts of mitdb.
	measure(t, "qtdb", []string{"sel14046", "sel14157", "sel14172", "sel15814", "sel16265", "sel16539", "sele0104", "sele0606"}, &qtdb)

	fmt.Println("| Data | In training | Records | Beats | Missed | False | Sensitivity % | Predictivity % | Steady % | Gaps s |")
	fmt.Println("|---|---|--:|--:|--:|--:|--:|--:|--:|--:|")
	ds1.print("mitdb DS1", "yes")
	ds2.print("mitdb DS2", "no")
	paced.print("mitdb paced", "no")
	mitdb.print("mitdb, all", "22 of 48")
	svdb.print("svdb", "yes")
	qtdb.print("qtdb", "no")
	mitdb.require(t, "mitdb", 0.9985)
	svdb.require(t, "svdb", 0.998)
	qtdb.require(t, "qtdb", 0.998)
}
