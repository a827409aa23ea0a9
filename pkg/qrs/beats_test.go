package qrs_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/keybeat/keybeat/internal/study/synth"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/qrs"
	"github.com/keybeat/keybeat/pkg/score"
)

func ExampleDetect() {
	recording := synth.Rhythm{Seconds: 10, PerMinute: 60}.Spec(1, 250).Reader()
	found, err := qrs.Detect(recording)
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Printf("%d beats from %.1f s, %d gaps\n", len(found.Beats), found.Seconds(found.Beats[0]), len(found.Gaps))
	// Output: 9 beats from 0.5 s, 0 gaps
}

// each runs a subtest for each value, with a seed of its own.
func each[T any](t *testing.T, values []T, test func(t *testing.T, seed uint64, value T)) {
	for i, v := range values {
		t.Run(fmt.Sprint(v), func(t *testing.T) { test(t, uint64(i+1), v) })
	}
}

func TestAnySamplingRateGivesSteadyFiducialPoints(t *testing.T) {
	each(t, []float64{100, 128, 130.04, 200, 250, 360, 500, 1000, 2000, 4000}, func(t *testing.T, seed uint64, hz float64) {
		r := render(t, heart(seed, hz))
		found := wantEveryBeat(t, r)
		var offsets []int64
		for i, j := range score.Match(ecg.Samples(r.Beats), found.Beats, hz) {
			if i >= 0 && j >= 0 && r.Beats[i].Label == 'N' {
				offsets = append(offsets, found.Beats[j]-r.Beats[i].Sample)
			}
		}
		// The true positions are rounded to a sample too.
		if low, high := slices.Min(offsets), slices.Max(offsets); float64(max(-low, high)) > 1+0.004*hz {
			t.Errorf("normal beats lie from %d to %d samples off their R waves", low, high)
		}
	})
}

// As the patient breathes, now the R wave is the larger and now the S wave.
func TestFiducialPointKeepsToOneWave(t *testing.T) {
	r := render(t, regular(1, 70, 'N'))
	r.Leads = r.Leads[:1]
	for i, b := range r.Beats {
		addWaves(record{Hz: r.Hz, Leads: r.Leads, Beats: []ecg.Beat{b}}, 0.045, 0.05, -1.3-0.6*math.Sin(float64(i)/12))
	}
	found := wantEveryBeat(t, r)
	for i, rr := range found.RRSeconds()[5:] {
		if math.Abs(rr-60.0/70) > 0.012 {
			t.Errorf("beat %d comes after %.3f s in a rhythm of %.3f s", i+5, rr, 60.0/70)
		}
	}
}

func TestGainPolarityAndOffsetChangeNothing(t *testing.T) {
	want := wantEveryBeat(t, render(t, heart(1, 250)))
	type scale struct{ first, second, offset float32 }
	each(t, []scale{{-1, -1, 0}, {1, -1, 0}, {1e-6, 1e-6, 0}, {1e6, -1e6, 0}, {1e-3, 1e3, 0}, {200, 200, 32768}, {1, 1, -300}},
		func(t *testing.T, _ uint64, s scale) {
			r := render(t, heart(1, 250))
			alterAll(r.Leads[:1], r.Hz, scaled(s.first))
			alterAll(r.Leads[1:], r.Hz, scaled(s.second))
			alterAll(r.Leads, r.Hz, plus(constant(s.offset)))
			if got := detect(t, r); !slices.EqualFunc(got.Beats, want.Beats, func(a, b int64) bool { return max(a-b, b-a) <= 1 }) {
				t.Errorf("got %v, want %v", got.Beats, want.Beats)
			}
		})
}

func TestSuddenChangeOfGain(t *testing.T) {
	each(t, []float32{0.1, 0.3, 3, 10}, func(t *testing.T, seed uint64, gain float32) {
		spec := heart(seed, 250)
		spec.Wander = 0
		r := render(t, spec)
		alter(r.Leads, r.Hz, 40, 75, scaled(gain))
		wantEveryBeat(t, r)
	})
}

func TestMainsHumAsLargeAsTheBeats(t *testing.T) {
	each(t, []float64{100, 128, 200, 250, 360, 1000}, func(t *testing.T, seed uint64, hz float64) {
		each(t, []float64{49.9, 60.1}, func(t *testing.T, _ uint64, mainsHz float64) {
			r := render(t, heart(seed, hz))
			alterAll(r.Leads, hz, plus(sine(mainsHz, 1)))
			if hz > 6*mainsHz {
				alterAll(r.Leads, hz, plus(sine(3*mainsHz, 0.3)))
			}
			wantEveryBeat(t, r)
		})
	})
}

func TestTallTWaves(t *testing.T) {
	type wave struct{ width, millivolts float64 }
	// The R wave is 1.3 mV, and these add to a T wave of 0.3 mV.
	each(t, []wave{{0.2, 1}, {0.2, 2}, {0.2, -2}, {0.15, 1.2}, {0.28, 3}}, func(t *testing.T, seed uint64, w wave) {
		each(t, []int{1, 2}, func(t *testing.T, _ uint64, leads int) {
			r := render(t, synth.Rhythm{Seconds: seconds, PerMinute: 66, S: 0.04}.Spec(seed, 250))
			addWaves(r, 0.27, w.width, w.millivolts)
			r.Leads = r.Leads[:leads]
			wantEveryBeat(t, r)
		})
	})
}

func TestPacedBeats(t *testing.T) {
	each(t, []float64{128, 360, 1000}, func(t *testing.T, seed uint64, hz float64) {
		each(t, []string{"ventricular", "on demand", "dual", "atrial"}, func(t *testing.T, _ uint64, mode string) {
			spec := synth.Rhythm{Seconds: seconds, PerMinute: 70}.Spec(seed, hz)
			for i := range spec.Beats {
				if mode == "on demand" {
					spec.Beats[i].Label = ecg.Label("NNNNf//////"[i%11])
				} else if mode != "atrial" {
					spec.Beats[i].Label = '/'
				}
			}
			r := render(t, spec)
			if mode == "dual" || mode == "atrial" {
				addWaves(r, -0.22, max(0.004, 2/hz), min(hz/128, 3)) // a slow recorder flattens a spike
			}
			wantEveryBeat(t, r)
		})
	})
}

func TestOneToTwelveLeads(t *testing.T) {
	each(t, []int{1, 2, 3, 8, 12}, func(t *testing.T, seed uint64, leads int) {
		spec := heart(seed, 250)
		spec.Leads = leads
		wantEveryBeat(t, render(t, spec))
	})
}

func TestOneGoodLeadIsEnough(t *testing.T) {
	for name, fault := range map[string]source{
		"missing": constant(nan), "flat": constant(0), "at the rail": constant(10), "hum": sine(50, 5),
		"hiss": noise(1, 0.005, 0), "muscle": plus(noise(1, 1, 0)), "movement": plus(noise(1, 1.5, 0.97)),
	} {
		t.Run(name, func(t *testing.T) {
			each(t, [][2]float64{{0, seconds}, {100, 130}}, func(t *testing.T, seed uint64, when [2]float64) {
				each(t, []int{2, 3}, func(t *testing.T, _ uint64, leads int) {
					spec := heart(seed, 250)
					spec.Leads = leads
					r := render(t, spec)
					alter(r.Leads[1:], r.Hz, when[0], when[1], fault)
					wantEveryBeat(t, r)
					slices.Reverse(r.Leads)
					wantEveryBeat(t, r)
				})
			})
		})
	}
}

// regular returns beats of one kind at a fixed rate.
func regular(seed uint64, perMinute float64, label ecg.Label) synth.Spec {
	spec := heart(seed, 250)
	spec.Beats = nil
	for at := 0.5; at < seconds-0.1; at += 60 / perMinute {
		spec.Beats = append(spec.Beats, ecg.Beat{Sample: int64(math.Round(at * spec.Hz)), Label: label})
	}
	return spec
}

func TestSlowAndFastHearts(t *testing.T) {
	each(t, []float64{15, 20, 30, 40, 150, 200, 250, 300}, func(t *testing.T, seed uint64, perMinute float64) {
		wantEveryBeat(t, render(t, regular(seed, perMinute, 'N')))
	})
	t.Run("ventricular", func(t *testing.T) {
		each(t, []float64{25, 120, 180, 200}, func(t *testing.T, seed uint64, perMinute float64) {
			wantEveryBeat(t, render(t, regular(seed, perMinute, 'V')))
		})
	})
}

// A pause is a finding. It must be neither filled with beats nor hidden in a gap.
func TestPausesStayPauses(t *testing.T) {
	each(t, []float64{2, 3, 6, 15, 40}, func(t *testing.T, seed uint64, pause float64) {
		each(t, []string{"sinus arrest", "heart block"}, func(t *testing.T, _ uint64, kind string) {
			spec := heart(seed, 250)
			blocked := without(without(spec.Beats, spec.Hz, 0, 100), spec.Hz, 100+pause, seconds)
			spec.Beats = without(spec.Beats, spec.Hz, 100, 100+pause)
			r := render(t, spec)
			if atria := r; kind == "heart block" {
				atria.Beats = blocked
				addWaves(atria, -0.17, 0.11, 0.14)
			}
			wantEveryBeat(t, r)
		})
	})
}

func TestShortRecords(t *testing.T) {
	r := render(t, regular(1, 60, 'N'))
	each(t, []float64{0, 0.004, 0.1, 0.8, 1, 2, 3, 5, 10}, func(t *testing.T, _ uint64, length float64) {
		part := excerpt(r, 0, int64(length*r.Hz))
		if missed, extra := mistakes(part, detect(t, part)); len(missed)+len(extra) > 0 {
			t.Errorf("missed %v, false %v", missed, extra)
		}
	})
}

func TestBeatsAtTheEdges(t *testing.T) {
	each(t, []float64{0.04, 0.1, 0.2}, func(t *testing.T, seed uint64, room float64) {
		r := render(t, heart(seed, 360))
		var missed, extra int
		for first := range 10 {
			part := excerpt(r, r.Beats[first].Sample-int64(room*r.Hz), r.Beats[first+20].Sample+int64(room*r.Hz))
			lacking, added := mistakes(part, detect(t, part))
			missed, extra = missed+len(lacking), extra+len(added)
		}
		// With the least room, an edge cuts into each of twenty complexes, and one may be missed.
		if extra > 0 || missed > 1 || missed > 0 && room >= 0.1 {
			t.Errorf("%d beats are missed, and %d are false", missed, extra)
		}
	})
}

func TestBeatsAtTheSeamOfTwoBlocks(t *testing.T) {
	r := render(t, heart(1, 128))
	seam := int64(120 * r.Hz)
	var next int64
	for _, b := range r.Beats {
		if next = b.Sample; next > seam+32 {
			break
		}
	}
	for shift := int64(-16); shift <= 16; shift++ {
		part := excerpt(r, next-seam+shift, int64(len(r.Leads[0])))
		missed, extra := mistakes(part, detect(t, part))
		// The cut may have halved the first beat.
		if wrong := slices.Concat(missed, extra); len(wrong) > 0 && slices.Max(wrong) > 1 {
			t.Errorf("a beat %d samples before the seam: missed %v, false %v", shift, missed, extra)
		}
	}
}
