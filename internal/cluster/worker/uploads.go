package worker

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/keybeat/keybeat/internal/cluster/store"
	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

// joinParts writes an uploaded file, and checks it.
func (w *Worker) joinParts(ctx context.Context, dst io.Writer, folder string, f *pb.File) error {
	for _, part := range f.Parts {
		r, err := w.Store.Read(ctx, store.PartKey(folder, part), 0, -1)
		if err != nil {
			return err
		}
		digest := sha256.New()
		_, err = io.Copy(io.MultiWriter(dst, digest), meteredReader{r, &w.meters.storeRead})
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
