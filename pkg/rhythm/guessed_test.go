package rhythm_test

import (
	"testing"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/rhythm"
)

func TestAGuessedArtefactLeavesAPause(t *testing.T) {
	for _, c := range []struct {
		name    string
		seconds []int64
		labels  string
		guessed bool
		pauses  int
	}{
		{"a guess", []int64{0, 1, 2, 3, 4}, "NNXNN", true, 1},
		{"an expert's label", []int64{0, 1, 2, 3, 4}, "NNXNN", false, 0},
		{"a burst of guesses", []int64{0, 1, 2, 3, 4}, "NXXNN", true, 0},
		{"guesses around a pause", []int64{0, 1, 4, 5, 6}, "NXXNN", true, 1},
	} {
		a := rhythm.AnalyseGuessed(ecg.Timeline{Hz: 1, Samples: 7, Beats: c.seconds}, []ecg.Label(c.labels), 0, func(int) bool { return c.guessed })
		if len(a.Pauses) != c.pauses || len(a.Obscured) != 1-c.pauses {
			t.Errorf("%s: the pauses are %v, and the obscured intervals %v", c.name, a.Pauses, a.Obscured)
		}
	}
}
