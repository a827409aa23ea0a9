package result

import (
	"slices"
	"sync/atomic"

	"github.com/keybeat/keybeat/internal/reading"
	"github.com/keybeat/keybeat/pkg/labels"
)

// A lesson is what the model made of some answers.
type lesson struct {
	answers []labels.Answer
	spread  labels.Spread
}

// remembering keeps its last spread, since most edits teach the model nothing.
type remembering struct {
	labels.Propagator
	last *atomic.Pointer[lesson]
}

func (p remembering) Spread(answers []labels.Answer) labels.Spread {
	last := p.last.Load()
	if last == nil || !slices.Equal(answers, last.answers) {
		last = &lesson{answers, p.Propagator.Spread(answers)}
		p.last.Store(last)
	}
	return last.spread
}

// Spread gives the answered beats their labels, and leaves the others as they were.
func (l *lesson) Spread(answers []labels.Answer) labels.Spread {
	s := l.spread
	s.Labels, s.Confidence = slices.Clone(s.Labels), slices.Clone(s.Confidence)
	for _, a := range answers {
		s.Labels[a.Beat], s.Confidence[a.Beat] = a.Label, 1
	}
	return s
}

// Preview is Reading before the model has learnt from the latest labels, which takes a second for a million
// beats. It is for a screen, and never published. It is nil if Reading has nothing to learn, or no classes to start from.
func (f *Folder) Preview() *reading.Reading {
	_, a := f.current()
	last := f.learnt.Load()
	if last == nil || slices.Equal(a.List, last.answers) || !f.Model.Refines || last.spread.Confidence == nil {
		return nil
	}
	return reading.New(f.Analysis, a, last)
}
