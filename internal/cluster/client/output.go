package client

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/gofrs/flock"
)

// An Output is a folder of results that this process alone is filling.
type Output struct {
	Dir string
	// Private is a hidden folder in Dir, for work in progress.
	Private string
	lock    *flock.Flock
}

// OpenOutput makes the folder if need be, and fails if another process has it
// open. The lock ends with the process, however that ends.
func OpenOutput(dir string) (*Output, error) {
	o := &Output{Dir: dir, Private: filepath.Join(dir, ".keybeat")}
	if err := os.MkdirAll(o.Private, 0o777); err != nil {
		return nil, fmt.Errorf("--out: %w", err)
	}
	o.lock = flock.New(filepath.Join(o.Private, "lock"), flock.SetPermissions(0o666))
	if free, err := o.lock.TryLock(); err != nil {
		return nil, fmt.Errorf("--out: %w", err)
	} else if !free {
		return nil, fmt.Errorf("another 'keybeat run' or 'keybeat collect' is writing to %s: wait for it, or choose another --out", dir)
	}
	if err := os.RemoveAll(o.staging()); err != nil {
		return nil, errors.Join(err, o.lock.Close())
	}
	return o, nil
}

func (o *Output) staging() string { return filepath.Join(o.Private, "staging") }

// stage returns an empty folder on the same disk as the results.
func (o *Output) stage() (string, error) {
	if err := os.MkdirAll(o.staging(), 0o777); err != nil {
		return "", err
	}
	return os.MkdirTemp(o.staging(), "")
}

// Close lets others have the folder.
func (o *Output) Close() error { return errors.Join(os.RemoveAll(o.staging()), o.lock.Close()) }
