// Package detector measures the beat detector on annotated recordings.
package detector

import (
	"fmt"
	"math"

	"github.com/keybeat/keybeat/internal/study/corpus"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/qrs"
	"github.com/keybeat/keybeat/pkg/score"
)

// steadySeconds is a step of the fiducial point that leaves a beat's shape, cut
// around it, much the same.
const steadySeconds = 0.02

// A Tally sums up how the beats that were found compare with the true ones.
type Tally struct {
	score.Confusion
	Records    int
	GapSeconds float64
	// intervals counts those between two beats of class N with one label, and
	// steady those of them that are as long as annotated, within steadySeconds.
	intervals, steady int
}

// Measure runs a model on the records, and adds the outcome to each tally.
func Measure(model qrs.Model, records []corpus.Record, tallies ...*Tally) error {
	for _, r := range records {
		found, err := model.Detect(r.Reader())
		if err != nil {
			return fmt.Errorf("%s: %w", r.Name, err)
		}
		for _, t := range tallies {
			t.add(r, found)
		}
	}
	return nil
}

func (t *Tally) add(r corpus.Record, found ecg.Timeline) {
	t.Records++
	beats := make([]ecg.Beat, len(found.Beats))
	for i, sample := range found.Beats {
		beats[i].Sample = sample
	}
	t.Merge(score.Compare(r.Beats, beats, r.Hz, score.Options{Skip: r.Unscored()}))
	for _, g := range found.Gaps {
		t.GapSeconds += found.Seconds(g.End - g.Start)
	}
	var last ecg.Beat // its Sample is how late it was found
	for i, j := range score.Match(ecg.Samples(r.Beats), found.Beats, r.Hz) {
		var beat ecg.Beat
		if i >= 0 && j >= 0 {
			beat = ecg.Beat{Sample: found.Beats[j] - r.Beats[i].Sample, Label: r.Beats[i].Label}
		}
		if beat.Label.Class() == ecg.N && beat.Label == last.Label {
			if t.intervals++; math.Abs(found.Seconds(beat.Sample-last.Sample)) < steadySeconds {
				t.steady++
			}
		}
		last = beat
	}
}

// Steadiness returns the share of the intervals between like normal beats that
// have their annotated length.
func (t *Tally) Steadiness() score.Ratio {
	return score.Ratio(float64(t.steady) / float64(t.intervals))
}
