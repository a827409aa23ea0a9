package dropout_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/keybeat/keybeat/internal/study/synth"
	"github.com/keybeat/keybeat/pkg/ecg"
)

func TestARailWithSamplesBeyondIt(t *testing.T) {
	const quantum = 0.005
	whole := render(synth.Rhythm{Seconds: 420, PerMinute: 60}.Spec(2, 250), quantum)
	spans := []ecg.Span{{End: 500}, {Start: 3000, End: 3100}, {Start: 5000, End: 6000}, {Start: 9000, End: 9200}, {Start: 9300, End: 9700}, {Start: 9800, End: 10500}, {Start: 29000, End: 98000}, {Start: 104000, End: 105000}}
	tallest := slices.Max(whole)
	for name, c := range map[string]struct {
		rail   float32
		damage func(x []float32, s ecg.Span)
	}{
		"overshoot":        {5, func(x []float32, s ecg.Span) { x[max(s.Start, 200)], x[max(s.Start, 200)+1] = 5.3, 5.2 }},
		"a wild sample":    {5, func(x []float32, s ecg.Span) { x[max(s.Start-40, 1000)] = 1e6 }},
		"wild on the rail": {-5, func(x []float32, s ecg.Span) { x[(s.Start+s.End)/2] = -160 }},
		"taller artefacts": {3, func(x []float32, s ecg.Span) { copy(x[max(s.Start-50, 1000):], []float32{4, 5, 4}) }},
		"taller R waves":   {0.8 * tallest, func([]float32, ecg.Span) {}},
	} {
		t.Run(name, func(t *testing.T) {
			x := slices.Clone(whole)
			for _, s := range spans {
				synth.Rail.Over(x, s, quantum, c.rail)
				c.damage(x, s)
			}
			wantFills(t, find(250, x)[0], "clipped", spans...)
		})
	}
}

func TestSeveralRailsAndZeros(t *testing.T) {
	x := render(synth.Typical(3, 90), 0.005)
	for i := range x {
		x[i] += 10
	}
	spans := []ecg.Span{{Start: 2000, End: 2100}, {Start: 5000, End: 6000}, {Start: 8000, End: 8030}, {Start: 12000, End: 13000}, {Start: 15000, End: 15500}, {Start: 18000, End: 19500}}
	synth.Zeros.Over(x, spans[0], 0, 0)
	for i, level := range []float32{1, 1, 14, 20, 1} {
		synth.Rail.Over(x, spans[i+1], 0.005, level)
	}
	synth.Rail.Over(x, ecg.Span{Start: 18700, End: 19500}, 0.005, 14)
	synth.Zeros.Over(x, ecg.Span{Start: 5400, End: 5500}, 0, 0)
	wantFills(t, find(250, x)[0], "clipped", spans...)
}

func TestAStuckConverterIsQuieterThanAPause(t *testing.T) {
	for _, hz := range []float64{128, 250, 1000} {
		spec := synth.Rhythm{Seconds: 300, PerMinute: 60}.Spec(5, hz).Pause(20, 5)
		x, rng := render(spec, 0), rand.New(rand.NewPCG(1, 1))
		for i := range x {
			x[i] += float32(0.04 * rng.NormFloat64())
		}
		x = rounded(x, 0.005)
		var spans []ecg.Span
		for _, s := range [][2]float64{{40, 40.5}, {60, 64}, {110, 270}} {
			spans = append(spans, ecg.Span{Start: int64(s[0] * hz), End: int64(s[1] * hz)})
			synth.Rail.Over(x, spans[len(spans)-1], 0.005, 0)
		}
		wantFills(t, find(hz, x)[0], "flat", spans...)
	}
}

// A pause keeps to one level with a count of noise too.
func TestAPauseIsNoStuckConverter(t *testing.T) {
	for name, baseline := range map[string]func(seconds float64) float64{
		"level":             func(float64) float64 { return 0 },
		"shifted around it": func(s float64) float64 { return 2 * min(1, max(0, 12-math.Abs(s-33))) },
		"on top of wander":  func(s float64) float64 { return 0.6 * math.Cos((s-33)/3) },
	} {
		for _, hz := range []float64{128, 500} {
			for _, perMinute := range []float64{45, 190} {
				spec := synth.Rhythm{Seconds: 90, PerMinute: perMinute}.Spec(7, hz).Pause(30, 6)
				spec.Noise, spec.Wander = 0.004, 0
				x := render(spec, 0)
				for i := range x {
					x[i] += float32(baseline(float64(i) / hz))
				}
				x[100], x[200] = 8, -8
				if got := find(hz, rounded(x, 0.005))[0]; len(got) > 0 {
					t.Errorf("%s at %v Hz and %v bpm: got %v", name, hz, perMinute, got)
				}
			}
		}
	}
}
