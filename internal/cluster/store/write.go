package store

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"

	"gocloud.dev/blob"
)

// Create starts an object. It exists, durably, once Close returns nil; to
// abandon it, cancel ctx and close.
func (s *Store) Create(ctx context.Context, key string) (io.WriteCloser, error) {
	if err := s.checkFolder(); err != nil {
		return nil, err
	}
	ctx, abandon := context.WithCancel(ctx)
	w := &writer{abandon: abandon}
	options := &blob.WriterOptions{ContentType: "application/octet-stream", MaxConcurrency: 2}
	if s.synced {
		w.dir = filepath.Dir(s.Path(key))
		options.BeforeWrite = func(as func(any) bool) error {
			as(&w.file)
			return nil
		}
	}
	var err error
	if w.WriteCloser, err = s.bucket.NewWriter(ctx, key, options); err != nil {
		abandon()
		return nil, err
	}
	return w, nil
}

// writer adds the syncs that Go CDK leaves out for a folder.
type writer struct {
	io.WriteCloser
	abandon func()
	file    *os.File
	dir     string
}

func (w *writer) Close() error {
	defer w.abandon()
	if w.file == nil {
		return w.WriteCloser.Close()
	}
	if err := w.file.Sync(); err != nil {
		w.abandon()
		return errors.Join(err, w.WriteCloser.Close())
	}
	if err := w.WriteCloser.Close(); err != nil {
		return err
	}
	if dir, err := os.Open(w.dir); err == nil {
		defer dir.Close()
		_ = dir.Sync() // Windows and some network file systems cannot, and need not
	}
	return nil
}

// WillKeep hints that an object of an unsynced folder will be synced in the end. Where the
// system allows, the disk starts on it now, so that little is left to wait for then.
func (s *Store) WillKeep(key string) {
	if s.dir != "" && !s.synced {
		startWriteback(s.Path(key))
	}
}

// Put stores what write produces, unless it fails.
func (s *Store) Put(ctx context.Context, key string, write func(io.Writer) error) error {
	ctx, abandon := context.WithCancel(ctx)
	defer abandon()
	w, err := s.Create(ctx, key)
	if err != nil {
		return err
	}
	if err := write(w); err != nil {
		abandon()
		_ = w.Close() // reports only that it was abandoned
		return err
	}
	return w.Close()
}
