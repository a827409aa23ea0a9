package synth

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/keybeat/keybeat/pkg/ecg"
)

// Times in this file are seconds from the start. An episode follows the last beat
// before its time, so there must be one, and it overlaps no other episode.

// Fibrillate returns the recording with atrial fibrillation: irregular intervals
// at about 105 per minute, and fibrillatory waves in place of P waves.
func (s Spec) Fibrillate(at, seconds float64) Spec {
	rng := rand.New(rand.NewPCG(s.Seed, streamAtria))
	var rrSeconds []float64
	for t := 0.0; t < seconds; {
		rr := 0.34 + float64(0.2*math.Exp(0.55*rng.NormFloat64()))
		rrSeconds, t = append(rrSeconds, rr), t+rr
	}
	s, span := s.interrupt(at, 'N', rrSeconds, 0.8)
	s.af = append(slices.Clone(s.af), span)
	return s
}

// VentricularRun returns the recording with a run of V beats from one focus.
func (s Spec) VentricularRun(at float64, beats int, perMinute float64) Spec {
	s, span := s.interrupt(at, 'V', slices.Repeat([]float64{60 / perMinute}, beats), 0.8)
	s.vt = append(slices.Clone(s.vt), span)
	return s
}

// Pause returns the recording with a sinus arrest, which the first normal beat
// after so many seconds ends.
func (s Spec) Pause(at, seconds float64) Spec {
	s, _ = s.interrupt(at, 0, nil, seconds)
	return s
}

// Shake returns the recording with the noise of moving electrodes in every lead.
func (s Spec) Shake(at, seconds float64) Spec {
	s.motion = append(slices.Clone(s.motion), ecg.Span{Start: int64(at * s.Hz), End: int64((at + seconds) * s.Hz)})
	return s
}

// interrupt puts beats with the given intervals in place of the rhythm, which comes
// back with its first normal beat after restSeconds. It returns the span of the new beats.
func (s Spec) interrupt(at float64, label ecg.Label, rrSeconds []float64, restSeconds float64) (Spec, ecg.Span) {
	first, _ := slices.BinarySearch(ecg.Samples(s.Beats), int64(at*s.Hz))
	beats, sample := slices.Clone(s.Beats[:first]), s.Beats[first-1].Sample
	span := ecg.Span{Start: sample + 1}
	for _, rr := range rrSeconds {
		sample += int64(rr * s.Hz)
		beats = append(beats, ecg.Beat{Sample: sample, Label: label})
	}
	span.End = sample + 1
	if i := slices.IndexFunc(s.Beats, func(b ecg.Beat) bool { return b.Label == 'N' && b.Sample >= sample+int64(restSeconds*s.Hz) }); i >= 0 {
		beats = append(beats, s.Beats[i:]...)
	}
	s.Beats = beats
	return s, span
}

func within(spans []ecg.Span, sample int64) bool {
	return slices.ContainsFunc(spans, func(s ecg.Span) bool { return s.Start <= sample && sample < s.End })
}

// fibrillatoryWaves returns millivolts near 6 Hz, whose rate and size waver.
func fibrillatoryWaves(seconds, phase float64) float64 {
	angle := float64(38*seconds) + float64(1.5*math.Sin(3.1*seconds)) + math.Sin(7.3*seconds)
	return (0.04 + float64(0.015*math.Sin(float64(2.3*seconds)+phase))) * math.Sin(angle+phase)
}

// motionNoise returns millivolts from 0.5 to 9 Hz, with no period that could pass for a rhythm.
func motionNoise(seconds, phase float64) (millivolts float64) {
	for _, radiansPerSecond := range []float64{3.1, 5.3, 8.9, 13.7, 21.1, 34.3, 55.7} {
		angle := float64(radiansPerSecond*(seconds+phase)) + float64(2*math.Sin(radiansPerSecond*seconds/7))
		millivolts += float64(0.8 / math.Sqrt(radiansPerSecond) * math.Sin(angle))
	}
	return millivolts
}
