package pipeline

import (
	"slices"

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

// doubtLoneWaves suggests X for each unsure, narrow detection that lies where the P or the
// T wave of a lost complex would. Without its complex, such a wave can pass for a beat.
func doubtLoneWaves(d *Description) {
	const prSeconds, qtSeconds, sure, chance = 0.25, 0.4, 0.75, 0.95
	t := d.Timeline
	lost := ecg.Timeline{Gaps: slices.DeleteFunc(slices.Clone(t.Gaps), func(g ecg.Gap) bool { return g.Cause == "noise" })}
	for beat := 0; d.Detected && len(lost.Gaps) > 0 && beat < len(d.Artefacts); beat++ {
		at := t.Beats[beat]
		label, p := d.Suggested(beat)
		if class := label.Class(); (class == ecg.N || class == ecg.S) && p < sure && lost.Broken(at-int64(qtSeconds*t.Hz), at+int64(prSeconds*t.Hz)) {
			d.Artefacts[beat] = max(d.Artefacts[beat], chance)
		}
	}
}
