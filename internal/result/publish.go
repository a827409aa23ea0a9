package result

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/keybeat/keybeat/internal/labelfile"
)

// Stale reports whether the artifacts lack labels that are in the log, as they
// do between Append and Publish, or if a process died there.
func (f *Folder) Stale() bool {
	meta, err := f.published()
	return err == nil && stale(f.Dir, meta)
}

// Unpublished is Stale for a folder that is not open. It is quick if the folder has no labels.
func Unpublished(dir string) bool {
	if _, err := os.Stat(filepath.Join(dir, LogFile)); err != nil {
		return false
	}
	meta, err := ReadMeta(dir)
	return err == nil && stale(dir, meta)
}

func stale(dir string, meta Meta) bool {
	var size int64
	if info, err := os.Stat(filepath.Join(dir, LogFile)); err == nil {
		size = info.Size()
	}
	return size != meta.Labels.LogBytes
}

// Publish rewrites the artifacts, and the record's row of summary.csv, from
// all labels saved so far by any process.
func (f *Folder) Publish() error {
	return locked(filepath.Join(f.Dir, publishLockFile), f.publish)
}

func (f *Folder) publish() error {
	if err := f.Refresh(); err != nil {
		return err
	}
	log, _ := f.current()
	if err := rescueEdits(f.Dir, log); err != nil {
		return err
	}
	meta, err := writeArtifacts(func(name string, write func(io.Writer) error) error {
		return replaceFile(filepath.Join(f.Dir, name), write)
	}, f.Meta, f.Record, f.Labelling(), f.trace)
	if err != nil {
		return err
	}
	return updateSummaryAbove(f.Dir, meta)
}

// rescueEdits keeps a copy of masters.csv if someone has typed labels into it
// that never reached the log, since the file is about to be replaced.
func rescueEdits(dir string, log labelLog) error {
	data, err := os.ReadFile(filepath.Join(dir, MastersFile))
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err != nil {
		return err
	}
	logged := map[Change]bool{}
	for _, entry := range log.entries {
		for _, c := range entry.Changes {
			logged[c] = true
		}
	}
	digest := sha256.Sum256(data)
	if meta, err := ReadMeta(dir); err == nil && meta.Labels.MastersSHA256 == fmt.Sprintf("%x", digest) {
		return nil
	}
	rows, err := labelfile.Read(bytes.NewReader(data), MastersFile)
	if err == nil && !slices.ContainsFunc(rows, func(r labelfile.Row) bool { return !logged[Change{r.Sample, r.Label}] }) {
		return nil
	}
	return replaceFile(filepath.Join(dir, fmt.Sprintf("masters.edited-%x.csv", digest[:4])), bytesWriter(data))
}
