package dropout_test

import (
	"math"
	"slices"
	"testing"

	"github.com/keybeat/keybeat/internal/analysis/dropout"
	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/internal/study/synth"
	"github.com/keybeat/keybeat/pkg/ecg"
)

func TestAShortLossHidesABeatButNoPause(t *testing.T) {
	const hz = 250
	spec := synth.Rhythm{Seconds: 60, PerMinute: 50}.Spec(1, hz).Pause(40, 4)
	leads, beats := rt.Must(ecg.ReadAll(spec.Reader())), ecg.Samples(spec.Beats)
	hidden, oneLead, between := beats[10], beats[20], (beats[5]+beats[6])/2
	for l, x := range leads {
		for _, at := range []int64{between, hidden, 42 * hz, oneLead}[:4-l] {
			copy(x[at-5:], slices.Repeat([]float32{float32(math.NaN())}, 10))
		}
	}
	f := dropout.Find(ecg.NewReader(spec.Reader().Recording(), leads))
	rt.Must(ecg.ReadAll(f))
	beats = slices.DeleteFunc(beats, func(b int64) bool { return b == hidden || b == oneLead })
	want := []ecg.Gap{{Span: ecg.Span{Start: hidden - 5, End: hidden + 5}, Cause: "missing"}}
	if got := f.WithHiddenBeats(ecg.Timeline{Hz: hz, Samples: spec.Samples, Beats: beats}); !slices.Equal(got, want) {
		t.Errorf("the gaps are %v, want %v", got, want)
	}
}
