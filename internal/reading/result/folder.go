package result

import (
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/keybeat/keybeat/internal/analysis/stored"
	"github.com/keybeat/keybeat/internal/reading"
	"github.com/keybeat/keybeat/internal/reading/artifact"
	"github.com/keybeat/keybeat/internal/reading/labellog"
	"github.com/keybeat/keybeat/internal/reading/summary"
	"github.com/keybeat/keybeat/pkg/labels"
)

// ErrReplaced means that the record was run or collected again after its
// folder was opened. No label is lost; open the folder again.
var ErrReplaced = errors.New("the result was replaced while it was open")

// A Folder is an open result folder. It is safe for concurrent use, and other
// processes may use the folder at the same time. Close publishes nothing.
type Folder struct {
	Dir string
	// Meta is result.json as it was when the folder was opened.
	Meta artifact.Meta
	*stored.Analysis

	mu      sync.Mutex // guards log and answers
	log     labellog.Log
	answers reading.Answers

	// Asking and spreading each have a propagator, so that the next question
	// never waits for the artifacts.
	asking, spreading sync.Mutex
	asker, spreader   func() labels.Propagator
	latest            *reading.Reading // guarded by spreading
	learnt            atomic.Pointer[lesson]
}

// Open reads the folder of one record. It writes nothing.
func Open(dir string) (*Folder, error) {
	if err := summary.CheckFetched(dir); err != nil {
		return nil, err
	}
	meta, err := artifact.ReadMeta(dir)
	if err != nil {
		return nil, err
	}
	f := &Folder{Dir: dir, Meta: meta}
	if f.Analysis, err = stored.Open(dir, meta.Manifest); err != nil {
		return nil, err
	}
	if f.log, err = labellog.Read(dir); err != nil {
		return nil, errors.Join(err, f.Close())
	}
	f.answers = f.replay(f.log)
	f.asker = sync.OnceValue(func() labels.Propagator { return f.Model.New(f.Record) })
	f.spreader = sync.OnceValue(func() labels.Propagator { return remembering{f.Model.New(f.Record), &f.learnt} })
	return f, nil
}

// Refresh takes in the labels that other processes have saved. It returns
// ErrReplaced if the analysis on disk is no longer the one in f.
func (f *Folder) Refresh() error {
	if _, err := f.published(); err != nil {
		return err
	}
	return f.loadLog()
}

// published returns result.json as it is now.
func (f *Folder) published() (artifact.Meta, error) {
	meta, err := artifact.ReadMeta(f.Dir)
	if err == nil && (meta.Checksums != f.Meta.Checksums || meta.Model != f.Meta.Model) {
		err = fmt.Errorf("%s: %w", f.Dir, ErrReplaced)
	}
	return meta, err
}

func (f *Folder) loadLog() error {
	f.mu.Lock()
	defer f.mu.Unlock()
	log, err := f.log.Reread()
	if err == nil && !log.Same(f.log) {
		f.log, f.answers = log, f.replay(log)
	}
	return err
}

func (f *Folder) replay(log labellog.Log) reading.Answers {
	return reading.Replay(log, f.Timeline, f.Meta.Recording.OtherHz)
}

func (f *Folder) current() (labellog.Log, reading.Answers) {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.log, f.answers
}

// Answers returns the expert's standing labels, oldest first. The slice is shared.
func (f *Folder) Answers() []labels.Answer {
	_, a := f.current()
	return a.List
}

// History returns the entries of the whole log, oldest first, and the labels
// and edits that stand after them. Both are shared.
func (f *Folder) History() ([]labellog.Entry, reading.Answers) {
	log, a := f.current()
	return log.Entries, a
}

// Next returns the n beats most worth labelling, the best first. There may be fewer,
// since it passes over those that readers have relabelled or taken out of the reading.
func (f *Folder) Next(n int) []labels.Question {
	f.asking.Lock()
	defer f.asking.Unlock()
	const mostPassedOver = 48
	_, a := f.current()
	var questions []labels.Question
	for asked := n; ; asked = min(2*asked+4, n+mostPassedOver) {
		all := f.asker().Next(a.List, asked)
		questions = slices.DeleteFunc(slices.Clone(all), func(q labels.Question) bool { return a.Edits.Settled(q.Beat) })
		if len(questions) >= n || len(all) < asked || asked == n+mostPassedOver {
			break
		}
	}
	questions = questions[:min(n, len(questions))]
	for i, q := range questions {
		questions[i].Guess = f.Guess(q.Beat, q.Guess)
	}
	return questions
}

// Reading replays all that has been saved so far. It returns the same pointer for
// as long as they stay the same.
func (f *Folder) Reading() *reading.Reading {
	f.spreading.Lock()
	defer f.spreading.Unlock()
	if _, a := f.current(); f.latest == nil || !f.latest.Answers.Equal(a) {
		f.latest = reading.New(f.Analysis, a, f.spreader())
	}
	return f.latest
}
