package synth

import (
	"slices"

	"github.com/keybeat/keybeat/pkg/ecg"
)

// Following returns a two-lead recording with the times and labels of real
// beats, of which there is at least one. Its shapes drift as over a day, and it
// is as noisy as a poor Holter recording.
func Following(seed uint64, hz float64, beats []ecg.Beat) Spec {
	return Spec{
		Seed: seed, Hz: hz, Leads: 2, Samples: beats[len(beats)-1].Sample + int64(hz), Beats: beats,
		Noise: 0.035, Wander: 0.3, Drift: 1,
	}
}

// Plant returns the recording with count of its normal beats, evenly spread,
// turned into ventricular beats of a shape found nowhere else. They stay on
// time, so that only the shape gives them away.
func (s Spec) Plant(count int) Spec {
	s.Beats, s.Rare = slices.Clone(s.Beats), slices.Clone(s.Rare)
	for k := range count {
		from := (2*k + 1) * len(s.Beats) / (2 * count)
		if i := slices.IndexFunc(s.Beats[from:], func(b ecg.Beat) bool { return b.Label == 'N' }); i >= 0 {
			s.Beats[from+i].Label, s.Rare = 'V', append(s.Rare, from+i)
		}
	}
	return s
}
