package reading

import (
	"github.com/keybeat/keybeat/internal/reading/labellog"
	"github.com/keybeat/keybeat/pkg/ecg"
)

// Amend returns what to log so that the beats of t take these changes, and how
// many of them change anything. A label that stands on a beat may have been given
// beside it, in another run; it is withdrawn there, so that no later run revives it.
func (a Answers) Amend(t ecg.Timeline, changes []labellog.Change) (logged []labellog.Change, n int) {
	standing := make(map[int]labellog.Change, len(a.List))
	for i, answer := range a.List {
		standing[answer.Beat] = a.Moments[i].Change
	}
	for _, c := range changes {
		beat, _ := t.Index(c.Sample)
		was := standing[beat]
		if was.Label == c.Label {
			continue
		}
		beside := was.Label != 0 && was.Sample != c.Sample
		if beside {
			logged = append(logged, labellog.Change{Sample: was.Sample})
		}
		if !beside || c.Label != 0 {
			logged = append(logged, c)
		}
		standing[beat], n = c, n+1
	}
	return logged, n
}
