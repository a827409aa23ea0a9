package plausible_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/keybeat/keybeat/internal/analysis/plausible"
	"github.com/keybeat/keybeat/internal/study/corpus"
	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/internal/study/refdata"
	"github.com/keybeat/keybeat/internal/study/synth"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/qrs"
)

// judge returns the warnings about calibrated leads whose beats are detected, and the number of those.
func judge(hz float64, leads ...[]float32) (warnings string, beats int) {
	g := plausible.Watch(ecg.NewReader(ecg.Recording{Hz: hz, Leads: slices.Repeat([]ecg.Lead{{Unit: "mV", Calibrated: true}}, len(leads))}, leads))
	t := rt.Must(qrs.Detect(g))
	_, all := g.Leads()
	return strings.Join(all, "\n") + g.RateWarning(t, true), len(t.Beats)
}

func lead(perMinute, hz float64) []float32 {
	return rt.Must(ecg.ReadAll(synth.Rhythm{Seconds: 60, PerMinute: perMinute}.Spec(1, hz).Reader()))[0]
}

func mapped(x []float32, f func(i int, v float32) float32) []float32 {
	x = slices.Clone(x)
	for i, v := range x {
		x[i] = f(i, v)
	}
	return x
}

func TestAmplitudes(t *testing.T) {
	x, rng := lead(70, 250), rand.New(rand.NewPCG(1, 1))
	times := func(gain float32) []float32 { return mapped(x, func(_ int, v float32) float32 { return gain * v }) }
	for name, c := range map[string]struct {
		leads [][]float32
		want  string
	}{
		"µV as mV":           {[][]float32{times(1e3)}, "over 50 mV"},
		"mV as µV":           {[][]float32{times(1e-3)}, "under 0.015 mV"},
		"V as µV":            {[][]float32{times(1e-6)}, "under 0.015 mV"},
		"one lead of two":    {[][]float32{x, times(1e-3)}, `"Lead 2"`},
		"low voltage":        {[][]float32{times(0.05)}, ""},
		"tall complexes":     {[][]float32{times(8)}, ""},
		"offset and drift":   {[][]float32{mapped(x, func(i int, v float32) float32 { return v + 300 + float32(i)/100 })}, ""},
		"a lead that is off": {[][]float32{x, mapped(x, func(int, float32) float32 { return 0.004 * rng.Float32() })}, ""},
	} {
		if got, _ := judge(250, c.leads...); !strings.Contains(got, c.want) || c.want == "" && got != "" {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestAWrongSamplingRateGivesTheBeatsOrAWarning(t *testing.T) {
	x := lead(75, 500)
	_, want := judge(500, x)
	for times, side := range map[float64]string{0.125: "low", 0.2: "low", 0.25: "low", 0.33: "", 0.5: "", 2: "", 3: "", 4: "", 5: "high", 8: "high"} {
		got, beats := judge(500*times, x)
		if side != "" && !strings.Contains(got, "too "+side) || got == "" && max(beats-want, want-beats) > 1 {
			t.Errorf("times %v: %d beats of %d, and the warning %q", times, beats, want, got)
		}
	}
}

func TestHumanRatesAndHumGetNoWarning(t *testing.T) {
	for _, perMinute := range []float64{25, 40, 180} {
		if got, _ := judge(250, lead(perMinute, 250)); got != "" {
			t.Errorf("%v bpm: %s", perMinute, got)
		}
	}
	for _, hz := range []float64{5, 16.7, 50} {
		if got, _ := judge(250, mapped(lead(70, 250), func(i int, v float32) float32 { return v + float32(2*math.Sin(2*math.Pi*hz*float64(i)/250)) })); got != "" {
			t.Errorf("a sine of %v Hz: %s", hz, got)
		}
	}
}

func TestAnnotatedRatesAreJudgedToo(t *testing.T) {
	spec := synth.Rhythm{Seconds: 60, PerMinute: 75}.Spec(1, 250)
	g, timeline := plausible.Watch(spec.Reader()), spec.Timeline()
	if got := g.RateWarning(timeline, false); got != "" {
		t.Error(got)
	}
	timeline.Hz *= 5
	rt.Says(t, "too high", g.RateWarning(timeline, false))
}

// A short piece may hold nothing but flutter or fibrillation.
func TestPiecesOfMalignantRhythmsGetNoWarning(t *testing.T) {
	refdata.Dir(t, "vfdb")
	refdata.Dir(t, "cudb")
	for _, r := range rt.Must(corpus.Malignant(refdata.Root())) {
		for _, vf := range r.VF() {
			if got, _ := judge(r.Hz, r.Leads[0][vf.Start:min(vf.End, vf.Start+int64(30*r.Hz), int64(r.Len()))]); got != "" {
				t.Errorf("%s, from sample %d: %s", r.Name, vf.Start, got)
			}
		}
	}
}
