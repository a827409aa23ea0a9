package qrs_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/keybeat/keybeat/internal/study/synth"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/qrs"
	"github.com/keybeat/keybeat/pkg/score"
)

// The synthetic hearts of these tests come from package synth, which plays no
// part in training the embedded model.

// seconds is the usual length of a test record: it crosses a seam of two blocks.
const seconds = 150

var nan = float32(math.NaN())

// A record is a signal with its true beats.
type record struct {
	Hz    float64
	Leads [][]float32
	Beats []ecg.Beat
}

func (r record) Reader() ecg.Reader {
	return ecg.NewReader(ecg.Recording{Hz: r.Hz, Leads: make([]ecg.Lead, len(r.Leads))}, r.Leads)
}

// heart describes a sinus rhythm with ectopic beats of each class.
func heart(seed uint64, hz float64) synth.Spec {
	return synth.Rhythm{Seconds: seconds, PerMinute: 72, S: 0.04, V: 0.08, F: 0.02}.Spec(seed, hz)
}

func render(t testing.TB, spec synth.Spec) record {
	t.Helper()
	leads, err := ecg.ReadAll(spec.Reader())
	if err != nil {
		t.Fatal(err)
	}
	return record{Hz: spec.Hz, Leads: leads, Beats: slices.Clone(spec.Beats)}
}

// detect runs the detector and checks what holds for every timeline.
func detect(t testing.TB, r record) ecg.Timeline {
	t.Helper()
	found, err := qrs.Detect(r.Reader())
	if err != nil {
		t.Fatal(err)
	}
	if problem := flaw(found, int64(len(r.Leads[0]))); problem != "" {
		t.Fatalf("%s: %+v", problem, found)
	}
	return found
}

func flaw(found ecg.Timeline, samples int64) string {
	if found.Samples != samples {
		return "the length is wrong"
	}
	for i, beat := range found.Beats {
		if beat < 0 || beat >= samples || i > 0 && beat <= found.Beats[i-1] || found.Broken(beat, beat+1) {
			return "a beat is out of order, outside the record or in a gap"
		}
	}
	for i, g := range found.Gaps {
		if g.Start < 0 || g.Start >= g.End || g.End > samples || i > 0 && g.Start < found.Gaps[i-1].End {
			return "a gap is empty, out of order or outside the record"
		}
	}
	return ""
}

// mistakes returns the times, in seconds, of the missed and the false beats.
func mistakes(r record, found ecg.Timeline) (missed, extra []float64) {
	for i, j := range score.Match(ecg.Samples(r.Beats), found.Beats, r.Hz) {
		if j < 0 {
			missed = append(missed, found.Seconds(r.Beats[i].Sample))
		} else if i < 0 {
			extra = append(extra, found.Seconds(found.Beats[j]))
		}
	}
	return missed, extra
}

// wantEveryBeat requires each true beat, no other, and no gap.
func wantEveryBeat(t testing.TB, r record) ecg.Timeline {
	t.Helper()
	found := detect(t, r)
	if missed, extra := mistakes(r, found); len(missed)+len(extra)+len(found.Gaps) > 0 {
		t.Errorf("of %d beats, missed %.2f; false %.2f; gaps %v", len(r.Beats), missed, extra, found.Gaps)
	}
	return found
}

func gapSeconds(t ecg.Timeline) (total float64) {
	for _, g := range t.Gaps {
		total += t.Seconds(g.End - g.Start)
	}
	return total
}

// A source gives the next sample of a signal, from its time in seconds and its old value.
type source func(seconds float64, old float32) float32

// alter passes the samples of the leads between two times through s.
func alter(leads [][]float32, hz, from, to float64, s source) {
	for _, x := range leads {
		for i := int(from * hz); i < min(len(x), int(to*hz)); i++ {
			x[i] = s(float64(i)/hz, x[i])
		}
	}
}

// alterAll passes every sample of the leads through s.
func alterAll(leads [][]float32, hz float64, s source) {
	alter(leads, hz, 0, float64(len(leads[0]))/hz+1, s)
}

func constant(v float32) source { return func(float64, float32) float32 { return v } }

func scaled(gain float32) source { return func(_ float64, v float32) float32 { return gain * v } }

// plus adds what s gives to the signal.
func plus(s source) source { return func(t float64, v float32) float32 { return v + s(t, v) } }

func sine(hz, millivolts float64) source {
	return func(t float64, _ float32) float32 { return float32(millivolts * math.Sin(2*math.Pi*hz*t)) }
}

// noise is Gaussian, and each sample keeps this share of the one before: white
// at 0, and like the movement of an electrode near 1.
func noise(seed uint64, millivolts, memory float64) source {
	rng, last := rand.New(rand.NewPCG(seed, 1)), 0.0
	return func(float64, float32) float32 {
		last = memory*last + math.Sqrt(1-memory*memory)*rng.NormFloat64()
		return float32(millivolts * last)
	}
}

// addWaves adds a raised cosine of this width at a delay after each beat.
func addWaves(r record, delay, width, millivolts float64) {
	for _, b := range r.Beats {
		centre := float64(b.Sample)/r.Hz + delay
		alter(r.Leads, r.Hz, max(0, centre-width/2), centre+width/2, plus(func(t float64, _ float32) float32 {
			return float32(millivolts * (1 + math.Cos(2*math.Pi*(t-centre)/width)) / 2)
		}))
	}
}

// without returns the beats that lie outside two times.
func without(beats []ecg.Beat, hz, from, to float64) []ecg.Beat {
	return slices.DeleteFunc(slices.Clone(beats), func(b ecg.Beat) bool {
		return float64(b.Sample) >= from*hz && float64(b.Sample) < to*hz
	})
}

// excerpt returns a copy of the samples from start to end, with their beats.
func excerpt(r record, start, end int64) record {
	part := record{Hz: r.Hz}
	for _, x := range r.Leads {
		part.Leads = append(part.Leads, slices.Clone(x[start:end]))
	}
	for _, b := range r.Beats {
		if b.Sample >= start && b.Sample < end {
			part.Beats = append(part.Beats, ecg.Beat{Sample: b.Sample - start, Label: b.Label})
		}
	}
	return part
}
