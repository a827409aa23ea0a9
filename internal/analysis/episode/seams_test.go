package episode_test

import (
	"slices"
	"testing"

	"github.com/keybeat/keybeat/internal/analysis/episode"
	"github.com/keybeat/keybeat/pkg/ecg"
)

func TestASeamHidesNoLongSilence(t *testing.T) {
	gap := func(start, end int64, cause string) ecg.Gap {
		return ecg.Gap{Span: ecg.Span{Start: start, End: end}, Cause: cause}
	}
	// The first seam has 2 s without a beat on each side, and the second 9 s.
	line := ecg.Timeline{Hz: 100, Samples: 2600, Beats: []int64{50, 100, 500, 600, 2400, 2500}, Gaps: []ecg.Gap{gap(1500, 1506, "missing")}}
	var e episode.Evidence
	e.Cut(&line, []int64{300, 1500}, true)
	if !slices.Equal(line.Gaps, []ecg.Gap{gap(299, 300, "missing"), gap(1500, 1506, "missing"), gap(1506, 2375, "noise")}) {
		t.Errorf("the gaps are %v", line.Gaps)
	}
	if !slices.Equal(episode.Spans(e.Asystole), []ecg.Span{{Start: 600, End: 1499}}) {
		t.Errorf("the silences are %v", e.Asystole)
	}
}
