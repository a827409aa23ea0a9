package store

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"strings"
	"time"

	"gocloud.dev/blob"

	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

// A Folder is an open location.
type Folder struct {
	FS fs.FS
	io.Closer
	// Remote is true if reading goes over the network.
	Remote bool
}

// OpenLocation opens a folder below a root. No name or link leads out of the root.
func OpenLocation(ctx context.Context, l *pb.Location) (Folder, error) {
	u, err := parse(l.Root)
	if err != nil {
		return Folder{}, err
	}
	if u.Scheme != "file" {
		u.Path = path.Join("/", u.Path, l.Folder)
		bucket, _, err := openBucket(ctx, u)
		if err != nil {
			return Folder{}, err
		}
		return Folder{&bucketFS{ctx: ctx, bucket: bucket}, bucket, true}, nil
	}
	root, err := os.OpenRoot(localPath(u))
	if err != nil {
		return Folder{}, err
	}
	fsys, err := fs.Sub(root.FS(), l.Folder)
	if err != nil {
		return Folder{}, errors.Join(err, root.Close())
	}
	return Folder{FS: confined{fsys}, Closer: root}, nil
}

// Open opens a file that must have the size with which it was listed. A copy of an
// archive may have other times of change, so for those it only reports otherTime.
func (f Folder) Open(listed *pb.File) (_ fs.File, otherTime bool, _ error) {
	file, err := f.FS.Open(listed.Name)
	if err != nil {
		return nil, false, err
	}
	info, err := file.Stat()
	if err == nil && info.Size() != listed.Size {
		err = fmt.Errorf("%s has %d bytes, and had %d when it was listed", listed.Name, info.Size(), listed.Size)
	}
	if err != nil {
		return nil, false, errors.Join(err, file.Close())
	}
	// S3 lists a time more finely than it gives it with the object.
	return file, info.ModTime().Sub(time.Unix(0, listed.Modified)).Abs() >= time.Second, nil
}

// ReadsOthers reports whether some other file with the extension of this one can be
// opened. That tells a file which is out of reach from a folder which is. It looks at few.
func (f Folder) ReadsOthers(name string) (found bool) {
	const mostListed, mostOpened = 1000, 16
	listed, opened := 0, 0
	try := func(other string) (goOn bool) {
		if listed++; other != name && path.Ext(other) == path.Ext(name) {
			opened++
			if file, err := f.FS.Open(other); err == nil {
				found = file.Close() == nil
			}
		}
		return !found && listed < mostListed && opened < mostOpened
	}
	if b, ok := f.FS.(*bucketFS); ok {
		page, _, _ := b.bucket.ListPage(b.ctx, blob.FirstPageToken, mostListed, nil) // what cannot be listed is not read
		for _, o := range page {
			if !try(o.Key) {
				break
			}
		}
		return found
	}
	_ = fs.WalkDir(f.FS, ".", func(other string, e fs.DirEntry, err error) error { // as above
		if err == nil && e.Type().IsRegular() && !try(other) {
			return fs.SkipAll
		}
		return nil
	})
	return found
}

// confined makes a link out of the root a matter of permission, so that it
// costs one record and not the whole archive. Go exports no such error.
type confined struct{ fsys fs.FS }

func (c confined) Open(name string) (fs.File, error) {
	f, err := c.fsys.Open(name)
	return f, asRefusal(name, err)
}

func (c confined) Stat(name string) (fs.FileInfo, error) {
	info, err := fs.Stat(c.fsys, name)
	return info, asRefusal(name, err)
}

func asRefusal(name string, err error) error {
	if err == nil || !strings.HasSuffix(err.Error(), "path escapes from parent") {
		return err
	}
	return &fs.PathError{Op: "open", Path: name, Err: fmt.Errorf("%w: it is a link that is absolute or leads out of the allowed root", fs.ErrPermission)}
}
