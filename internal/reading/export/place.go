package export

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"

	"github.com/keybeat/keybeat/internal/analysis/pipeline"
	"github.com/keybeat/keybeat/internal/analysis/recording"
	"github.com/keybeat/keybeat/internal/analysis/stored"
	"github.com/keybeat/keybeat/internal/reading/disk"
)

// markOf returns the word by which the exports of one recording are known again.
func markOf(m stored.Manifest) string {
	var digests []byte
	for _, in := range m.Inputs {
		digests = append(digests, in.SHA256...)
	}
	sum := sha256.Sum256(digests)
	return fmt.Sprintf("%s%x", recording.ExportMark, sum[:4])
}

// A sink stores what write produces as the export's file with that extension.
type sink func(extension string, write func(io.Writer) error) error

// A place is where the files of an export go.
type place struct {
	dir, name  string
	extensions []string
	// mark is in the files that may be replaced without force.
	mark    string
	sources []pipeline.Input
	force   bool
}

// newPlace takes the name that o.Out gives, or "" if that is no file.
func newPlace(recordDir string, m stored.Manifest, f format, name string, o Options) place {
	p := place{o.Out, cmp.Or(name, f.rename(path.Base(m.Record))), f.extensions, markOf(m), m.Inputs, o.Force}
	if name != "" {
		p.dir = filepath.Dir(o.Out)
	} else if o.Out == "" {
		// An export in here is of this record, whatever files it was then run from.
		p.dir, p.mark = filepath.Join(recordDir, Folder), recording.ExportMark
	}
	return p
}

func (p place) file(extension string) string { return filepath.Join(p.dir, p.name+extension) }

func (p place) files() (all []string) {
	for _, extension := range p.extensions {
		all = append(all, p.file(extension))
	}
	return all
}

// check returns an error if a file is in the way.
func (p place) check() error {
	if info, err := os.Stat(p.dir); err == nil && !info.IsDir() {
		return fmt.Errorf("%s is a file: give --out a folder, or a file that ends in %s", p.dir, p.extensions[0])
	}
	var foreign error
	for _, extension := range p.extensions {
		file := p.file(extension)
		switch info, err := os.Stat(file); {
		case errors.Is(err, fs.ErrNotExist):
		case err != nil:
			return p.unwritable(err)
		case !info.Mode().IsRegular():
			return fmt.Errorf("%s is in the way, and is no plain file: choose another place with --out", file)
		case p.isSource(file, info.Size()):
			return fmt.Errorf("%s is part of the recording that was analysed, which an export never replaces: choose another place with --out", file)
		case foreign == nil && !p.force && !p.isEarlier(extension):
			foreign = fmt.Errorf("%s exists, and is no earlier export of this recording: choose another place with --out, or replace it with --force", file)
		}
	}
	return foreign
}

func (p place) isSource(file string, size int64) bool {
	return slices.ContainsFunc(p.sources, func(in pipeline.Input) bool {
		return in.Bytes == size && in.SHA256 == digest(file)
	})
}

// digest returns "" for a file that cannot be read.
func digest(file string) string {
	f, err := os.Open(file)
	if err != nil {
		return ""
	}
	defer f.Close()
	hash := sha256.New()
	if _, err := io.Copy(hash, f); err != nil {
		return ""
	}
	return fmt.Sprintf("%x", hash.Sum(nil))
}

func (p place) isEarlier(extension string) bool {
	if extension == samplesExtension { // which has no room for a mark
		return p.isEarlier(headerExtension) || p.isEarlier(annotationsExtension)
	}
	f, err := os.Open(p.file(extension))
	if err != nil {
		return false
	}
	defer f.Close()
	const longestHeader = 128 << 10
	head, err := io.ReadAll(io.LimitReader(f, longestHeader))
	return err == nil && bytes.Contains(head, []byte(p.mark))
}

// install lets write fill a hidden folder, and then moves the files out of it.
func (p place) install(write func(sink) error) error {
	if err := os.MkdirAll(p.dir, 0o777); err != nil {
		return p.unwritable(err)
	}
	staging, err := os.MkdirTemp(p.dir, ".keybeat-export-")
	if err != nil {
		return p.unwritable(err)
	}
	defer func() { _ = os.RemoveAll(staging) }() // what stays is hidden from a search for recordings
	staged := func(extension string) string { return filepath.Join(staging, "new"+extension) }
	err = write(func(extension string, write func(io.Writer) error) error {
		return disk.Replace(staged(extension), write)
	})
	if errors.As(err, new(*fs.PathError)) {
		return p.unwritable(err)
	}
	// Writing days of signal takes long enough for another file to have arrived.
	if err = cmp.Or(err, p.check()); err != nil {
		return err
	}
	// The main file goes first and comes last, so that it is never beside the parts of another export.
	if err := os.Remove(p.file(p.extensions[0])); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return p.unwritable(err)
	}
	for _, extension := range slices.Backward(p.extensions) {
		if err := os.Rename(staged(extension), p.file(extension)); err != nil {
			return p.unwritable(err)
		}
	}
	disk.SyncDir(p.dir)
	return nil
}

func (p place) unwritable(err error) error {
	return fmt.Errorf("cannot write the export to %s (%w): choose a writable folder with enough room with --out, and close any program that has an earlier export open", p.dir, err)
}
