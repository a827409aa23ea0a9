// Package store keeps a cluster's objects in a folder or a bucket, and reads
// archives from the same kinds of place. file:// is built in; a program that
// needs s3:// imports the package s3 below this one.
package store

import (
	"cmp"
	"context"
	"errors"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"gocloud.dev/blob"
	"gocloud.dev/blob/fileblob"
)

// A Store holds objects, each of which appears whole or not at all.
type Store struct {
	bucket *blob.Bucket
	bulk   Bulk   // if it is a bucket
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
	bucket, bulk, err := openBucket(ctx, u)
	return &Store{bucket: bucket, bulk: bulk}, err
}

// OpenUnsynced opens a folder whose objects need not survive a loss of power.
func OpenUnsynced(dir string) (*Store, error) { return openFolder(dir, false) }

func openFolder(dir string, synced bool) (*Store, error) {
	bucket, err := fileblob.OpenBucket(dir, &fileblob.Options{CreateDir: true, DirFileMode: 0o770, NoTempDir: true, Metadata: fileblob.MetadataDontWrite})
	if err != nil {
		return nil, err
	}
	return &Store{bucket: bucket, dir: dir, synced: synced}, nil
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

// Close releases the store.
func (s *Store) Close() error { return s.bucket.Close() }

// Read reads length bytes (-1: all) of an object from offset.
func (s *Store) Read(ctx context.Context, key string, offset, length int64) (*blob.Reader, error) {
	r, err := s.bucket.NewRangeReader(ctx, key, offset, length, nil)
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

// Path returns the file of an object in a store that is a folder.
func (s *Store) Path(key string) string { return filepath.Join(s.dir, filepath.FromSlash(key)) }
