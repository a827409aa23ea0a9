package features_test

import (
	"math"
	"slices"
	"testing"

	"github.com/keybeat/keybeat/internal/study/synth"
	"github.com/keybeat/keybeat/pkg/dsp"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/features"
	"github.com/keybeat/keybeat/pkg/internal/column"
)

func adaptiveOf(t *testing.T, r ecg.Reader, timeline ecg.Timeline) ecg.Vectors {
	t.Helper()
	a := features.NewAdaptive(r.Recording(), timeline)
	if err := dsp.Cut(dsp.Clean(r), timeline.Beats, a.Add); err != nil {
		t.Fatal(err)
	}
	v := a.Vectors()
	if v.Dim != len(a.Names()) || v.Dim < a.SweepDim() || v.Len() != len(timeline.Beats) {
		t.Fatalf("%d rows of %d features with %d names, for %d beats", v.Len(), v.Dim, len(a.Names()), len(timeline.Beats))
	}
	if i := slices.IndexFunc(v.Data, func(x float32) bool { return !(x > -30 && x < 30) }); i >= 0 {
		t.Fatalf("%s of beat %d is %v", a.Names()[i%v.Dim], i/v.Dim, v.Data[i])
	}
	return v
}

// changed returns the signal of spec with each sample passed through change.
func changed(spec synth.Spec, change func(lead, i int, x float32) float32) ecg.Reader {
	leads, _ := ecg.ReadAll(spec.Reader())
	for lead := range leads {
		for i, x := range leads[lead] {
			leads[lead][i] = change(lead, i, x)
		}
	}
	return ecg.NewReader(spec.Reader().Recording(), leads)
}

// checkApart fails unless one threshold on the QRS distance parts N from V.
func checkApart(t *testing.T, what string, v ecg.Vectors, beats []ecg.Beat) {
	t.Helper()
	distances := map[ecg.Label][]float32{}
	for i, b := range beats {
		distances[b.Label] = append(distances[b.Label], v.Row(i)[column.QRSDistance])
	}
	slices.Sort(distances['N'])
	// The few beats at which a lead fails or returns may stand out.
	if normal, ventricular := distances['N'][len(distances['N'])*99/100], slices.Min(distances['V']); normal >= ventricular {
		t.Errorf("%s: N beats reach %v, and V beats start at %v", what, normal, ventricular)
	}
}

func TestAdaptiveIgnoresGain(t *testing.T) {
	spec := synth.Typical(1, 120)
	want := adaptiveOf(t, spec.Reader(), spec.Timeline())
	for _, gains := range [][2]float32{{1000, 0.01}, {1e-6, 1e-6}, {1e7, 1e7}} {
		got := adaptiveOf(t, changed(spec, func(lead, _ int, x float32) float32 { return gains[lead] * x }), spec.Timeline())
		if d := meanDifference(want, got); d > 1e-3 {
			t.Errorf("with gains of %v, features differ by %g on average", gains, d)
		}
	}
}

func TestAdaptiveAtAnyRateAndNumberOfLeads(t *testing.T) {
	for leads, hz := range map[int]float64{1: 100, 2: 2000, 3: 257.5, 12: 500, 20: 128} {
		spec := synth.Rhythm{Seconds: 100, PerMinute: 70, V: 0.2}.Spec(1, hz)
		spec.Leads = leads
		checkApart(t, spec.Reader().Recording().Leads[leads-1].Name, adaptiveOf(t, spec.Reader(), spec.Timeline()), spec.Beats)
	}
}

func TestAdaptiveDiscountsABadLead(t *testing.T) {
	spec := synth.Rhythm{Seconds: 600, PerMinute: 70, V: 0.1}.Spec(1, 128)
	for name, bad := range map[string]func(i int) float32{
		"flat":    func(int) float32 { return 0 },
		"missing": func(int) float32 { return float32(math.NaN()) },
		"noisy":   func(i int) float32 { return float32(uint32(i*i)*0x9e3779b9>>24)/64 - 2 },
	} {
		for _, share := range []float64{0.3, 0.7, 1} {
			signal := changed(spec, func(lead, i int, x float32) float32 {
				if lead == 1 && float64(i) < share*float64(spec.Samples) {
					return bad(i)
				}
				return x
			})
			checkApart(t, name, adaptiveOf(t, signal, spec.Timeline()), spec.Beats)
		}
	}
}

func TestAdaptiveFollowsDrift(t *testing.T) {
	spec := synth.Rhythm{Seconds: 1800, PerMinute: 70, V: 0.1}.Spec(1, 100)
	v := adaptiveOf(t, changed(spec, func(_, i int, x float32) float32 { return x * (1 + float32(i)/float32(spec.Samples)) }), spec.Timeline())
	for i, b := range spec.Beats {
		if size := float64(v.Row(i)[column.QRSSize]); b.Label == 'N' && math.Abs(size) > 0.2 {
			t.Fatalf("as the gain doubles, normal beat %d is %.2f times the usual size", i, math.Exp(size))
		}
	}
}

func TestAdaptiveOnDegenerateRecords(t *testing.T) {
	spec := synth.Typical(1, 30)
	for _, n := range []int{0, 1, 2, 3} {
		timeline := spec.Timeline()
		timeline.Beats = timeline.Beats[:n]
		adaptiveOf(t, spec.Reader(), timeline)
	}
	for _, value := range []float32{0, 1e-30, 3e38, float32(math.Inf(1))} {
		adaptiveOf(t, changed(spec, func(_, i int, _ float32) float32 { return value * float32(i%50/49) }), spec.Timeline())
	}

	// Identical beats, with a gap that is no pause.
	timeline := ecg.Timeline{Hz: 250, Beats: []int64{750, 1000, 1250, 1500, 5000, 5250, 5500}, Gaps: []ecg.Gap{{Span: ecg.Span{Start: 1700, End: 4800}}}}
	v := adaptiveOf(t, changed(spec, func(_, i int, _ float32) float32 { return float32((i + 4) % 250 / 242) }), timeline)
	for i := range v.Len() {
		if row := v.Row(i)[:column.SweepDim]; slices.Max(row) > 1e-3 || slices.Min(row) < -1e-3 {
			t.Errorf("beat %d differs from the dominant one by %v", i, row)
		}
	}
}
