// Package synth makes synthetic ECG recordings with known beats, for the demo
// and for tests. They are caricatures: good for exercising the product, and no
// evidence of its accuracy on patients.
package synth

import (
	"math"
	"math/rand/v2"

	"github.com/keybeat/keybeat/pkg/ecg"
)

// A Rhythm describes a sinus rhythm with ectopic beats.
type Rhythm struct {
	Seconds   float64
	PerMinute float64
	// S, V and F are the chances that a beat is of that class.
	S, V, F float64
}

// Beats draws the beats of the rhythm.
func (r Rhythm) Beats(seed uint64, hz float64) []ecg.Beat {
	rng := rand.New(rand.NewPCG(seed, streamRhythm))
	var beats []ecg.Beat
	label := ecg.Label('N')
	owed := 0.0 // the compensatory pause that follows ventricular beats
	for t := 0.5; t < r.Seconds-0.5; {
		beats = append(beats, ecg.Beat{Sample: int64(math.Round(t * hz)), Label: label})
		sinus := 60 / r.PerMinute * (1 + float64(0.08*math.Sin(t/70)) + float64(0.03*math.Sin(t*1.5)) + float64(0.012*rng.NormFloat64()))
		share := 1.0 // of the sinus interval
		switch draw := rng.Float64(); {
		case draw < r.V || label == 'V' && draw > 0.93: // the second makes couplets and runs
			label, share = 'V', 0.58+float64(0.1*rng.Float64())
		case label == 'V':
			label, share = 'N', 1+owed
		case draw < r.V+r.S:
			label, share = 'A', 0.62+float64(0.12*rng.Float64())
		case draw < r.V+r.S+r.F:
			label, share = 'F', 0.93
		default:
			label = 'N'
		}
		owed = max(1-share, 0)
		t += float64(sinus * share)
	}
	return beats
}

// Each use of randomness has its own stream, so that changing one leaves the others alone.
const (
	streamRhythm = iota + 1
	streamPatient
	streamNoise                       // plus the lead
	streamBeat  = streamNoise + 1<<16 // plus the beat
	streamAtria = 0
)
