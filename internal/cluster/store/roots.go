package store

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/url"
	"os"
	"path"
	"slices"
	"strings"

	"github.com/keybeat/keybeat/internal/analysis/archive"
	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

// ErrNotAllowed marks a URL that lies below none of the roots.
var ErrNotAllowed = errors.New("not below a root that the coordinator allows; see its --allow-root")

// Roots are the places from which submitters may have archives read.
type Roots []*url.URL

// ParseRoots takes URLs as Open does.
func ParseRoots(addresses []string) (Roots, error) {
	roots := make(Roots, len(addresses))
	for i, address := range addresses {
		var err error
		if roots[i], err = parse(address); err != nil {
			return nil, err
		}
	}
	return roots, nil
}

// below returns the root of a URL and its path from there. The endpoint and
// other settings are always the root's, never the submitter's.
func (roots Roots) below(address string) (*url.URL, string, error) {
	u, err := parse(address)
	if err != nil {
		return nil, "", err
	}
	if u.RawQuery != "" || u.Fragment != "" {
		return nil, "", errors.New("leave out what follows '?' or '#': the coordinator's --allow-root gives the settings")
	}
	folder := func(u *url.URL) string { return strings.TrimSuffix(path.Clean("/"+u.Path), "/") + "/" }
	for _, root := range roots {
		rest, ok := strings.CutPrefix(folder(u), folder(root))
		if ok && u.Scheme == root.Scheme && (u.Host == root.Host || u.Scheme == "file") {
			return root, path.Clean(rest), nil
		}
	}
	return nil, "", ErrNotAllowed
}

// Find returns the recordings that a URL names: a folder, or a record with or
// without its extension.
func (roots Roots) Find(ctx context.Context, address string) ([]*pb.Input, error) {
	root, name, err := roots.below(address)
	if err != nil {
		return nil, err
	}
	inputs, err := find(ctx, root, name, func(archive.Entry) bool { return true })
	if len(inputs) == 0 && name != "." {
		base := path.Base(name)
		inputs, err = find(ctx, root, path.Dir(name), func(e archive.Entry) bool {
			return e.Path == base || e.Name == base || e.Name+path.Ext(base) == base && slices.Contains(e.Files, base)
		})
	}
	if len(inputs) == 0 && (err == nil || errors.Is(err, fs.ErrNotExist)) {
		return nil, fmt.Errorf("no recording is there: %w", fs.ErrNotExist)
	}
	return inputs, err
}

func find(ctx context.Context, root *url.URL, folder string, wanted func(archive.Entry) bool) ([]*pb.Input, error) {
	location := &pb.Location{Root: root.String(), Folder: folder}
	fsys, err := OpenLocation(ctx, location)
	if err != nil {
		return nil, err
	}
	defer fsys.Close()
	entries, err := archive.Find(fsys.FS)
	var inputs []*pb.Input
	for _, e := range slices.DeleteFunc(entries, func(e archive.Entry) bool { return !wanted(e) }) {
		input := &pb.Input{Name: e.Name, Path: e.Path, Location: location}
		for _, name := range e.Files {
			f := &pb.File{Name: name}
			if info, err := fs.Stat(fsys.FS, name); err == nil { // else the record's own task says what is wrong
				f.Size, f.Modified = info.Size(), info.ModTime().UnixNano()
			}
			input.Files = append(input.Files, f)
		}
		inputs = append(inputs, input)
	}
	return inputs, err
}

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
		bucket, err := openBucket(ctx, u)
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
