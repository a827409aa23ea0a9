package store

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io"
	"io/fs"
	"path"
	"slices"
	"strings"
	"sync"
	"time"

	"gocloud.dev/blob"

	"github.com/keybeat/keybeat/internal/analysis/filename"
)

// bucketFS shows a bucket as a file system, from one listing. Go CDK's own asks
// the server at every Stat, calls all files irregular, and takes an outage for
// a missing file.
type bucketFS struct {
	ctx    context.Context
	bucket *blob.Bucket
	// starts, if set, hides all objects but those whose names start with one of these.
	starts []string

	listing  sync.Once
	err      error
	infos    map[string]objectInfo
	children map[string][]fs.DirEntry

	// recent holds small objects, since telling a file's format opens it several times.
	mu     sync.Mutex
	recent []smallObject
}

// Bounds on recent.
const recentObjects, maxRecentBytes = 128, 256 << 10

// namedLike returns a view of the files that differ from this one in their
// extension, and in the letter cases in which annotation files are looked for.
func (b *bucketFS) namedLike(name string, extensionless bool) *bucketFS {
	dir, base := path.Split(name)
	start := filename.Stem(base) + "."
	starts := []string{dir + start, dir + strings.ToLower(start), dir + strings.ToUpper(start)}
	if extensionless {
		starts = append(starts, name)
	}
	slices.Sort(starts)
	return &bucketFS{ctx: b.ctx, bucket: b.bucket, starts: slices.Compact(starts)}
}

func (b *bucketFS) list() error {
	b.listing.Do(func() {
		b.infos, b.children = map[string]objectInfo{".": {name: ".", dir: true}}, map[string][]fs.DirEntry{}
		if b.starts == nil {
			b.err = list(b.ctx, b.bucket, blob.ListOptions{}, b.add)
		}
		for _, start := range b.starts {
			b.err = cmp.Or(b.err, list(b.ctx, b.bucket, blob.ListOptions{Prefix: start, Delimiter: "/"}, b.add))
		}
	})
	return b.err
}

func (b *bucketFS) add(o *blob.ListObject) {
	info := objectInfo{name: o.Key, size: o.Size, modified: o.ModTime}
	for fs.ValidPath(info.name) && !b.has(info.name) {
		parent := path.Dir(info.name)
		b.infos[info.name], b.children[parent] = info, append(b.children[parent], fs.FileInfoToDirEntry(info))
		info = objectInfo{name: parent, dir: true}
	}
}

func (b *bucketFS) has(name string) bool { return b.infos[name].name != "" }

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
	if o, ok := b.recall(name); ok {
		return o.open(), nil
	}
	r, err := b.bucket.NewReader(b.ctx, name, nil)
	switch {
	case IsMissing(err):
		return nil, &fs.PathError{Op: "open", Path: name, Err: fs.ErrNotExist}
	case isForbidden(err):
		return nil, &fs.PathError{Op: "open", Path: name, Err: fs.ErrPermission}
	case err != nil:
		return nil, fmt.Errorf("reading from the archive: %w", err)
	}
	o := smallObject{info: objectInfo{name: name, size: r.Size(), modified: r.ModTime()}}
	if r.Size() > maxRecentBytes {
		return objectFile{r, r, o.info}, nil
	}
	defer r.Close()
	o.content = make([]byte, r.Size())
	if _, err := io.ReadFull(r, o.content); err != nil {
		return nil, fmt.Errorf("reading from the archive: %w", err)
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	b.recent = append(b.recent[max(len(b.recent)+1-recentObjects, 0):], o)
	return o.open(), nil
}

func (b *bucketFS) recall(name string) (smallObject, bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if i := slices.IndexFunc(b.recent, func(o smallObject) bool { return o.info.name == name }); i >= 0 {
		return b.recent[i], true
	}
	return smallObject{}, false
}

type smallObject struct {
	info    objectInfo
	content []byte
}

func (o smallObject) open() fs.File {
	return objectFile{bytes.NewReader(o.content), io.NopCloser(nil), o.info}
}

type objectFile struct {
	io.ReadSeeker
	io.Closer
	info objectInfo
}

func (f objectFile) Stat() (fs.FileInfo, error) { return f.info, nil }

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
