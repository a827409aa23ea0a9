package beat_test

import (
	"math"
	"testing"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/internal/beat"
	"github.com/keybeat/keybeat/pkg/internal/beat/beattest"
	"github.com/keybeat/keybeat/pkg/internal/exact"
)

func measure(t *testing.T, r beattest.Record) *beat.Record {
	c := beat.NewCutter(r.Timeline, len(r.Signal))
	r.Cut(t, c.Add)
	return c.Measure()
}

// classMeans returns the mean of a value over the beats of each class.
func classMeans(r beattest.Record, value func(i int) float32) (n, s, v float32) {
	sums, counts := map[ecg.Class]float32{}, map[ecg.Class]float32{}
	for i, class := range r.Classes {
		sums[class] += value(i)
		counts[class]++
	}
	return sums[ecg.N] / counts[ecg.N], sums[ecg.S] / counts[ecg.S], sums[ecg.V] / counts[ecg.V]
}

func TestTheDominantBeatIsTheSinusBeat(t *testing.T) {
	for _, leads := range []int{1, 2, 12} {
		synthetic := beattest.New(250, leads, 400)
		r := measure(t, synthetic)
		if n, s, v := classMeans(synthetic, func(i int) float32 { return r.Usual[i] }); !(n > 0.9 && s > 0.9 && v < 0.1) {
			t.Errorf("%d leads: Usual is %v for N, %v for S and %v for V", leads, n, s, v)
		}
		if n, s, v := classMeans(synthetic, func(i int) float32 { return r.Sinus[i] }); !(n > 0.9 && s < 0.1 && v < 0.1) {
			t.Errorf("%d leads: Sinus is %v for N, %v for S and %v for V", leads, n, s, v)
		}
		difference := make([]float32, r.Leads*beat.P.Len())
		if n, s, _ := classMeans(synthetic, func(i int) float32 { return r.Compare(difference, i, beat.P).Cosine() }); !(n > 0.8 && s < 0.2) {
			t.Errorf("%d leads: P waves have a cosine of %v for N and %v for S", leads, n, s)
		}
		wider := func(i int) float32 { return r.Cuts(i)[0].LogWidth() - r.Dominant(i)[0].LogWidth() }
		if n, _, v := classMeans(synthetic, wider); !(math.Abs(float64(n)) < 0.05 && v > 0.3) {
			t.Errorf("%d leads: the logarithm of the relative width is %v for N and %v for V", leads, n, v)
		}
	}
}

func TestTheDifferenceHasTheResidualEnergy(t *testing.T) {
	r := measure(t, beattest.New(250, 3, 100))
	for _, wave := range []beat.Wave{beat.P, beat.QRS, beat.T} {
		difference := make([]float32, r.Leads*wave.Len())
		for i := range r.Beats {
			m := r.Compare(difference, i, wave)
			if got := exact.Energy(difference); !(math.Abs(float64(got-m.Residual())) < 1e-5*float64(m.Own+m.Template)) {
				t.Fatalf("beat %d: the difference has an energy of %v, and the residual is %v", i, got, m.Residual())
			}
		}
	}
}

func TestCutsDoNotDependOnWhereABeatIsMarked(t *testing.T) {
	synthetic := beattest.New(250, 1, 100)
	want := measure(t, synthetic)
	for i := range synthetic.Timeline.Beats {
		synthetic.Timeline.Beats[i] += int64(i%3-1) * 6 // 24 ms, which is most of an R wave's upstroke
	}
	got := measure(t, synthetic)
	for i, class := range synthetic.Classes {
		if m := beat.Compare(beat.QRS.Of(&got.Cuts(i)[0]), beat.QRS.Of(&want.Cuts(i)[0])); class == ecg.N && !(m.Cosine() > 0.99) {
			t.Errorf("beat %d has a cosine of %v with itself", i, m.Cosine())
		}
	}
}

func TestABadLeadLosesItsWeightWhileItIsBad(t *testing.T) {
	for name, bad := range map[string]func(int) float32{"missing": beattest.Missing, "flat": beattest.Flat, "noisy": beattest.Noise} {
		r := measure(t, beattest.New(250, 2, 400).Overwrite(1, 0, 30, bad))
		var during, after float32
		for i := range 100 {
			during, after = during+r.Weights(i)[1]/100, after+r.Weights(300 + i)[1]/100
			if sum := r.Weights(i)[0] + r.Weights(i)[1]; !(math.Abs(float64(sum-1)) < 1e-6) {
				t.Fatalf("%s: the weights of beat %d sum to %v", name, i, sum)
			}
		}
		if !(during < 0.05 && after > 0.3) {
			t.Errorf("%s: the lead's mean weight is %v, and afterwards %v", name, during, after)
		}
	}
}

func TestAnEarlyBeatAndAGapLeaveTheCycleAlone(t *testing.T) {
	timeline := ecg.Timeline{Hz: 100, Gaps: []ecg.Gap{{Span: ecg.Span{Start: 2050, End: 2950}}}}
	for second := range int64(50) {
		if second <= 20 || second >= 30 {
			timeline.Beats = append(timeline.Beats, 100*second)
		}
	}
	const early = 10
	timeline.Beats[early] -= 40
	r := beat.NewCutter(timeline, 1).Measure()
	recent, bothSides := r.RR.LogSinus(r.Usual)
	irregularity := r.RR.Irregularity()
	for i := range r.Beats {
		want := map[int]float32{early: 0.6, early + 1: 1.4}[i]
		if want == 0 {
			want = 1
		}
		if r.RR.Seconds[i] != want || r.RR.LogCycle[i] != 0 || irregularity[i] != 0 {
			t.Errorf("beat %d: %v s, want %v; cycle %v, irregularity %v", i, r.RR.Seconds[i], want, r.RR.LogCycle[i], irregularity[i])
		}
		if !(math.Abs(float64(recent[i])) < 0.01 && math.Abs(float64(bothSides[i])) < 0.01) {
			t.Errorf("beat %d: the sinus intervals have logarithms of %v and %v, want 0", i, recent[i], bothSides[i])
		}
	}
}
