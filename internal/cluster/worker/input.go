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

// An input is a record's files on local disk: as a copy, or where they lie if that is on this machine.
type input struct {
	fs.FS
	// finish, which must be called once, gives up the files. differs says that the task
	// may have read something other than what it lists. Its error is an unseenError.
	finish func() (differs bool, err error)
}

// An unseenError says that a file at a location, or without a name the location
// itself, is not as the coordinator listed it.
type unseenError struct {
	error
	file string
}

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
		return input{}, unseenError{error: err}
	}
	files := t.Input.Files
	if folder.Remote {
		defer folder.Close()
		return w.copyFiles(files, func(dst io.Writer, f *pb.File) (bool, error) {
			return download(meteredWriter{dst, &w.meters.archiveRead}, folder, f)
		})
	}
	if _, err := checkFiles(folder, files); err != nil {
		return input{}, errors.Join(err, folder.Close())
	}
	copies := newMirror(ctx, meteredFS{folder.FS, &w.meters.archiveRead}, files, w.Scratch)
	view := newListedFS(copies, files)
	return input{view, func() (bool, error) {
		defer folder.Close()
		copies.remove()
		differs, err := checkFiles(folder, files) // a mount may have gone, or a file changed, while they were read
		return differs || view.strayed.Load(), err
	}}, nil
}

func unchanged() (bool, error) { return false, nil }

// checkFiles opens each file that the coordinator could.
func checkFiles(folder store.Folder, files []*pb.File) (differs bool, _ error) {
	for _, f := range files {
		otherTime, err := download(nil, folder, f)
		if err != nil {
			return false, err
		}
		differs = differs || otherTime
	}
	return differs, nil
}

// download only opens the file if dst is nil.
func download(dst io.Writer, folder store.Folder, f *pb.File) (otherTime bool, err error) {
	if f.Forbidden || f.Modified == 0 {
		return false, nil
	}
	r, otherTime, err := folder.Open(f)
	if err != nil {
		return false, unseenError{err, f.Name}
	}
	defer r.Close()
	if dst != nil {
		_, err = io.Copy(dst, r)
	}
	return otherTime, err
}

// copyFiles fills a new scratch folder.
func (w *Worker) copyFiles(files []*pb.File, fetch func(io.Writer, *pb.File) (otherTime bool, err error)) (input, error) {
	if len(files) == 0 {
		return input{embed.FS{}, unchanged}, nil // an empty file system
	}
	s, err := newScratch(w.Scratch)
	if err != nil {
		return input{}, err
	}
	differs := false
	for _, f := range files {
		err := s.write(f.Name, func(dst io.Writer) error {
			otherTime, err := fetch(dst, f)
			differs = differs || otherTime
			return err
		})
		if err != nil {
			s.remove()
			return input{}, fmt.Errorf("fetching %s: %w", f.Name, err)
		}
	}
	view := newListedFS(s.files.FS(), files)
	return input{view, func() (bool, error) {
		s.remove()
		return differs || view.strayed.Load(), nil
	}}, nil
}
