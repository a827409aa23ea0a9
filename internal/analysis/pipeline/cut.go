package pipeline

import (
	"github.com/keybeat/keybeat/pkg/ecg"
)

// doubtCutBeats suggests X for each annotated beat that was lost in a fill of every lead, and
// for each that such a fill cuts into a shape that passes for ventricular.
func doubtCutBeats(d *Description) {
	const complexSeconds, chance = 0.06, 0.95
	filled, reach := ecg.Timeline{Gaps: d.fills.Among(d.Timeline.Gaps)}, int64(complexSeconds*d.Timeline.Hz)
	for beat := range d.Artefacts {
		at := d.Timeline.Beats[beat]
		class, _ := d.Suggestions[beat].Best()
		if filled.Broken(at, at+1) || (class == ecg.V || class == ecg.F) && filled.Broken(at-reach, at+reach+1) {
			d.Artefacts[beat] = max(d.Artefacts[beat], chance)
		}
	}
}
