package review

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"sync"

	"github.com/keybeat/keybeat/internal/analysis/stored"
	"github.com/keybeat/keybeat/internal/reading/artifact"
	"github.com/keybeat/keybeat/internal/reading/result"
	"github.com/keybeat/keybeat/internal/reading/summary"
)

// maxOpen bounds memory: an open record holds all its feature vectors.
const maxOpen = 4

// A recordCache opens the records below a folder as they are asked for, and
// keeps the latest few open.
type recordCache struct {
	root string
	// only is the record's name if root is itself a record's folder.
	only string
	warn func(error)

	mu      sync.Mutex
	open    []*record // the last used last
	closed  bool
	closing sync.WaitGroup
}

func newRecordCache(root string, warn func(error)) (*recordCache, error) {
	c := &recordCache{root: root, warn: warn}
	if exists(filepath.Join(root, stored.ManifestFile)) {
		meta, err := artifact.ReadMeta(root)
		c.only = meta.Record
		return c, cmp.Or(err, stored.CheckSignal(root))
	}
	if exists(filepath.Join(root, artifact.SummaryFile)) {
		return c, nil
	}
	if names, _ := summary.List(root); len(names) == 0 { // whatever the reason, the remedy is the same
		if err := summary.CheckFetched(root); err != nil {
			return nil, err
		}
		return nil, fmt.Errorf("%s holds no results: name the --out of 'keybeat run' or 'keybeat collect', or a record's folder in it", root)
	}
	return c, nil
}

func exists(file string) bool {
	_, err := os.Stat(file)
	return err == nil
}

// names lists the records that have a folder.
func (c *recordCache) names() ([]string, error) {
	if c.only != "" {
		return []string{c.only}, nil
	}
	return summary.List(c.root)
}

// dir returns the folder of a record, or "" if the name can be of none.
func (c *recordCache) dir(name string) string {
	switch {
	case c.only == "" && filepath.IsLocal(filepath.FromSlash(name)):
		return filepath.Join(c.root, filepath.FromSlash(name))
	case c.only != "" && name == c.only:
		return c.root
	}
	return ""
}

// with keeps a record open while use runs. If the record turns out to have
// been run again, it calls use once more with the new result.
func (c *recordCache) with(name string, use func(*record) error) error {
	once := func() error {
		r, err := c.take(name)
		if err != nil {
			return err
		}
		defer r.users.Done()
		if err = use(r); errors.Is(err, result.ErrReplaced) {
			c.mu.Lock()
			defer c.mu.Unlock()
			c.retire(r)
		}
		return err
	}
	if err := once(); !errors.Is(err, result.ErrReplaced) {
		return err
	}
	return once()
}

// prepare opens a record and readies its first question, while the browser is
// still loading the scripts that will ask for them, and will hear of any failure.
func (c *recordCache) prepare(name string) {
	_ = c.with(name, func(r *record) error {
		r.Next(1)
		return nil
	})
}

func (c *recordCache) take(name string) (*record, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	dir := c.dir(name)
	var r *record
	switch i := slices.IndexFunc(c.open, func(r *record) bool { return r.Dir == dir }); {
	case c.closed:
		return nil, errors.New("the server is stopping")
	case i >= 0:
		r = c.open[i]
		c.open = slices.Delete(c.open, i, i+1)
	case dir == "" || !exists(filepath.Join(dir, stored.ManifestFile)):
		if dir != "" {
			if err := summary.CheckFetched(dir); err != nil {
				return nil, refusal{err}
			}
		}
		return nil, refuse("%s holds no result for the record %q", c.root, name)
	default:
		// A missing signal is no refusal, so that a page keeps its unsaved labels until the signal is back.
		var err error
		if r, err = openRecord(dir, c.warn); err != nil {
			return nil, err
		}
	}
	if c.open = append(c.open, r); len(c.open) > maxOpen {
		c.retire(c.open[0])
	}
	r.users.Add(1)
	return r, nil
}

// retire closes a record once its users are done. The caller holds c.mu.
func (c *recordCache) retire(r *record) {
	if i := slices.Index(c.open, r); i >= 0 {
		c.open = slices.Delete(c.open, i, i+1)
		c.closing.Go(func() {
			if err := r.close(); err != nil {
				c.warn(err)
			}
		})
	}
}

// publish brings the artifacts of the open records, and so summary.csv, up to
// date. A record keeps its own failure, and shows it on its page.
func (c *recordCache) publish() {
	c.mu.Lock()
	open := slices.Clone(c.open)
	for _, r := range open {
		r.users.Add(1)
	}
	c.mu.Unlock()
	for _, r := range open {
		_ = r.publish()
		r.users.Done()
	}
}

// catchUp rewrites the artifacts that a killed process left behind its labels.
func (c *recordCache) catchUp(ctx context.Context) {
	names, _ := c.names() // the worklist reports this failure
	for _, name := range names {
		if ctx.Err() != nil {
			return
		}
		if result.Unpublished(c.dir(name)) {
			if err := c.with(name, (*record).publish); err != nil {
				c.warn(err)
			}
		}
	}
}

func (c *recordCache) close() error {
	c.mu.Lock()
	open := c.open
	c.open, c.closed = nil, true
	c.mu.Unlock()
	var errs []error
	for _, r := range open {
		errs = append(errs, r.close())
	}
	c.closing.Wait()
	return errors.Join(errs...)
}
