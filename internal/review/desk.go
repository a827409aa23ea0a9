package review

import (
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

// A desk opens the records below a folder as they are asked for.
type desk struct {
	root string
	// only is the record's name if root is itself a record's folder.
	only string
	warn func(error)

	mu      sync.Mutex
	open    []*record // the last used last
	closed  bool
	closing sync.WaitGroup
}

func newDesk(root string, warn func(error)) (*desk, error) {
	d := &desk{root: root, warn: warn}
	if exists(filepath.Join(root, stored.ManifestFile)) {
		meta, err := artifact.ReadMeta(root)
		d.only = meta.Record
		return d, err
	}
	if exists(filepath.Join(root, artifact.SummaryFile)) {
		return d, nil
	}
	if names, _ := summary.List(root); len(names) == 0 { // whatever the reason, the remedy is the same
		return nil, fmt.Errorf("%s holds no results: name the --out of 'keybeat run' or 'keybeat collect', or a record's folder in it", root)
	}
	return d, nil
}

func exists(file string) bool {
	_, err := os.Stat(file)
	return err == nil
}

// names lists the records that have a folder.
func (d *desk) names() ([]string, error) {
	if d.only != "" {
		return []string{d.only}, nil
	}
	return summary.List(d.root)
}

// dir returns the folder of a record, or "" if the name can be of none.
func (d *desk) dir(name string) string {
	switch {
	case d.only == "" && filepath.IsLocal(filepath.FromSlash(name)):
		return filepath.Join(d.root, filepath.FromSlash(name))
	case d.only != "" && name == d.only:
		return d.root
	}
	return ""
}

// with keeps a record open while use runs. If the record turns out to have
// been run again, it calls use once more with the new result.
func (d *desk) with(name string, use func(*record) error) error {
	once := func() error {
		r, err := d.take(name)
		if err != nil {
			return err
		}
		defer r.users.Done()
		if err = use(r); errors.Is(err, result.ErrReplaced) {
			d.mu.Lock()
			defer d.mu.Unlock()
			d.retire(r)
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
func (d *desk) prepare(name string) {
	_ = d.with(name, func(r *record) error {
		r.Next(1)
		return nil
	})
}

func (d *desk) take(name string) (*record, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	dir := d.dir(name)
	var r *record
	switch i := slices.IndexFunc(d.open, func(r *record) bool { return r.Dir == dir }); {
	case d.closed:
		return nil, errors.New("the server is stopping")
	case i >= 0:
		r = d.open[i]
		d.open = slices.Delete(d.open, i, i+1)
	case dir == "" || !exists(filepath.Join(dir, stored.ManifestFile)):
		return nil, refuse("%s holds no result for the record %q", d.root, name)
	default:
		var err error
		if r, err = openRecord(dir, d.warn); err != nil {
			return nil, err
		}
	}
	if d.open = append(d.open, r); len(d.open) > maxOpen {
		d.retire(d.open[0])
	}
	r.users.Add(1)
	return r, nil
}

// retire closes a record once its users are done. The caller holds d.mu.
func (d *desk) retire(r *record) {
	if i := slices.Index(d.open, r); i >= 0 {
		d.open = slices.Delete(d.open, i, i+1)
		d.closing.Go(func() {
			if err := r.close(); err != nil {
				d.warn(err)
			}
		})
	}
}

// publish brings the artifacts of the open records, and so summary.csv, up to
// date. A record keeps its own failure, and shows it on its page.
func (d *desk) publish() {
	d.mu.Lock()
	open := slices.Clone(d.open)
	for _, r := range open {
		r.users.Add(1)
	}
	d.mu.Unlock()
	for _, r := range open {
		_ = r.publish()
		r.users.Done()
	}
}

// catchUp rewrites the artifacts that a killed process left behind its labels.
func (d *desk) catchUp(ctx context.Context) {
	names, _ := d.names() // the worklist reports this failure
	for _, name := range names {
		if ctx.Err() != nil {
			return
		}
		if result.Unpublished(d.dir(name)) {
			if err := d.with(name, (*record).publish); err != nil {
				d.warn(err)
			}
		}
	}
}

func (d *desk) close() error {
	d.mu.Lock()
	open := d.open
	d.open, d.closed = nil, true
	d.mu.Unlock()
	var errs []error
	for _, r := range open {
		errs = append(errs, r.close())
	}
	d.closing.Wait()
	return errors.Join(errs...)
}
