// Package labels spreads an expert's few labels to every beat of a record,
// and chooses which beats to ask about next.
package labels

import "github.com/keybeat/keybeat/pkg/ecg"

// A Record is what the two passes learnt about a recording. Beats are named
// by their number in the timeline.
type Record struct {
	Timeline ecg.Timeline
	// Vectors has one row per beat.
	Vectors ecg.Vectors
	// Keys are the key-beats of pass 1 and Masters those of pass 2, both
	// rising. There is at least one of each.
	Keys, Masters []int
	// Suggestions has one entry per beat, or is nil.
	Suggestions []ecg.Suggestion
	// Artefacts has each detection's chance of being no beat, or is nil. Suggestions
	// that come with it hold if the detection is a beat, and their Q is a paced one.
	Artefacts []float32
	// Families has the shape family of each beat, from 1 for the largest, or is nil.
	Families []uint8
}

// Suggested returns the suggested label of a beat and its probability, or zeros.
func (r Record) Suggested(beat int) (ecg.Label, float32) {
	if r.Suggestions == nil {
		return 0, 0
	}
	class, chance := r.Suggestions[beat].Best()
	if r.Artefacts == nil {
		return class.Label(), chance
	}
	switch chance *= 1 - r.Artefacts[beat]; {
	case r.Artefacts[beat] > chance:
		return ecg.X.Label(), r.Artefacts[beat]
	case class == ecg.Q:
		return '/', chance
	}
	return class.Label(), chance
}

func (r Record) suggested(beat int) ecg.Label {
	label, _ := r.Suggested(beat)
	return label
}

// An Answer is the expert's label for one beat.
type Answer struct {
	Beat  int
	Label ecg.Label
}

// A Spread is a labelling of all beats; each slice has one entry per beat.
type Spread struct {
	// Labels are all zero while there is no answer, unless a Refiner has
	// suggestions. An answered beat always has the expert's label.
	Labels []ecg.Label
	// Masters names the beat that stands for each beat: an answered one, or
	// one of Record.Masters while no answer has the beat's class.
	Masters []int32
	// Confidence estimates the chance that each class is right. It is nil
	// where the method makes no estimate.
	Confidence []float32
	// ErrorsLeft estimates how many beats have a wrong class. It is NaN where
	// the method makes no estimate.
	ErrorsLeft float64
}

// A Question is a beat worth the expert's time.
type Question struct {
	Beat int
	// Beats is the number of beats that it would stand for, itself included.
	Beats int
	// Guess is the label that it has now, or its suggested class, or zero.
	Guess ecg.Label
}

// A Propagator labels one record. Answers come in the order given, at most
// one per beat. Results depend on the record and the arguments alone, though an
// implementation may cache; none is safe for concurrent use.
type Propagator interface {
	// Spread labels every beat from the answers.
	Spread(answers []Answer) Spread
	// Next returns the n unanswered beats most worth labelling, the best
	// first; fewer only if fewer remain.
	Next(answers []Answer, n int) []Question
}
