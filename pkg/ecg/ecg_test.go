package ecg_test

import (
	"fmt"
	"testing"

	"github.com/keybeat/keybeat/pkg/ecg"
)

func ExampleTimeline_RRSeconds() {
	t := ecg.Timeline{
		Hz: 100, Beats: []int64{50, 130, 900, 1000},
		Gaps: []ecg.Gap{{Span: ecg.Span{Start: 200, End: 850}, Cause: "flat"}},
	}
	fmt.Println(t.RRSeconds())
	// Output: [NaN 0.8 NaN 1]
}

func TestParseLabel(t *testing.T) {
	for text, want := range map[string]ecg.Class{
		"N": ecg.N, " v ": ecg.V, "x": ecg.X, "A": ecg.S, "/": ecg.Q,
		// Case tells these apart.
		"F": ecg.F, "f": ecg.Q, "J": ecg.S, "j": ecg.N, "E": ecg.V, "e": ecg.N, "R": ecg.N, "r": ecg.V,
	} {
		if label, err := ecg.ParseLabel(text); err != nil || label.Class() != want {
			t.Errorf("ParseLabel(%q) has class %v, error %v; want %v", text, label.Class(), err, want)
		}
	}
	for _, text := range []string{"", "NN", "+", "Z", "Ν" /* a Greek capital */} {
		if label, err := ecg.ParseLabel(text); err == nil {
			t.Errorf("ParseLabel(%q) = %v, want an error", text, label)
		}
	}
}

func TestClassLettersAreLabelsOfTheirClass(t *testing.T) {
	for c := ecg.Unknown; c <= ecg.X; c++ {
		if got := c.Label().Class(); got != c {
			t.Errorf("class %d comes back as %d", c, got)
		}
	}
}
