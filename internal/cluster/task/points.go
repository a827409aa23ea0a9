package task

import (
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/sourcegraph/conc/iter"

	"github.com/keybeat/keybeat/internal/analysis/stored"
	"github.com/keybeat/keybeat/pkg/ecg"
)

// pointsObject has the columns of the vectors that the two passes cluster, in the
// format of vectors.bin. No later stage needs the others, which are the bulk.
const pointsObject = "points"

// putPoints stores nothing if the vectors have no other columns, as they then serve themselves.
func putPoints(ctx context.Context, objects Objects, vectors ecg.Vectors, sweepDim int) error {
	if sweepDim == vectors.Dim {
		return nil
	}
	_, err := put(ctx, objects, pointsObject, func(w io.Writer) error {
		_, err := stored.WriteLeading(w, vectors, sweepDim)
		return err
	})
	return err
}

func (s shape) pointsName() string {
	if s.SweepDim == s.Dim {
		return vectorsObject
	}
	return pointsObject
}

// points reads those of the beats from first up to last.
func (s shape) points(ctx context.Context, objects Objects, first, last int) (ecg.Vectors, error) {
	offset := stored.RowOffset(first, s.SweepDim)
	r, err := objects.Open(ctx, Prepare, 0, s.pointsName(), offset, stored.RowOffset(last, s.SweepDim)-offset)
	if err != nil {
		return ecg.Vectors{}, err
	}
	defer r.Close()
	return stored.ReadRows(r, last-first, s.SweepDim)
}

// checkVectors reads the end of the vectors, which may be all that any task reads of them.
// If they are lost, the record thus starts again, and does not fail when it is collected.
func (s shape) checkVectors(ctx context.Context, objects Objects) error {
	_, err := preparedFile{ctx, objects, vectorsObject}.ReadAt(make([]byte, 1), stored.RowOffset(s.Beats, s.Dim))
	return err
}

// paddedPoints returns the record's vectors with zeros after the points. A model insists
// on their width, but reads the other columns only to learn from an expert's answers.
func (s shape) paddedPoints(ctx context.Context, objects Objects) (ecg.Vectors, error) {
	r, err := objects.Open(ctx, Prepare, 0, s.pointsName(), 0, -1)
	if err != nil {
		return ecg.Vectors{}, err
	}
	defer r.Close()
	vectors := ecg.NewVectors(s.Beats, s.Dim)
	// The first touch of new memory costs several times the reading, and unlike that can be shared out.
	iter.ForEach(slices.Collect(slices.Chunk(vectors.Data, 1<<20)), func(part *[]float32) { clear(*part) })
	if err := stored.ReadLeading(vectors, r, s.SweepDim); err != nil {
		return ecg.Vectors{}, fmt.Errorf("reading %s: %w", s.pointsName(), err)
	}
	return vectors, nil
}
