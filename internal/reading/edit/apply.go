package edit

import (
	"cmp"
	"slices"

	"github.com/keybeat/keybeat/internal/analysis/episode"
	"github.com/keybeat/keybeat/internal/reading/finding"
	"github.com/keybeat/keybeat/internal/reading/labellog"
	"github.com/keybeat/keybeat/pkg/ecg"
)

// RunLabels has the label of the beats in each kind of episode that is made of such beats.
var RunLabels = map[finding.Kind]ecg.Label{finding.VRun: 'V', finding.SRun: 'S', finding.Paced: '/'}

// OfRun reports whether a label is of the sort that makes a kind of RunLabels.
func OfRun(kind finding.Kind, label ecg.Label) bool {
	if kind == finding.Paced {
		return episode.Paced(label) || label == ecg.Q.Label()
	}
	return label.Class() == RunLabels[kind].Class()
}

// Teach notes a label that the model learns from, or that one was withdrawn.
func (s *State) Teach(id int, label ecg.Label) {
	s.lessons = append(s.lessons, Done{Edit: labellog.Edit{Start: s.base.Beats[id], Value: label.String()}, Entry: s.entry()})
	if c := &s.cells[id]; label != 0 {
		s.give(id, label, Taught)
		c.overruled = false
		s.reopen(label, s.base.Beats[id], s.base.Beats[id])
	} else if c.basis == Taught {
		c.basis = Spread
	}
}

// Apply plays an edit, whose samples are those of this analysis, and returns what it did.
func (s *State) Apply(e labellog.Edit) Done {
	d := Done{Edit: e, Entry: s.entry()}
	with := func(sample int64, seconds float64, do func(Beat)) {
		if b, found := s.Near(sample, seconds); found {
			do(b)
			d.Found++
		} else {
			d.Lost++
		}
	}
	switch label := e.Label(); e.Action {
	case labellog.Add:
		s.give(s.put(e.Start, e.Start), label, Stated)
	case labellog.Move:
		if id := s.put(e.Start, e.End); id >= len(s.base.Beats) && s.cells[id].basis == Spread {
			s.give(id, cmp.Or(label, '?'), Guessed) // this analysis lacks the beat
		}
	case labellog.Remove:
		with(e.Start, CloseSeconds, s.remove)
		d.Lost = 0 // it is gone either way
	case labellog.Withdraw:
		with(e.Start, MatchSeconds, s.withdraw)
	case labellog.Relabel:
		id := 0
		for _, sample := range e.Beats {
			// A family may have a million beats, and nearly all are where they were.
			if id < len(s.base.Beats) && s.base.Beats[id] != sample {
				id, _ = s.base.Index(sample)
			}
			if id < len(s.base.Beats) && s.base.Beats[id] == sample && !s.cells[id].away {
				s.give(id, label, Stated)
				id, d.Found = id+1, d.Found+1
			} else {
				with(sample, Reach(label), func(b Beat) { s.give(b.ID, label, Stated) })
			}
		}
		if e.Beats == nil {
			for b := range s.Within(e.Start, e.End) {
				s.give(b.ID, label, Stated)
				d.Found++
			}
		}
	case labellog.Mark, labellog.Confirm, labellog.Reject:
		d.Found = s.bringBack(e)
		if s.check(e); e.Action == labellog.Mark && e.Value == string(finding.Pause) {
			inside := s.insidePause(ecg.Span{Start: e.Start, End: e.End})
			d.Found = len(slices.Collect(s.Within(inside.Start, inside.End-1)))
		}
	case labellog.Note:
		at, _ := slices.BinarySearchFunc(s.Notes, e.Start+1, func(n Done, sample int64) int { return cmp.Compare(n.Start, sample) })
		s.Notes = slices.Insert(s.Notes, at, d)
	case labellog.RemoveNote:
		reach := int64(CloseSeconds * s.base.Hz)
		s.Notes = slices.DeleteFunc(s.Notes, func(n Done) bool { return n.Value == e.Value && max(n.Start-e.Start, e.Start-n.Start) <= reach })
	}
	if e.Action == labellog.Add || e.Action == labellog.Relabel {
		s.reopen(e.Label(), e.Start, e.End)
	}
	s.Done = append(s.Done, d)
	return d
}

// give sets the label of a beat. Repeating a reader's label leaves it theirs.
func (s *State) give(id int, label ecg.Label, basis Basis) {
	c := &s.cells[id]
	if c.basis >= Taught && c.label == label && basis == Stated {
		return
	}
	if c.basis >= Taught && c.label.Class() != label.Class() {
		if c.overruled = true; s.entries[c.entry].Who != s.entry().Who {
			s.dissent[id] = c.opinion
		}
	}
	c.opinion, c.basis = opinion{label, int32(len(s.entries) - 1)}, basis
}

func (s *State) withdraw(b Beat) {
	if c := &s.cells[b.ID]; c.basis == Stated && b.ID < len(s.base.Beats) {
		c.basis = Spread
	} else if c.basis == Stated {
		c.basis = Guessed // the model has none for it
	}
}

// lift takes a beat from its place.
func (s *State) lift(b Beat) {
	if s.cells[b.ID].away {
		k, _ := slices.BinarySearchFunc(s.placed, b.Sample, bySample)
		s.placed = slices.Delete(s.placed, k, k+1)
	}
	s.cells[b.ID].away = true
}

func (s *State) remove(b Beat) {
	s.give(b.ID, ecg.X.Label(), Stated)
	s.lift(b)
}

// put makes sure of one beat at a sample, and returns its ID. That is the beat
// near from, or else one near the sample itself, or else a new one.
func (s *State) put(from, sample int64) int {
	b, found := s.Near(from, MatchSeconds)
	if !found {
		b, found = s.Near(sample, MatchSeconds)
	}
	if found && b.Sample == sample {
		return b.ID
	} else if found {
		s.lift(b)
	} else {
		b.ID, s.cells = len(s.cells), append(s.cells, cell{away: true})
	}
	if other, found := s.Near(sample, CloseSeconds); found { // an artefact, or another run's detection of the same beat
		s.remove(other)
	}
	k, _ := slices.BinarySearchFunc(s.placed, sample, bySample)
	s.placed = slices.Insert(s.placed, k, Beat{sample, b.ID})
	return b.ID
}

// bringBack adds the beats of a stretch that was given up on, or gives a class to those that were artefacts.
func (s *State) bringBack(e labellog.Edit) int {
	for k, sample := range e.Beats {
		b, found := s.Near(sample, MatchSeconds)
		if !found {
			b.ID = s.put(sample, sample)
		}
		if c := s.cells[b.ID]; c.basis < Taught || c.label.Class() == ecg.X {
			s.give(b.ID, ecg.Label(e.Suggested[k]), Guessed)
		}
	}
	return len(e.Beats)
}

var statuses = map[labellog.Action]finding.Status{labellog.Mark: finding.Marked, labellog.Confirm: finding.Confirmed, labellog.Reject: finding.Rejected}

// check files a verdict. A mark also makes the beats agree with it.
func (s *State) check(e labellog.Edit) {
	kind, check := finding.Kind(e.Value), finding.Check{Span: ecg.Span{Start: e.Start, End: e.End}, Status: statuses[e.Action], Entry: s.entry()}
	if check.Start >= check.End { // a shorter run of the record lacks it
		return
	}
	marked := check.Status == finding.Marked
	if kind == Readable || kind == finding.Unreadable && check.Status == finding.Rejected {
		s.readable = episode.Union(s.readable, []ecg.Span{check.Span})
	}
	if kind == Readable || marked && (kind == finding.Pause || kind == finding.VF) {
		s.dispute(finding.Checks{finding.Unreadable: s.Checks.Cut(finding.Unreadable, check.Span, false)}, kind.Name())
	}
	if kind == Readable {
		return
	}
	contradicted := s.Checks.Add(kind, check)
	s.dispute(contradicted, verdict(kind, check.Status))
	if RunLabels[kind] == 0 {
		return
	}
	for _, old := range contradicted[kind] { // the labels of a rejected mark go with it
		for b := range s.Within(old.Start, old.End) {
			if label, _, by := s.Label(b.ID); old.Status == finding.Marked && by == old.Entry && label == RunLabels[kind] {
				s.withdraw(b)
			}
		}
	}
	for b := range s.Within(e.Start, e.End) {
		if c := s.cells[b.ID]; marked && (c.basis < Taught || c.label.Class() != ecg.X && !OfRun(kind, c.label)) {
			s.give(b.ID, RunLabels[kind], Stated)
		}
	}
}

// reopen lets the beats that a reader labels between two samples make a run, although one was rejected there.
func (s *State) reopen(label ecg.Label, first, last int64) {
	for kind := range RunLabels {
		if OfRun(kind, label) {
			checks := s.Checks.Over(kind, ecg.Span{Start: first - 1, End: last + 1})
			for k := range checks {
				checks[k].Reopened = true
			}
		}
	}
}
