package synth

import (
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/keybeat/keybeat/pkg/ecg"
)

// A Spec describes a synthetic recording. The same Spec gives the same samples.
type Spec struct {
	Seed    uint64
	Hz      float64
	Leads   int
	Samples int64
	// Beats may be drawn from a Rhythm or taken from a real annotation file.
	Beats []ecg.Beat
	// Rare lists beats, by number, that take a shape found nowhere else.
	Rare []int
	// Noise and Wander are amplitudes in millivolts. Noise comes in bursts of
	// up to four times as much, at different times in each lead.
	Noise, Wander float64
	// Drift scales the slow change of gain and axis; 1 is a typical day.
	Drift float64

	// These are the episodes that Fibrillate, VentricularRun and Shake have added.
	af, vt, motion []ecg.Span
}

// Typical returns a two-lead recording at 250 Hz with N, S, V and F beats,
// wander and noise.
func Typical(seed uint64, seconds float64) Spec {
	return Rhythm{Seconds: seconds, PerMinute: 72, S: 0.04, V: 0.06, F: 0.015}.Spec(seed, 250)
}

// Spec returns a two-lead recording of the rhythm, with wander and noise.
func (r Rhythm) Spec(seed uint64, hz float64) Spec {
	return Spec{
		Seed: seed, Hz: hz, Leads: 2, Samples: int64(r.Seconds * hz), Beats: r.Beats(seed, hz),
		Noise: 0.012, Wander: 0.2, Drift: 1,
	}
}

// Timeline returns the true positions of the beats.
func (s Spec) Timeline() ecg.Timeline {
	return ecg.Timeline{Hz: s.Hz, Samples: s.Samples, Beats: ecg.Samples(s.Beats)}
}

// Reader streams the signal.
func (s Spec) Reader() ecg.Reader {
	r := &reader{Spec: s, patient: newPatient(s.Seed)}
	for lead := range s.Leads {
		r.noise = append(r.noise, rand.New(rand.NewPCG(s.Seed, streamNoise+uint64(lead))))
	}
	return r
}

type reader struct {
	Spec
	patient patient
	noise   []*rand.Rand
	at      int64
	first   int // the first beat that may reach sample at
}

func (r *reader) Warnings() []string { return nil }
func (r *reader) Close() error       { return nil }

func (r *reader) Recording() ecg.Recording {
	rec := ecg.Recording{
		Format: "synthetic", Hz: r.Hz, Samples: r.Samples,
		Start: time.Date(2000, time.January, 1, 9, 0, 0, 0, time.UTC), HasClock: true,
	}
	for lead := range r.Leads {
		rec.Leads = append(rec.Leads, ecg.Lead{Name: fmt.Sprintf("ECG%d", lead+1), Unit: "mV", Calibrated: true})
	}
	return rec
}

func (r *reader) Read(dst [][]float32) (int, error) {
	if r.at == r.Samples {
		return 0, io.EOF
	}
	n := int(min(int64(len(dst[0])), r.Samples-r.at))
	for lead := range dst {
		r.background(dst[lead][:n], lead)
	}
	for r.first < len(r.Beats) && float64(r.Beats[r.first].Sample)+float64(afterSeconds*r.Hz) < float64(r.at) {
		r.first++
	}
	for i := r.first; i < len(r.Beats) && float64(r.Beats[i].Sample)-float64(beforeSeconds*r.Hz) < float64(r.at+int64(n)); i++ {
		r.addBeat(dst, n, i)
	}
	r.at += int64(n)
	return n, nil
}

func (r *reader) background(dst []float32, lead int) {
	phase := r.patient.driftPhase[0] + float64(2.3*float64(lead))
	for i := range dst {
		t := float64(r.at+int64(i)) / r.Hz
		wander := float64(0.6*math.Sin(float64(1.5*t)+phase)) + float64(0.4*math.Sin(float64(0.37*t)+float64(2*phase)))
		burst := 1 + float64(30*max(0, math.Sin(t/37+phase)-0.9))
		dst[i] = float32(float64(r.Wander*wander) + float64(r.Noise*burst*r.noise[lead].NormFloat64()))
		if within(r.af, r.at+int64(i)) {
			dst[i] += float32(fibrillatoryWaves(t, phase))
		}
		if within(r.motion, r.at+int64(i)) {
			dst[i] += float32(motionNoise(t, phase))
		}
	}
}

func (r *reader) addBeat(dst [][]float32, n, beat int) {
	rng := rand.New(rand.NewPCG(r.Seed, streamBeat+uint64(beat)))
	waves := r.patient.waves(r.Beats[beat].Label, rng)
	sample := r.Beats[beat].Sample
	switch {
	case slices.Contains(r.Rare, beat):
		waves = r.patient.rare
	case within(r.af, sample):
		waves = r.patient.narrow
	case within(r.vt, sample):
		waves = r.patient.foci[0]
	}
	seconds := float64(sample) / r.Hz
	gain, turn := r.patient.posture(seconds, r.Drift)
	gain *= 1 + float64(0.04*math.Sin(1.5*seconds)) + float64(0.015*rng.NormFloat64()) // breathing
	turn += float64(0.02 * rng.NormFloat64())
	offset := float64(rng.Float64()) - 0.5 // hearts do not beat on the sample clock

	for _, w := range waves {
		centre, width := float64(sample)+offset+float64(w.at*r.Hz), w.width*r.Hz
		from := max(int64(math.Ceil(centre-float64(4*width))), r.at)
		to := min(int64(math.Ceil(centre+float64(4*width))), r.at+int64(n))
		for lead := range dst {
			height := gain * w.millivolts * math.Cos(w.axis+turn-float64(1.15*float64(lead)))
			for s := from; s < to; s++ {
				z := (float64(s) - centre) / width
				dst[lead][s-r.at] += float32(height * math.Exp(-z*z/2))
			}
		}
	}
}
