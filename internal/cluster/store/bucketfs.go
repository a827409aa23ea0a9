package store

import (
	"context"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"
	"time"

	"gocloud.dev/blob"
)

// bucketFS shows a bucket as a file system, from one listing. Go CDK's own asks
// the server at every Stat, calls all files irregular, and takes an outage for
// a missing file.
type bucketFS struct {
	ctx      context.Context
	bucket   *blob.Bucket
	infos    map[string]objectInfo
	children map[string][]fs.DirEntry
}

func (b *bucketFS) list() error {
	if b.infos != nil {
		return nil
	}
	infos, children := map[string]objectInfo{".": {name: ".", dir: true}}, map[string][]fs.DirEntry{}
	err := list(b.ctx, b.bucket, "", func(o *blob.ListObject) {
		info := objectInfo{name: o.Key, size: o.Size, modified: o.ModTime}
		for fs.ValidPath(info.name) && infos[info.name].name == "" {
			parent := path.Dir(info.name)
			infos[info.name], children[parent] = info, append(children[parent], fs.FileInfoToDirEntry(info))
			info = objectInfo{name: parent, dir: true}
		}
	})
	if err == nil {
		b.infos, b.children = infos, children
	}
	return err
}

func (b *bucketFS) Stat(name string) (fs.FileInfo, error) {
	if err := b.list(); err != nil {
		return nil, err
	}
	if info, ok := b.infos[name]; ok {
		return info, nil
	}
	return nil, &fs.PathError{Op: "stat", Path: name, Err: fs.ErrNotExist}
}

func (b *bucketFS) ReadDir(name string) ([]fs.DirEntry, error) {
	if _, err := b.Stat(name); err != nil {
		return nil, err
	}
	return slices.SortedFunc(slices.Values(b.children[name]), func(x, y fs.DirEntry) int { return strings.Compare(x.Name(), y.Name()) }), nil
}

// Open opens files only, and needs no listing.
func (b *bucketFS) Open(name string) (fs.File, error) {
	if !fs.ValidPath(name) {
		return nil, &fs.PathError{Op: "open", Path: name, Err: fs.ErrInvalid}
	}
	r, err := b.bucket.NewReader(b.ctx, name, &ReadOptions)
	if IsMissing(err) {
		return nil, &fs.PathError{Op: "open", Path: name, Err: fs.ErrNotExist}
	} else if err != nil {
		return nil, fmt.Errorf("reading from the archive: %w", err)
	}
	return objectFile{r, name}, nil
}

type objectFile struct {
	*blob.Reader
	name string
}

func (f objectFile) Stat() (fs.FileInfo, error) {
	return objectInfo{name: f.name, size: f.Size(), modified: f.ModTime()}, nil
}

type objectInfo struct {
	name     string
	size     int64
	modified time.Time
	dir      bool
}

func (i objectInfo) Name() string       { return path.Base(i.name) }
func (i objectInfo) Size() int64        { return i.size }
func (i objectInfo) ModTime() time.Time { return i.modified }
func (i objectInfo) IsDir() bool        { return i.dir }
func (i objectInfo) Sys() any           { return nil }

func (i objectInfo) Mode() fs.FileMode {
	if i.dir {
		return fs.ModeDir | 0o555
	}
	return 0o444
}
