package worker

import (
	"cmp"
	"errors"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"syscall"
	"time"

	"github.com/gofrs/flock"

	"github.com/keybeat/keybeat/internal/cluster/store"
)

// Workers may share a scratch folder, with each other and with other programs.
// Each task has a folder in it, which holds a lock and the files. The lock ends
// with the process, so a folder whose lock is free belongs to nobody.
const (
	scratchPattern = "keybeat-scratch-*"
	scratchLock    = "lock"
	scratchFiles   = "files"
)

// Earlier releases made folders with such names and no lock. No task lasts as long as unlockedAge.
var unlockedScratch = regexp.MustCompile(`^keybeat-[0-9]{1,10}$`)

const unlockedAge = time.Hour

// A scratchError is a failure to write to scratch, after so many bytes.
type scratchError struct {
	error
	written int64
}

func (e scratchError) Unwrap() error { return e.error }

// A scratch is one task's folder.
type scratch struct {
	dir     string
	lock    *flock.Flock
	files   *os.Root // no name can lead out of it
	written int64
}

func newScratch(parent string) (*scratch, error) {
	for {
		dir, err := os.MkdirTemp(parent, scratchPattern)
		if err != nil {
			return nil, scratchError{error: err}
		}
		s := &scratch{dir: dir, lock: flock.New(filepath.Join(dir, scratchLock))}
		// A disk without locks cannot be swept, and can still be used.
		if locked, err := s.lock.TryLock(); !locked && err == nil || errors.Is(err, fs.ErrNotExist) {
			continue // a worker that is starting has taken it for abandoned
		}
		if err = os.Mkdir(filepath.Join(dir, scratchFiles), 0o700); err == nil {
			s.files, err = os.OpenRoot(filepath.Join(dir, scratchFiles))
		}
		if err != nil {
			s.remove()
			return nil, scratchError{error: err}
		}
		return s, nil
	}
}

// remove reports nothing: no outcome depends on it, and the next start tries again.
func (s *scratch) remove() {
	if s.files != nil {
		_ = s.files.Close()
	}
	_ = os.RemoveAll(filepath.Join(s.dir, scratchFiles))
	_ = s.lock.Close()
	_ = os.RemoveAll(s.dir)
}

// write makes a file of what fetch produces. Errors of the disk are scratchErrors, and those of fetch stay as they are.
func (s *scratch) write(name string, fetch func(io.Writer) error) error {
	if err := s.files.MkdirAll(path.Dir(name), 0o700); err != nil {
		return s.blame(err)
	}
	file, err := s.files.Create(name)
	if err != nil {
		return s.blame(err)
	}
	err = fetch(scratchWriter{s, file})
	return cmp.Or(err, s.blame(file.Close()))
}

// blame spares the disk an error that is about the name, which would come on any worker.
func (s *scratch) blame(err error) error {
	if err == nil || errors.Is(err, syscall.ENAMETOOLONG) || errors.Is(err, syscall.ENOTDIR) || errors.Is(err, syscall.EISDIR) || errors.Is(err, syscall.EINVAL) || errors.Is(err, fs.ErrExist) {
		return err
	}
	return scratchError{err, s.written}
}

type scratchWriter struct {
	*scratch
	file *os.File
}

func (w scratchWriter) Write(p []byte) (int, error) {
	w.written += int64(len(p))
	n, err := w.file.Write(p)
	return n, w.blame(err)
}

// checkScratch returns nil if the folder takes so many bytes.
func checkScratch(parent string, bytes int64) error {
	if err := os.MkdirAll(cmp.Or(parent, os.TempDir()), 0o700); err != nil {
		return err
	}
	s, err := newScratch(parent)
	if err != nil {
		return err
	}
	defer s.remove()
	return s.write("probe", func(w io.Writer) error { return store.WriteNoise(w, bytes) })
}

// sweepScratch removes the recordings that killed workers have left, and returns
// how many. It takes those of earlier releases only from a folder that was named for the purpose.
func sweepScratch(parent string) (removed int) {
	dir := cmp.Or(parent, os.TempDir())
	entries, _ := os.ReadDir(dir) // checkScratch tells of any trouble
	for _, e := range entries {
		folder := filepath.Join(dir, e.Name())
		if ours, _ := filepath.Match(scratchPattern, e.Name()); ours && e.IsDir() {
			s := &scratch{dir: folder, lock: flock.New(filepath.Join(folder, scratchLock))}
			if free, _ := s.lock.TryLock(); free {
				s.remove()
				removed++
			}
		} else if info, err := e.Info(); err == nil && parent != "" && unlockedScratch.MatchString(e.Name()) &&
			info.Mode() == fs.ModeDir|0o700 && time.Since(info.ModTime()) > unlockedAge && os.RemoveAll(folder) == nil {
			removed++
		}
	}
	return removed
}
