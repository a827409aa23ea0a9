// Package disk changes the files of a result folder so that neither a crash nor
// another process sees half of a change.
package disk

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/gofrs/flock"
)

// Locked runs do while no other process or goroutine holds the lock file.
func Locked(file string, do func() error) error {
	lock := flock.New(file, flock.SetPermissions(0o666))
	if err := lock.Lock(); err != nil {
		return fmt.Errorf("cannot lock %s: %w; the folder must be writable", filepath.Dir(file), err)
	}
	return errors.Join(do(), lock.Close())
}

// Replace writes a file so that readers, and a crash, see either the old
// content or the new. The caller holds a lock that covers the file.
func Replace(file string, write func(io.Writer) error) error {
	temporary := filepath.Join(filepath.Dir(file), "."+filepath.Base(file)+".new")
	f, err := os.Create(temporary)
	if err != nil {
		return err
	}
	err = buffered(f, write)
	if err = errors.Join(err, f.Sync(), f.Close()); err == nil {
		if err = os.Rename(temporary, file); err != nil {
			err = fmt.Errorf("%w; if another program has the file open, close it", err)
		}
	}
	if err != nil {
		_ = os.Remove(temporary) // the error above is the one to report
	}
	return err
}

func buffered(w io.Writer, write func(io.Writer) error) error {
	b := bufio.NewWriterSize(w, 1<<16)
	if err := write(b); err != nil {
		return err
	}
	return b.Flush()
}

// Bytes returns what writes data, for Replace.
func Bytes(data []byte) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	}
}

// SyncDir makes a new name durable. Windows and some network file systems
// cannot sync a folder, and do not need to, so failure is not an error.
func SyncDir(dir string) {
	if d, err := os.Open(dir); err == nil {
		defer d.Close()
		_ = d.Sync()
	}
}
