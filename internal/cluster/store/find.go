package store

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"strings"

	"github.com/keybeat/keybeat/internal/analysis/archive"
	"github.com/keybeat/keybeat/internal/analysis/filename"
	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

// Find returns the recordings that a URL names: a folder, or a record with or without its
// extension. With join, those of each folder are one. It also returns a folder's skipped files.
func (roots Roots) Find(ctx context.Context, address string, join bool) ([]*pb.Input, []*pb.SkippedFile, error) {
	root, name, err := roots.below(address)
	if err != nil {
		return nil, nil, err
	}
	var skipped []archive.Skipped
	findIn := func(folder string, find func(*Finder) ([]archive.Entry, fs.FS, error)) ([]*pb.Input, error) {
		f, err := NewFinder(ctx, &pb.Location{Root: root.String(), Folder: folder})
		if err != nil {
			return nil, err
		}
		defer f.Close()
		entries, fsys, err := find(f)
		if join {
			entries = archive.Join(entries, path.Base(path.Join("/", root.Host, root.Path, folder)))
		}
		return f.inputs(fsys, entries), err
	}
	inputs, err := findIn(name, func(f *Finder) (entries []archive.Entry, _ fs.FS, err error) {
		entries, skipped, err = f.all()
		return entries, f.FS, err
	})
	for _, input := range inputs {
		input.WholeFolder = input.Pieces != nil
	}
	switch {
	case len(inputs) > 0 || err != nil:
	case len(skipped) > 0:
		return nil, nil, fmt.Errorf("no recording that Keybeat reads is there, and %s, such as %s: %s", archive.CountSkipped(len(skipped)), skipped[0].File, skipped[0].Reason)
	case name != ".":
		inputs, err = findIn(path.Dir(name), func(f *Finder) ([]archive.Entry, fs.FS, error) {
			base := path.Base(name)
			return f.near(base, false, func(t *archive.Tree) ([]archive.Entry, error) { return t.Named(base) })
		})
	}
	if len(inputs) == 0 && (err == nil || errors.Is(err, fs.ErrNotExist)) {
		return nil, nil, fmt.Errorf("no recording is there: %w", fs.ErrNotExist)
	}
	files := make([]*pb.SkippedFile, len(skipped))
	for i, s := range skipped {
		files[i] = &pb.SkippedFile{Url: strings.TrimSuffix(address, "/") + "/" + s.File, Reason: s.Reason}
	}
	return inputs, files, err
}

// A Finder lists the recordings at a location. Any number of goroutines may use it at once.
type Finder struct {
	Folder
	location *pb.Location
	whole    *archive.Tree
}

// NewFinder opens a location. Its listings show it as it is when they are first needed.
func NewFinder(ctx context.Context, l *pb.Location) (*Finder, error) {
	folder, err := OpenLocation(ctx, l)
	return &Finder{folder, l, archive.NewTree(folder.FS)}, err
}

// all returns nothing if the location is no folder.
func (f *Finder) all() ([]archive.Entry, []archive.Skipped, error) {
	if info, err := fs.Stat(f.FS, "."); errors.Is(err, fs.ErrNotExist) || err == nil && !info.IsDir() {
		return nil, nil, nil
	}
	return archive.List(f.FS)
}

// near runs find on no more of a bucket than the files that are named as this one is,
// unless that falls short. It also returns the view in which the entries were found.
func (f *Finder) near(name string, extensionless bool, find func(*archive.Tree) ([]archive.Entry, error)) ([]archive.Entry, fs.FS, error) {
	if bucket, ok := f.FS.(*bucketFS); ok {
		few := bucket.namedLike(name, extensionless)
		if err := few.list(); err != nil {
			return nil, nil, err
		}
		tree := archive.NewTree(few)
		if entries, err := find(tree); err != nil || len(entries) > 0 && !tree.Missed() {
			return entries, few, err
		}
		if err := bucket.list(); err != nil {
			return nil, nil, err
		}
	}
	entries, err := find(f.whole)
	return entries, f.FS, err
}

func (f *Finder) inputs(fsys fs.FS, entries []archive.Entry) (inputs []*pb.Input) {
	for _, e := range entries {
		input := &pb.Input{Name: e.Name, Path: e.Path, Pieces: e.Pieces, Location: f.location}
		for _, name := range e.Files {
			file := &pb.File{Name: name}
			if info, err := fs.Stat(fsys, name); err == nil { // else the record's own task says what is wrong
				file.Size, file.Modified = info.Size(), info.ModTime().UnixNano()
			}
			input.Files = append(input.Files, file)
		}
		inputs = append(inputs, input)
	}
	return inputs
}

// Again returns a record of this location with the files that it has now, and
// with a problem if it has gone. An error is one of the whole disk or bucket.
func (f *Finder) Again(was *pb.Input) (*pb.Input, error) {
	if was.Pieces != nil {
		return f.withPieces(was, was.Pieces)
	}
	entries, fsys, err := f.near(was.Path, filename.Extension(was.Path) == "", func(t *archive.Tree) ([]archive.Entry, error) { return []archive.Entry{t.Entry(was.Path)}, nil })
	if err != nil {
		return nil, err
	}
	now := f.inputs(fsys, entries)[0]
	now.Name = was.Name
	switch info, err := fs.Stat(fsys, now.Path); {
	case errors.Is(err, fs.ErrNotExist):
		return now, f.noteGone(now, now.Path)
	case err != nil && !filename.Unreadable(err):
		return nil, err
	case err == nil && info.IsDir():
		if _, err := fs.ReadDir(fsys, now.Path); err == nil {
			now.Problem = now.Path + ": this folder could not be listed when the job was submitted; submit the archive again"
		}
	}
	return now, nil
}

// noteGone gives a record the problem that a file is missing, unless the whole disk is.
func (f *Finder) noteGone(input *pb.Input, name string) error {
	if !f.Remote && !mounted(f.location) {
		return errors.New("the allowed root is empty")
	}
	input.Problem = name + ": it is not in the archive any more; put it back, and retry the job"
	return nil
}

// mounted tells a root on a disk from the empty folder that it is mounted on.
func mounted(l *pb.Location) bool {
	root, err := OpenLocation(context.Background(), &pb.Location{Root: l.Root, Folder: "."})
	if err != nil {
		return false
	}
	defer root.Close()
	entries, _ := fs.ReadDir(root.FS, ".") // what cannot be listed is as good as empty
	return len(entries) > 0
}

// MarkForbidden notes which of a record's files may not be read. Its error is
// about a file that cannot be read for another reason.
func (f *Finder) MarkForbidden(input *pb.Input) error {
	for _, file := range input.Files {
		opened, _, err := f.Open(file)
		if file.Forbidden = filename.Unreadable(err); err == nil {
			_ = opened.Close() // nothing was read
		} else if !file.Forbidden {
			return err
		}
	}
	return nil
}
