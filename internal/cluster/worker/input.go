package worker

import (
	"bytes"
	"context"
	"crypto/sha256"
	"embed"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"slices"

	"github.com/keybeat/keybeat/internal/cluster/store"
	"github.com/keybeat/keybeat/internal/cluster/task"
	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

// openInput returns a record's files on local disk: where they lie if that is
// on this machine, else as a copy that lasts until release.
func (w *Worker) openInput(ctx context.Context, t *pb.Task) (_ fs.FS, release func(), _ error) {
	switch input := t.Input; {
	case input.Problem != "":
		return nil, nil, task.BadInput(errors.New(input.Problem))
	case w.InPlace != nil:
		return w.InPlace(input.Name), func() {}, nil
	case input.Location == nil:
		return w.copyFiles(input.Files, func(dst io.Writer, f *pb.File) error { return w.joinParts(ctx, dst, t.Folder, f) })
	}
	folder, err := store.OpenLocation(ctx, t.Input.Location)
	if err != nil {
		return nil, nil, fmt.Errorf("worker %s cannot open the archive: %w", w.Name, err)
	}
	if !folder.Remote {
		return folder.FS, func() { _ = folder.Close() }, nil // it was only read
	}
	defer folder.Close()
	return w.copyFiles(t.Input.Files, func(dst io.Writer, f *pb.File) error {
		r, err := folder.FS.Open(f.Name)
		if errors.Is(err, fs.ErrNotExist) {
			return task.BadInput(err)
		} else if err != nil {
			return err
		}
		defer r.Close()
		_, err = io.Copy(dst, r)
		return err
	})
}

// copyFiles fills a new scratch folder.
func (w *Worker) copyFiles(files []*pb.File, fetch func(io.Writer, *pb.File) error) (_ fs.FS, release func(), _ error) {
	if len(files) == 0 {
		return embed.FS{}, func() {}, nil // an empty file system
	}
	dir, err := os.MkdirTemp(w.Scratch, "keybeat-")
	if err != nil {
		return nil, nil, fmt.Errorf("worker %s needs a --scratch that it can write to: %w", w.Name, err)
	}
	release = func() { _ = os.RemoveAll(dir) } // the task's outcome does not depend on it
	if err := fill(dir, files, fetch); err != nil {
		release()
		return nil, nil, err
	}
	return os.DirFS(dir), release, nil
}

func fill(dir string, files []*pb.File, fetch func(io.Writer, *pb.File) error) error {
	root, err := os.OpenRoot(dir) // no name can lead out of it
	if err != nil {
		return err
	}
	defer root.Close()
	for _, f := range files {
		if err := root.MkdirAll(path.Dir(f.Name), 0o700); err != nil {
			return err
		}
		dst, err := root.Create(f.Name)
		if err != nil {
			return err
		}
		if err := errors.Join(fetch(dst, f), dst.Close()); err != nil {
			return fmt.Errorf("fetching %s: %w", f.Name, err)
		}
	}
	return nil
}

// joinParts writes an uploaded file, and checks it.
func (w *Worker) joinParts(ctx context.Context, dst io.Writer, folder string, f *pb.File) error {
	for _, part := range f.Parts {
		r, err := w.Store.Read(ctx, store.PartKey(folder, part), 0, -1)
		if err != nil {
			return err
		}
		digest := sha256.New()
		_, err = io.Copy(io.MultiWriter(dst, digest), r)
		if err = errors.Join(err, r.Close()); err != nil {
			return err
		}
		if !bytes.Equal(digest.Sum(nil), part) {
			return errors.New("the upload is damaged in the store: submit it again with a new --request-id")
		}
	}
	return nil
}

// model is the last one fetched: most tasks in a row want the same.
type model struct {
	parts   [][]byte
	content []byte
}

func (w *Worker) fetchModel(ctx context.Context, t *pb.Task) ([]byte, error) {
	if t.Model == nil {
		return nil, nil
	}
	if m := w.model.Load(); m != nil && slices.EqualFunc(m.parts, t.Model.Parts, bytes.Equal) {
		return m.content, nil
	}
	content := bytes.NewBuffer(make([]byte, 0, t.Model.Size))
	if err := w.joinParts(ctx, content, t.Folder, t.Model); err != nil {
		return nil, fmt.Errorf("fetching the model: %w", err)
	}
	w.model.Store(&model{t.Model.Parts, content.Bytes()})
	return content.Bytes(), nil
}
