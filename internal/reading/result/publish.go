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

	"github.com/keybeat/keybeat/internal/reading/artifact"
	"github.com/keybeat/keybeat/internal/reading/disk"
	"github.com/keybeat/keybeat/internal/reading/labelfile"
	"github.com/keybeat/keybeat/internal/reading/labellog"
	"github.com/keybeat/keybeat/internal/reading/summary"
)

// Stale reports whether the artifacts lack labels that are in the log, as they
// do between Append and Publish, or if a process died there.
func (f *Folder) Stale() bool {
	meta, err := f.published()
	return err == nil && stale(f.Dir, meta)
}

// Unpublished is Stale for a folder that is not open. It is quick if the folder has no labels.
func Unpublished(dir string) bool {
	if _, err := os.Stat(filepath.Join(dir, labellog.File)); err != nil {
		return false
	}
	meta, err := artifact.ReadMeta(dir)
	return err == nil && stale(dir, meta)
}

func stale(dir string, meta artifact.Meta) bool {
	var size int64
	if info, err := os.Stat(filepath.Join(dir, labellog.File)); err == nil {
		size = info.Size()
	}
	return size != meta.Labels.LogBytes
}

// Publish rewrites the artifacts, and the record's row of summary.csv, from
// all labels saved so far by any process.
func (f *Folder) Publish() error {
	return disk.Locked(filepath.Join(f.Dir, publishLockFile), f.publish)
}

func (f *Folder) publish() error {
	if err := f.Refresh(); err != nil {
		return err
	}
	log, _ := f.current()
	if err := rescueEdits(f.Dir, log); err != nil {
		return err
	}
	meta, err := artifact.Write(func(name string, write func(io.Writer) error) error {
		return disk.Replace(filepath.Join(f.Dir, name), write)
	}, f.Reading())
	if err != nil {
		return err
	}
	return summary.UpdateAbove(f.Dir, meta)
}

// rescueEdits keeps a copy of masters.csv if someone has typed labels into it
// that never reached the log, since the file is about to be replaced.
func rescueEdits(dir string, log labellog.Log) error {
	data, err := os.ReadFile(filepath.Join(dir, artifact.MastersFile))
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err != nil {
		return err
	}
	logged := map[labellog.Change]bool{}
	for _, entry := range log.Entries {
		for _, c := range entry.Changes {
			logged[c] = true
		}
	}
	digest := sha256.Sum256(data)
	if meta, err := artifact.ReadMeta(dir); err == nil && meta.Labels.MastersSHA256 == fmt.Sprintf("%x", digest) {
		return nil
	}
	rows, err := labelfile.Read(bytes.NewReader(data), artifact.MastersFile)
	if err == nil && !slices.ContainsFunc(rows, func(r labelfile.Row) bool { return !logged[labellog.Change{Sample: r.Sample, Label: r.Label}] }) {
		return nil
	}
	return disk.Replace(filepath.Join(dir, fmt.Sprintf("masters.edited-%x.csv", digest[:4])), disk.Bytes(data))
}
