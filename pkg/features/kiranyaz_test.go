package features_test

import (
	"math"
	"slices"
	"testing"

	"github.com/keybeat/keybeat/internal/study/synth"
	"github.com/keybeat/keybeat/pkg/dsp"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/features"
)

func kiranyazOf(t *testing.T, r ecg.Reader, timeline ecg.Timeline) ecg.Vectors {
	t.Helper()
	k := features.NewKiranyaz(timeline)
	if err := dsp.Cut(dsp.Clean(r), timeline.Beats, k.Add); err != nil {
		t.Fatal(err)
	}
	v := k.Vectors()
	if v.Dim != 21 || len(k.Names()) != 21 || v.Len() != len(timeline.Beats) {
		t.Fatalf("%d rows of %d features with %d names, for %d beats", v.Len(), v.Dim, len(k.Names()), len(timeline.Beats))
	}
	if i := slices.IndexFunc(v.Data, func(x float32) bool { return !(x >= -1 && x <= 1) }); i >= 0 {
		t.Fatalf("value %d is %v", i, v.Data[i])
	}
	return v
}

func meanDifference(a, b ecg.Vectors) float64 {
	sum := 0.0
	for i := range a.Data {
		sum += math.Abs(float64(a.Data[i] - b.Data[i]))
	}
	return sum / float64(len(a.Data))
}

func TestKiranyazIgnoresGainAndOffset(t *testing.T) {
	spec := synth.Typical(1, 120)
	leads, _ := ecg.ReadAll(spec.Reader())
	for i := range leads[0] {
		leads[0][i] = 40*leads[0][i] + 100
	}
	scaled := kiranyazOf(t, ecg.NewReader(spec.Reader().Recording(), leads), spec.Timeline())
	if d := meanDifference(kiranyazOf(t, spec.Reader(), spec.Timeline()), scaled); d > 1e-3 {
		t.Errorf("features differ by %g on average", d)
	}
}

func TestKiranyazIsAlikeAtAnyRate(t *testing.T) {
	at := func(hz float64) ecg.Vectors {
		spec := synth.Rhythm{Seconds: 120, PerMinute: 70, V: 0.2}.Spec(1, hz)
		spec.Noise = 0
		return kiranyazOf(t, spec.Reader(), spec.Timeline())
	}
	reference := at(360)
	for _, hz := range []float64{128, 257.5, 1000} {
		if d := meanDifference(reference, at(hz)); d > 0.03 {
			t.Errorf("at %v Hz features differ by %g on average", hz, d)
		}
	}
}

func TestKiranyazIntervals(t *testing.T) {
	// Beat 3 is early; the long interval before beat 6 spans a gap, and is no pause.
	timeline := ecg.Timeline{
		Hz: 100, Samples: 2000, Beats: []int64{0, 100, 200, 260, 400, 500, 1800, 1900, 1999},
		Gaps: []ecg.Gap{{Span: ecg.Span{Start: 600, End: 1700}}},
	}
	flat := ecg.NewReader(ecg.Recording{Hz: 100, Leads: make([]ecg.Lead, 1)}, ecg.NewBuffer(1, 2000))
	v := kiranyazOf(t, flat, timeline)
	if pre, post := v.Row(3)[0], v.Row(3)[1]; pre > -0.5 || post < 0.5 {
		t.Errorf("the early beat has pre-RR %v and post-RR %v", pre, post)
	}
	if pre := v.Row(6)[0]; math.Abs(float64(pre)) > 0.1 {
		t.Errorf("the beat after the gap has pre-RR %v", pre)
	}
	if constant := v.Row(4)[3:]; slices.ContainsFunc(constant, func(x float32) bool { return x != 0 }) {
		t.Errorf("constant columns are %v, want zeros", constant)
	}
}

func TestKiranyazOneBeat(t *testing.T) {
	spec := synth.Typical(1, 1.2)
	if v := kiranyazOf(t, spec.Reader(), spec.Timeline()); v.Len() != 1 {
		t.Errorf("%d rows", v.Len())
	}
}
