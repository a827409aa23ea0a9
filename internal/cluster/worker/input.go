package worker

import (
	"context"
	"embed"
	"errors"
	"fmt"
	"io"
	"io/fs"

	"github.com/keybeat/keybeat/internal/cluster/store"
	"github.com/keybeat/keybeat/internal/cluster/task"
	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

// An input is a record's files on local disk: where they lie if that is on this
// machine, else as a copy.
type input struct {
	fs.FS
	// finish, which must be called once, gives up the files. differs says that they
	// had other times than the task lists. Its error is an unseenError.
	finish func() (differs bool, err error)
}

// An unseenError says that a file at a location is not as the coordinator listed it.
type unseenError struct{ error }

func (e unseenError) Unwrap() error { return e.error }

func (w *Worker) openInput(ctx context.Context, t *pb.Task) (input, error) {
	switch in := t.Input; {
	case in.Problem != "":
		return input{}, task.BadInput(errors.New(in.Problem))
	case w.InPlace != nil:
		return input{w.InPlace(in.Name), unchanged}, nil
	case in.Location == nil:
		return w.copyFiles(in.Files, func(dst io.Writer, f *pb.File) (bool, error) { return false, w.joinParts(ctx, dst, t.Folder, f) })
	}
	folder, err := store.OpenLocation(ctx, t.Input.Location)
	if err != nil {
		return input{}, unseenError{err}
	}
	if folder.Remote {
		defer folder.Close()
		return w.copyFiles(t.Input.Files, func(dst io.Writer, f *pb.File) (bool, error) { return download(dst, folder, f) })
	}
	if _, err := checkLocation(ctx, t.Input); err != nil {
		return input{}, errors.Join(err, folder.Close())
	}
	return input{folder.FS, func() (bool, error) {
		defer folder.Close()
		return checkLocation(ctx, t.Input) // a mount may have gone, or a file changed, while they were read
	}}, nil
}

func unchanged() (bool, error) { return false, nil }

// checkLocation opens each file that the coordinator could.
func checkLocation(ctx context.Context, in *pb.Input) (differs bool, _ error) {
	folder, err := store.OpenLocation(ctx, in.Location)
	if err != nil {
		return false, unseenError{err}
	}
	defer folder.Close()
	for _, f := range in.Files {
		if f.Modified == 0 || f.Forbidden {
			continue
		}
		file, otherTime, err := folder.Open(f)
		if err != nil {
			return false, unseenError{err}
		}
		_ = file.Close() // nothing was read
		differs = differs || otherTime
	}
	return differs, nil
}

func download(dst io.Writer, folder store.Folder, f *pb.File) (differs bool, err error) {
	if f.Forbidden || f.Modified == 0 {
		return false, nil
	}
	r, differs, err := folder.Open(f)
	if err != nil {
		return false, unseenError{err}
	}
	defer r.Close()
	_, err = io.Copy(dst, r)
	return differs, err
}

// copyFiles fills a new scratch folder.
func (w *Worker) copyFiles(files []*pb.File, fetch func(io.Writer, *pb.File) (differs bool, err error)) (input, error) {
	if len(files) == 0 {
		return input{embed.FS{}, unchanged}, nil // an empty file system
	}
	s, err := newScratch(w.Scratch)
	if err != nil {
		return input{}, err
	}
	copied, differs := copyFS{s.files.FS(), map[string]int64{}}, false
	for _, f := range files {
		if f.Forbidden {
			copied.forbidden[f.Name] = f.Size
		}
		err := s.write(f.Name, func(dst io.Writer) error {
			other, err := fetch(dst, f)
			differs = differs || other
			return err
		})
		if err != nil {
			s.remove()
			return input{}, fmt.Errorf("fetching %s: %w", f.Name, err)
		}
	}
	return input{copied, func() (bool, error) {
		s.remove()
		return differs, nil
	}}, nil
}

// A copyFS shows the files that nobody may read as the archive does: they are
// there, and cannot be opened. So they fail a record only if it needs them.
type copyFS struct {
	files     fs.FS
	forbidden map[string]int64 // with their sizes
}

func (c copyFS) Open(name string) (fs.File, error) {
	if _, forbidden := c.forbidden[name]; forbidden {
		return nil, &fs.PathError{Op: "open", Path: name, Err: fs.ErrPermission}
	}
	return c.files.Open(name)
}

func (c copyFS) Stat(name string) (fs.FileInfo, error) {
	info, err := fs.Stat(c.files, name)
	if size, forbidden := c.forbidden[name]; forbidden && err == nil {
		return sized{info, size}, nil
	}
	return info, err
}

type sized struct {
	fs.FileInfo
	size int64
}

func (s sized) Size() int64 { return s.size }
