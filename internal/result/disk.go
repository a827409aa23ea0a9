package result

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/gofrs/flock"
)

// locked runs do while no other process or goroutine holds the lock file.
func locked(file string, do func() error) error {
	lock := flock.New(file, flock.SetPermissions(0o666))
	if err := lock.Lock(); err != nil {
		return fmt.Errorf("cannot lock %s: %w; the folder must be writable", filepath.Dir(file), err)
	}
	return errors.Join(do(), lock.Close())
}

// replaceFile writes a file so that readers, and a crash, see either the old
// content or the new. The caller holds a lock that covers the file.
func replaceFile(file string, write func(io.Writer) error) error {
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

func bytesWriter(data []byte) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	}
}

// syncDir makes a new name durable. Windows and some network file systems
// cannot sync a folder, and do not need to, so failure is not an error.
func syncDir(dir string) {
	if d, err := os.Open(dir); err == nil {
		defer d.Close()
		_ = d.Sync()
	}
}
