package review

import (
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/keybeat/keybeat/internal/reading"
	"github.com/keybeat/keybeat/internal/reading/excerpt"
	"github.com/keybeat/keybeat/internal/reading/result"
)

const (
	// quiet is how long the labels must rest before they are spread and
	// published, so that a burst of keys costs one rewrite.
	quiet = 250 * time.Millisecond
	// republishAfter is the wait after a failure, such as a beats.csv that a
	// spreadsheet holds open.
	republishAfter = 5 * time.Second
)

// A record is an open folder, with a goroutine that follows its labels.
type record struct {
	*result.Folder
	signal   *excerpt.Source
	clusters *clusters
	users    sync.WaitGroup

	// spread is nil until the channel firstSpread is closed. Requests use it as
	// it stands, so that none waits for the labels to spread.
	spread      atomic.Pointer[spread]
	firstSpread chan struct{}
	// storing keeps an older spread from replacing a newer.
	storing sync.Mutex
	// publishing makes a second caller wait for a rewrite, and not repeat it.
	publishing sync.Mutex
	// failure is why the artifacts lack labels, or nil.
	failure atomic.Pointer[string]
	// touched is the last revision that the goroutine was told of.
	touched atomic.Int64

	changed, stop, stopped chan struct{}
}

// A spread is the reading after so many entries of the log.
type spread struct {
	*reading.Reading
	revision int
	// preview is true if the model has yet to learn from some of those.
	preview bool
}

func openRecord(dir string, warn func(error)) (*record, error) {
	f, err := result.Open(dir)
	if err != nil {
		return nil, err
	}
	r := &record{
		Folder: f, clusters: newClusters(f),
		firstSpread: make(chan struct{}), changed: make(chan struct{}, 1), stop: make(chan struct{}), stopped: make(chan struct{}),
	}
	if r.signal, err = excerpt.New(f.Trace, f.Timeline, f.Masters); err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", dir, err), f.Close())
	}
	go r.follow(warn)
	return r, nil
}

// revision counts the entries of the log, which only grows.
func (r *record) revision() int {
	entries, _ := r.History()
	return len(entries)
}

// refresh takes in the labels of other processes.
func (r *record) refresh() error {
	err := r.Refresh()
	r.touch()
	return err
}

// touch has any new labels spread and published.
func (r *record) touch() {
	if revision := int64(r.revision()); r.touched.Swap(revision) == revision {
		return
	}
	select {
	case r.changed <- struct{}{}:
	default:
	}
}

func (r *record) follow(warn func(error)) {
	defer close(r.stopped)
	r.respread()
	close(r.firstSpread)
	due := time.After(0)
	for {
		select {
		case <-r.stop:
			return
		case <-r.changed:
			due = time.After(quiet)
		case <-due:
			r.respread()
			known := r.failure.Load() != nil
			if err := r.publish(); err != nil && !errors.Is(err, result.ErrReplaced) {
				if due = time.After(republishAfter); !known {
					warn(err)
				}
			}
		}
	}
}

func (r *record) respread() {
	revision := r.revision() // first, so that it never claims more than the reading holds
	if old := r.spread.Load(); old == nil || old.revision != revision || old.preview {
		r.store(&spread{Reading: r.Reading(), revision: revision})
	}
}

// previewBeats is the length from which a reader would notice the wait for the model: two days or so.
var previewBeats = 200_000

// catchUp is respread for a reader who is waiting. The goroutine replaces a preview soon after.
func (r *record) catchUp() {
	if revision := r.revision(); len(r.Timeline.Beats) >= previewBeats && r.latest().revision != revision {
		if preview := r.Preview(); preview != nil {
			r.store(&spread{preview, revision, true})
			return
		}
	}
	r.respread()
}

func (r *record) store(s *spread) {
	s.Rhythm() // here, so that no request waits for it
	r.storing.Lock()
	defer r.storing.Unlock()
	if old := r.spread.Load(); old == nil || s.revision > old.revision || s.revision == old.revision && !s.preview {
		r.spread.Store(s)
	}
}

// latest returns the last spread, and waits only if there has been none.
func (r *record) latest() *spread {
	<-r.firstSpread
	return r.spread.Load()
}

// edited is latest if readers have changed which beats there are, and otherwise does not wait and may be nil.
func (r *record) edited() *spread {
	if _, standing := r.History(); len(standing.Edits.Done) > 0 {
		return r.latest()
	}
	return r.spread.Load()
}

// publish rewrites the artifacts if they lack a label.
func (r *record) publish() error {
	r.publishing.Lock()
	defer r.publishing.Unlock()
	if r.Stale() {
		if err := r.Publish(); err != nil {
			err = fmt.Errorf("the labels of %s are saved, but its artifacts are not rewritten: %w", r.Meta.Record, err)
			r.failure.Store(new(err.Error()))
			return err
		}
	}
	r.failure.Store(nil)
	return nil
}

func (r *record) close() error {
	r.users.Wait()
	close(r.stop)
	<-r.stopped
	return errors.Join(r.publish(), r.Close())
}

// Has reports whether a detection is in the reading.
func (s *spread) Has(origin int) bool {
	_, has := s.Place(origin)
	return has
}
