// Package store keeps a cluster's objects in a folder or a bucket, and reads
// archives from the same kinds of place. file:// is built in; a program that
// needs s3:// imports the package s3 below this one.
package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"gocloud.dev/blob"
	"gocloud.dev/blob/fileblob"
	"gocloud.dev/gcerrors"
)

// ReadOptions go with every read. Only a driver's init may set them.
var ReadOptions blob.ReaderOptions

// A Store holds objects, each of which appears whole or not at all.
type Store struct {
	bucket *blob.Bucket
	dir    string // if it is a folder
	synced bool
}

// Open opens file:///FOLDER, which is made if need be, or s3://BUCKET/PREFIX.
// A path without a scheme is a folder.
func Open(ctx context.Context, address string) (*Store, error) {
	if !strings.Contains(address, "://") {
		return openFolder(address, true)
	}
	u, err := parse(address)
	if err != nil {
		return nil, err
	}
	if u.Scheme == "file" {
		return openFolder(localPath(u), true)
	}
	bucket, err := openBucket(ctx, u)
	return &Store{bucket: bucket}, err
}

// OpenUnsynced opens a folder whose objects need not survive a loss of power.
func OpenUnsynced(dir string) (*Store, error) { return openFolder(dir, false) }

func openFolder(dir string, synced bool) (*Store, error) {
	bucket, err := fileblob.OpenBucket(dir, &fileblob.Options{CreateDir: true, DirFileMode: 0o770, NoTempDir: true, Metadata: fileblob.MetadataDontWrite})
	if err != nil {
		return nil, err
	}
	return &Store{bucket, dir, synced}, nil
}

// parse checks a URL. Its errors leave the URL out, in case it holds a secret.
func parse(address string) (*url.URL, error) {
	u, err := url.Parse(address)
	switch {
	case err != nil || u.Scheme != "file" && u.Scheme != "s3" || u.Scheme == "s3" && u.Host == "":
		return nil, errors.New("not a URL of the form file:///FOLDER or s3://BUCKET/PREFIX")
	case u.User != nil:
		return nil, errors.New("the URL holds credentials; set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY instead")
	case u.Scheme == "file" && (u.Host != "" && u.Host != "localhost" || u.Path == ""):
		return nil, errors.New("a file URL has three slashes and an absolute path, as in file:///var/lib/keybeat")
	}
	return u, nil
}

func localPath(u *url.URL) string {
	if drive := strings.TrimPrefix(u.Path, "/"); filepath.VolumeName(drive) != "" {
		return filepath.FromSlash(drive)
	}
	return filepath.FromSlash(u.Path)
}

// openBucket takes the URL's path as a prefix, which Go CDK would ignore.
func openBucket(ctx context.Context, u *url.URL) (*blob.Bucket, error) {
	bucket, err := blob.OpenBucket(ctx, u.String())
	if prefix := strings.Trim(u.Path, "/"); err == nil && prefix != "" {
		bucket = blob.PrefixedBucket(bucket, prefix+"/")
	}
	return bucket, err
}

// Close releases the store.
func (s *Store) Close() error { return s.bucket.Close() }

// Read reads length bytes (-1: all) of an object from offset.
func (s *Store) Read(ctx context.Context, key string, offset, length int64) (*blob.Reader, error) {
	r, err := s.bucket.NewRangeReader(ctx, key, offset, length, &ReadOptions)
	if err != nil {
		return nil, cmp.Or(s.checkFolder(), err)
	}
	return r, nil
}

// checkFolder tells a folder that has gone, as a volume may, from one that
// lacks an object. Writing would otherwise begin a second store in its place.
func (s *Store) checkFolder() error {
	if s.dir == "" {
		return nil
	}
	_, err := os.Stat(s.dir)
	return err
}

// IsMissing reports whether err says that an object does not exist.
func IsMissing(err error) bool { return gcerrors.Code(err) == gcerrors.NotFound }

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

// Path returns the file of an object in a store that is a folder.
func (s *Store) Path(key string) string { return filepath.Join(s.dir, filepath.FromSlash(key)) }

// List returns the keys in a folder of the store; prefix ends in a slash. In a
// bucket it includes those of the folders below.
func (s *Store) List(ctx context.Context, prefix string) ([]string, error) {
	var keys []string
	if s.dir != "" { // Go CDK walks the folder again for every page, and passes over errors
		entries, err := os.ReadDir(s.Path(prefix))
		for _, e := range entries {
			keys = append(keys, prefix+e.Name())
		}
		if errors.Is(err, os.ErrNotExist) {
			err = s.checkFolder()
		}
		return keys, err
	}
	err := list(ctx, s.bucket, prefix, func(o *blob.ListObject) { keys = append(keys, o.Key) })
	return keys, err
}

func list(ctx context.Context, bucket *blob.Bucket, prefix string, visit func(*blob.ListObject)) error {
	for objects := bucket.List(&blob.ListOptions{Prefix: prefix}); ; {
		o, err := objects.Next(ctx)
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		visit(o)
	}
}

// Delete removes those of the objects that exist.
func (s *Store) Delete(ctx context.Context, keys ...string) error {
	for _, key := range keys {
		if err := s.bucket.Delete(ctx, key); err != nil && !IsMissing(err) {
			return fmt.Errorf("deleting from the store: %w", err)
		}
	}
	return nil
}

// DeleteAll removes a folder of the store; prefix ends in a slash.
func (s *Store) DeleteAll(ctx context.Context, prefix string) error {
	if s.dir != "" {
		return cmp.Or(os.RemoveAll(s.Path(prefix)), s.checkFolder())
	}
	keys, err := s.List(ctx, prefix)
	if err != nil {
		return err
	}
	return s.Delete(ctx, keys...)
}
