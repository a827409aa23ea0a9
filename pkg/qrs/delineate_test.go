package qrs_test

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/keybeat/keybeat/pkg/dsp"
	"github.com/keybeat/keybeat/pkg/qrs"
)

// drawnBeat has triangular waves, whose boundaries leave no doubt: a P wave, a
// complex of this width, and a T wave that ends at 0.36 s.
func drawnBeat(hz, gain, qrsSeconds, pHeight float64) dsp.Window {
	reach := int(dsp.ReachSeconds * hz)
	x := make([]float32, 2*reach+1)
	for i := range x {
		wave := func(centre, width float64) float64 { return max(0, 1-math.Abs(float64(i-reach)/hz-centre)/(width/2)) }
		x[i] = float32(gain * (pHeight*wave(-0.18, 0.1) + wave(0, qrsSeconds) + 0.3*wave(0.27, 0.18)))
	}
	return dsp.Window{Hz: hz, Leads: [][]float32{x}, Centre: reach}
}

func TestDelineateFindsDrawnWaves(t *testing.T) {
	for _, c := range []struct{ hz, gain, qrsSeconds, pHeight float64 }{
		{360, 1, 0.08, 0.12}, {128, -500, 0.08, 0.12}, {1000, 0.001, 0.16, 0}, {250, 1, 0.12, -0.1},
	} {
		got := qrs.Delineate(drawnBeat(c.hz, c.gain, c.qrsSeconds, c.pHeight), 0, 0.9, math.NaN())
		off := max(math.Abs(got.OnsetSeconds+c.qrsSeconds/2), math.Abs(got.OffsetSeconds-c.qrsSeconds/2), math.Abs(got.TOffsetSeconds-0.36))
		if off > 0.013 || got.HasP != (c.pHeight != 0) {
			t.Errorf("%+v: got %+v", c, got)
		}
	}
}

func TestWavesAreInOrderWhateverTheSignal(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		x := rapid.SliceOfN(rapid.Float32(), 201, 201).Draw(t, "signal")
		interval := rapid.OneOf(rapid.Float64(), rapid.Float64Range(0, 3))
		w := qrs.Delineate(dsp.Window{Hz: 50, Leads: [][]float32{x}, Centre: 100}, 0, interval.Draw(t, "pre"), interval.Draw(t, "post"))
		if !(w.OnsetSeconds < 0 && 0 < w.OffsetSeconds && w.OffsetSeconds < w.TOffsetSeconds && w.TOffsetSeconds < 1) {
			t.Fatalf("got %+v", w)
		}
	})
}
