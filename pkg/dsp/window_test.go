package dsp_test

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/keybeat/keybeat/pkg/dsp"
	"github.com/keybeat/keybeat/pkg/ecg"
)

func TestCutShowsEveryBeatItsOwnSamples(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		const missing = 7
		n := rapid.SampledFrom([]int{1, 50, 32768, 32769, 70000}).Draw(t, "samples")
		ramp := make([]float32, n)
		for i := range ramp {
			if ramp[i] = float32(i + 1); i == missing {
				ramp[i] = float32(math.NaN())
			}
		}
		beats := append(rapid.SliceOfN(rapid.Int64Range(0, int64(n-1)), 0, 8).Draw(t, "beats"), 0, int64(n-1))
		slices.Sort(beats)
		rec := ecg.Recording{Hz: rapid.Float64Range(10, 400).Draw(t, "hz"), Leads: make([]ecg.Lead, 1)}

		visited := 0
		err := dsp.Cut(ecg.NewReader(rec, [][]float32{ramp}), beats, func(beat int, w dsp.Window) {
			if beat != visited {
				t.Fatalf("beat %d came in place %d", beat, visited)
			}
			visited++
			for i, got := range w.Leads[0] {
				want := float32(0)
				if sample := int(beats[beat]) + i - w.Centre; sample >= 0 && sample < n && sample != missing {
					want = ramp[sample]
				}
				if got != want {
					t.Fatalf("beat at %d, offset %d: got %v, want %v", beats[beat], i-w.Centre, got, want)
				}
			}
		})
		if err != nil || visited != len(beats) {
			t.Fatalf("visited %d of %d beats, error %v", visited, len(beats), err)
		}
	})
}

func TestWindowInterpolatesAndClamps(t *testing.T) {
	w := dsp.Window{Hz: 10, Leads: [][]float32{{1, 2, 4}}, Centre: 1}
	got := make([]float32, 7)
	w.Sample(got, 0, -0.15, 0.05)
	for i, want := range []float64{1, 1, 1.5, 2, 3, 4, 4} {
		if math.Abs(float64(got[i])-want) > 1e-6 {
			t.Errorf("sample %d is %v, want %v", i, got[i], want)
		}
	}
}
