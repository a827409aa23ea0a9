package synth

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/keybeat/keybeat/pkg/ecg"
)

// A wave is a Gaussian bump of the heart's dipole, which points along axis in
// the plane of the leads. Times are seconds from the fiducial point.
type wave struct{ at, width, millivolts, axis float64 }

// No wave reaches farther than this from its beat.
const beforeSeconds, afterSeconds = 0.45, 0.75

// A patient is the shapes of one heart.
type patient struct {
	sinusP, ectopicP   wave
	narrow, wide, rare []wave
	paced              []wave
	foci               [2][]wave
	driftPhase         [3]float64
}

func newPatient(seed uint64) patient {
	rng := rand.New(rand.NewPCG(seed, streamPatient))
	vary := func(waves ...wave) []wave {
		turn := float64(0.15 * rng.NormFloat64())
		for i := range waves {
			waves[i].millivolts *= 0.85 + float64(0.3*rng.Float64())
			waves[i].width *= 0.9 + float64(0.2*rng.Float64())
			waves[i].axis += turn
		}
		return waves
	}
	return patient{
		sinusP:   vary(wave{-0.17, 0.024, 0.14, 0.3})[0],
		ectopicP: vary(wave{-0.13, 0.020, -0.09, 0.7})[0],
		narrow:   vary(wave{-0.026, 0.008, -0.13, 0}, wave{0, 0.010, 1.35, 0.25}, wave{0.027, 0.010, -0.55, 1.3}, wave{0.26, 0.050, 0.33, 0.45}),
		wide:     vary(wave{-0.01, 0.018, 0.9, 0.1}, wave{0.035, 0.020, 0.7, -0.7}, wave{0.30, 0.055, -0.3, 0}),
		rare:     vary(wave{-0.035, 0.014, -0.7, 0.9}, wave{0.005, 0.015, 1.0, -0.5}, wave{0.055, 0.022, -0.9, -0.1}, wave{0.31, 0.055, 0.45, -0.3}),
		paced:    vary(wave{-0.06, 0.002, 1.5, 0.6}, wave{0, 0.032, -1.3, 0.5}, wave{0.32, 0.065, 0.55, 0.5}),
		foci: [2][]wave{
			vary(wave{0, 0.026, 1.8, -0.3}, wave{0.06, 0.024, -0.45, 1.0}, wave{0.28, 0.065, -0.6, -0.1}),
			vary(wave{-0.035, 0.018, 0.3, 0.2}, wave{0, 0.028, -1.5, 0.6}, wave{0.27, 0.060, 0.55, 0.6}),
		},
		driftPhase: [3]float64{7 * rng.Float64(), 7 * rng.Float64(), 7 * rng.Float64()},
	}
}

// waves returns the shape of one beat.
func (p patient) waves(label ecg.Label, rng *rand.Rand) []wave {
	switch {
	case label == 'L' || label == 'R' || label == 'B':
		return append(slices.Clone(p.wide), p.sinusP)
	case label == 'j' || label == 'J' || label == 'n':
		return p.narrow
	case label == 'a':
		return append(blend(p.narrow, p.wide, 0.6), p.ectopicP)
	case label == 'e' || label.Class() == ecg.S:
		return append(slices.Clone(p.narrow), p.ectopicP)
	case label.Class() == ecg.V && rng.Float64() < 0.2:
		return p.foci[1]
	case label.Class() == ecg.V:
		return p.foci[0]
	case label == 'F':
		return append(blend(p.narrow, p.foci[0], 0.3+float64(0.35*rng.Float64())), p.sinusP)
	case label == 'f':
		return append(blend(p.narrow, p.paced, 0.5), p.sinusP)
	case label.Class() == ecg.Q:
		return p.paced
	}
	return append(slices.Clone(p.narrow), p.sinusP)
}

// blend returns a fusion that is share parts b and the rest a.
func blend(a, b []wave, share float64) []wave {
	waves := slices.Concat(a, b)
	for i := range waves {
		if i < len(a) {
			waves[i].millivolts *= 1 - share
		} else {
			waves[i].millivolts *= share
		}
	}
	return waves
}

// posture returns how the heart's gain and axis have drifted at a time.
func (p patient) posture(seconds, drift float64) (gain, turn float64) {
	hours := seconds / 3600
	gain = 1 + float64(drift*(float64(0.22*math.Sin(float64(hours*0.55)+p.driftPhase[0]))+float64(0.08*math.Sin(float64(hours*3.1)+p.driftPhase[1]))))
	// The steep tanh makes turning over in bed a matter of minutes.
	return gain, drift * 0.2 * math.Tanh(6*math.Sin(float64(hours*1.3)+p.driftPhase[2]))
}
