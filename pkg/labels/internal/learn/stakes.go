package learn

import (
	"slices"

	"github.com/keybeat/keybeat/pkg/rhythm"
)

// A report lists runs and pauses one by one, and only counts single beats. A beat that
// decides one is therefore worth so many others.
const runWorth, pauseWorth = 30, 30

// stakes says what a beat's class is worth to the report, at each node.
type stakes struct {
	*Learner
	// atrial and wide hold each beat's chance of being S, and of being V.
	atrial, wide []float32
}

// newStakes goes by the suggestions. Version 1 has none, and counts all beats alike.
func (l *Learner) newStakes() *stakes {
	s := &stakes{Learner: l}
	if l.version > 1 {
		s.atrial, s.wide = make([]float32, l.vectors.Len()), make([]float32, l.vectors.Len())
		for beat := range s.atrial {
			s.update(beat, l.suggestedChances(beat))
		}
	}
	return s
}

func (s *stakes) update(beat int, c chances) {
	if s.atrial != nil {
		s.atrial[beat], s.wide[beat] = c[supraventricular], c[ventricular]
	}
}

// of returns 1 for a single beat, and more for one that may decide a run or a pause.
func (s *stakes) of(beat int) [Nodes]float32 {
	worth := [Nodes]float32{1, 1, 1, 1, 1}
	if s.atrial == nil {
		return worth
	}
	atrial, wide := float32(runWorth*inRun(s.atrial, beat)), float32(runWorth*inRun(s.wide, beat))
	worth[isEarly] += atrial
	worth[isWide] += max(atrial, wide)
	for _, node := range []Node{isOther, isFusion, isArtefact} {
		worth[node] += wide
	}
	t := s.timeline
	if from, to := t.Beats[max(beat-1, 0)], t.Beats[min(beat+1, len(t.Beats)-1)]; t.Seconds(to-from) >= rhythm.PauseSeconds && !t.Broken(from, to) {
		worth[isArtefact] += pauseWorth
	}
	return worth
}

// doubt returns the chance that a beat's most probable kind is wrong, with each other
// kind weighted by the stake at the node that parts the two.
func (s *stakes) doubt(beat int, c chances) float32 {
	if s.atrial == nil {
		return 1 - slices.Max(c[:])
	}
	best, worth := slices.Index(c[:], slices.Max(c[:])), s.of(beat)
	var sum float32
	for k, chance := range c {
		for node, branch := range branches[k] {
			if branch*branches[best][node] < 0 {
				sum += float32(chance * worth[node])
			}
		}
	}
	return sum
}

// inRun returns the chance that a beat would be in a run if it had the class. In a run
// of more than three that is shared out, since no one beat decides it.
func inRun(chance []float32, beat int) float32 {
	const reachBeats, runBeats = 12, 3
	// reached[side][k] is the chance that the k beats on that side all have the class.
	var reached [2][reachBeats + 1]float32
	length := float32(1)
	for side, direction := range [2]int{-1, 1} {
		reached[side][0] = 1
		for k := 1; k <= reachBeats && reached[side][k-1] > 1e-3; k++ {
			if i := beat + k*direction; i >= 0 && i < len(chance) {
				reached[side][k] = float32(reached[side][k-1] * chance[i])
				length += reached[side][k]
			}
		}
	}
	return max(reached[0][2], reached[0][1]*reached[1][1], reached[1][2]) * runBeats / max(length, runBeats)
}
