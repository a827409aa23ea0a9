package evaluate

import (
	"testing"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/score"
)

func TestRunsAreFoundByOverlapAndFalseWithFewerThanTwoTrueBeats(t *testing.T) {
	for _, c := range []struct {
		reference, called string
		skip              []ecg.Span
		v, s              Runs
	}{
		{"NVVVNNAAAN", "NVVVNNSSSN", nil, Runs{1, 1, 1, 0}, Runs{1, 1, 1, 0}},
		{"NVVVNNAAAN", "NVNVNNSSNN", nil, Runs{1, 0, 0, 0}, Runs{1, 0, 0, 0}},
		{"NVVVNNNNNN", "NNNVVVNNNN", nil, Runs{1, 1, 1, 1}, Runs{}},
		{"NFVNNNNSNN", "NVVVNNSSSN", nil, Runs{0, 0, 1, 0}, Runs{0, 0, 1, 1}},
		{"VVVVVVVNNN", "VVVNVVVNNN", nil, Runs{1, 1, 2, 0}, Runs{}},
		{"NNNNNNNVVV", "VVVNNNNVVV", []ecg.Span{{End: 200}}, Runs{1, 1, 1, 0}, Runs{}},
	} {
		timeline, reference := ecg.Timeline{Hz: 100, Samples: 600}, []ecg.Beat{}
		for i, label := range []ecg.Label(c.reference) {
			timeline.Beats, reference = append(timeline.Beats, int64(50*i+2)), append(reference, ecg.Beat{Sample: int64(50 * i), Label: label})
		}
		if got := Score(reference, timeline, []ecg.Label(c.called), score.Options{Skip: c.skip}); got.VRuns != c.v || got.SRuns != c.s {
			t.Errorf("%s called %s: V %+v and S %+v, want %+v and %+v", c.reference, c.called, got.VRuns, got.SRuns, c.v, c.s)
		}
	}
}
