package classify

import (
	"github.com/keybeat/keybeat/pkg/dsp"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/realign"
)

// knnVotes weighs the votes of the three nearest beats. Any two outvote the
// third, and the nearest settles a three-way tie.
var knnVotes = [...]float32{0.34, 0.33, 0.33}

// A KNN suggests a class for each beat of one record from the three most
// similar beats of a Library (de Lannoy et al., 2009). It sees only the first
// lead, and timing only by where the peak falls, so it misses most S beats.
type KNN struct {
	library     *Library
	timeline    ecg.Timeline
	searcher    *realign.Searcher
	suggestions []ecg.Suggestion
}

// NewKNN returns a classifier for the beats of t.
func NewKNN(library *Library, t ecg.Timeline) *KNN {
	return &KNN{
		library: library, timeline: t,
		searcher:    library.method.NewSearcher(library.shapes),
		suggestions: make([]ecg.Suggestion, len(t.Beats)),
	}
}

// Add classifies a beat from the cleaned signal around it.
func (k *KNN) Add(beat int, w dsp.Window) {
	shape := k.library.method.Shape(realign.Around(k.timeline, beat).Cut(w), w.Hz)
	var votes ecg.Suggestion
	for rank, n := range k.searcher.Nearest(shape, len(knnVotes), nil) {
		votes[k.library.classes[n.Index]-ecg.N] += knnVotes[rank]
	}
	k.suggestions[beat] = votes
}

// Suggestions returns each beat's shares of the vote, which are coarser than
// probabilities. A beat that was not added has none.
func (k *KNN) Suggestions() []ecg.Suggestion { return k.suggestions }
