package realign

import (
	stdcmp "cmp"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"pgregory.net/rapid"

	"github.com/keybeat/keybeat/pkg/dsp"
	"github.com/keybeat/keybeat/pkg/dtw"
	"github.com/keybeat/keybeat/pkg/ecg"
)

var methods = []Method{Linear, Spline, Trace, DTW}

func tabulate(n int, f func(i float64) float64) []float32 {
	x := make([]float32, n)
	for i := range x {
		x[i] = float32(f(float64(i)))
	}
	return x
}

func TestCutFollowsTheIntervals(t *testing.T) {
	// Each sample holds its distance from the beat.
	w := dsp.Window{Hz: 100, Centre: 200, Leads: [][]float32{tabulate(401, func(i float64) float64 { return i - 200 })}}
	gaps := []ecg.Gap{{Span: ecg.Span{Start: 200, End: 300}}}
	for name, c := range map[string]struct {
		beats       []int64
		gaps        []ecg.Gap
		beat        int
		first, last float32
	}{
		"between two":   {[]int64{0, 100, 160}, nil, 1, -25, 45},
		"the last beat": {[]int64{0, 100}, nil, 1, -25, 75},
		"before a gap":  {[]int64{0, 100, 320}, gaps, 1, -25, 75},
		"alone":         {[]int64{100, 320}, gaps, 0, -20, 60},
		"a pause":       {[]int64{0, 1000}, nil, 0, -67, 200},
		"a double mark": {[]int64{0, 1}, nil, 0, -5, 15},
	} {
		x := Around(ecg.Timeline{Hz: 100, Beats: c.beats, Gaps: c.gaps}, c.beat).Cut(w)
		if x[0] != c.first || x[len(x)-1] != c.last {
			t.Errorf("%s: from %v to %v, want %v to %v", name, x[0], x[len(x)-1], c.first, c.last)
		}
	}
}

func TestSplineFollowsACurveMoreClosely(t *testing.T) {
	x := tabulate(11, func(i float64) float64 { return math.Sin(i * math.Pi / 5) })
	want := tabulate(101, func(i float64) float64 { return math.Sin(i * math.Pi / 50) })
	for m, tolerance := range map[Method]float64{Linear: 0.05, Spline: 0.001} {
		got := make([]float32, len(want))
		m.Resample(got, x)
		if diff := cmp.Diff(want, got, cmpopts.EquateApprox(0, tolerance)); diff != "" {
			t.Errorf("%s: %s", m, diff)
		}
	}
}

// The approximation passes a line, with a gain of √2. Biorthogonal 4.4 has four
// vanishing moments, so it also removes a cubic of alternating sign.
func TestWaveletMoments(t *testing.T) {
	cubic := func(i float64) float64 { return (i - 3) * (i - 12) * (i - 20) / 100 }
	got := approximate(tabulate(25, func(i float64) float64 { return i + math.Cos(math.Pi*i)*cubic(24-i) }))
	want := tabulate(13, func(i float64) float64 { return math.Sqrt2 * 2 * i })
	near := cmpopts.EquateApprox(0, 1e-5)
	if diff := cmp.Diff(want[2:11], got[2:11], near); diff != "" {
		t.Error(diff)
	}
	if diff := cmp.Diff([]float32{math.Sqrt2, math.Sqrt2, math.Sqrt2}, approximate([]float32{1, 1, 1, 1, 1, 1}), near); diff != "" {
		t.Errorf("at the ends: %s", diff)
	}
}

func TestShapeIgnoresRateGainAndOffset(t *testing.T) {
	beat := func(hz, gain, offset float64) []float32 {
		return tabulate(int(hz)+1, func(i float64) float64 {
			qrs, tWave := (i/hz-0.25)/0.04, (i/hz-0.55)/0.1
			return offset + gain*(math.Exp(-qrs*qrs)+0.3*math.Exp(-tWave*tWave))
		})
	}
	for _, m := range methods {
		if diff := cmp.Diff(m.Shape(beat(360, 1, 0), 360), m.Shape(beat(1000, 200, 50), 1000), cmpopts.EquateApprox(0, 0.1)); diff != "" {
			t.Errorf("%s: %s", m, diff)
		}
	}
}

func TestAnyBeatHasANormalShape(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := rapid.SampledFrom(methods).Draw(t, "method")
		beat := rapid.SliceOfN(rapid.Float32(), 1, 400).Draw(t, "beat")
		shape := m.Shape(beat, rapid.Float64Range(1, ecg.MaxHz).Draw(t, "hz"))
		if least, greatest := m.ShapeLengths(); len(shape) < least || len(shape) > greatest {
			t.Fatalf("%d values", len(shape))
		}
		var mean, power float64
		for _, v := range shape {
			mean += float64(v) / float64(len(shape))
			power += float64(v*v) / float64(len(shape))
		}
		if !(math.Abs(mean) < 1e-4 && (power == 0 || math.Abs(power-1) < 1e-4)) {
			t.Fatalf("mean %v, variance %v", mean, power)
		}
	})
}

func TestNearestIsExact(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		// Small whole numbers make exact sums, and many ties.
		value := rapid.SampledFrom([]float32{-1, 0, 1})
		m, radius, shape := Linear, 0, rapid.SliceOfN(value, 8, 8)
		if rapid.Bool().Draw(t, "warp") {
			m, radius, shape = DTW, warpRadius, rapid.SliceOfN(value, 6, 14)
		}
		shapes := rapid.SliceOfN(shape, 0, 20).Draw(t, "shapes")
		s := m.NewSearcher(shapes)
		for _, query := range rapid.SliceOfN(shape, 1, 5).Draw(t, "queries") {
			k, left := rapid.IntRange(0, 5).Draw(t, "k"), rapid.IntRange(0, 3).Draw(t, "left out")
			skip := func(i int) bool { return i%3 == left }
			var want []Neighbour
			for i, x := range shapes {
				if !skip(i) {
					want = append(want, Neighbour{i, dtw.Distance(query, x, radius)})
				}
			}
			slices.SortStableFunc(want, func(a, b Neighbour) int { return stdcmp.Compare(a.Distance, b.Distance) })
			if got := s.Nearest(query, k, skip); !slices.Equal(got, want[:min(k, len(want))]) {
				t.Fatalf("got %v, want the first %d of %v", got, k, want)
			}
		}
	})
}

func ExampleMethod_Resample() {
	beat := []float32{0, 0, 0, 0, 0, 2, 4, 2, 0, 0, 0}
	short := make([]float32, 5)
	for _, m := range []Method{Linear, Trace} {
		m.Resample(short, beat)
		fmt.Println(m, short)
	}
	// Output:
	// linear [0 0 2 1 0]
	// trace [0 2 4 2 0]
}
