// Package pipeline is the method. The four functions of this file are its
// stages, in order, and are what workers run: package task adds only the
// reading and writing of objects between them. Each is a pure function of its
// input, the options and the seed.
package pipeline

import (
	"context"
	"io"
	"io/fs"

	"github.com/keybeat/keybeat/internal/analysis/family"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/frames"
	"github.com/keybeat/keybeat/pkg/kmeans"
	"github.com/keybeat/keybeat/pkg/labels"
)

// Prepare reads a recording twice. The first reading finds its beats, gaps and VF,
// and stores the signal in signalCopy unless that is nil. The second gives each beat
// a feature vector, a suggested class and the evidence of the atria's rhythm.
func Prepare(ctx context.Context, fsys fs.FS, file string, o Options, model []byte, signalCopy io.Writer) (Prepared, error) {
	return PrepareWithin(ctx, fsys, file, nil, o, model, signalCopy, func(int64) error { return nil })
}

// PrepareWithin is Prepare that asks reserve, between the readings, for the memory of the rest.
// With pieces, file is the folder that holds the recordings of those names, which are joined.
func PrepareWithin(ctx context.Context, fsys fs.FS, file string, pieces []string, o Options, model []byte, signalCopy io.Writer, reserve func(bytes int64) error) (Prepared, error) {
	s, err := newSource(ctx, fsys, file, pieces, o)
	if err != nil {
		return Prepared{}, err
	}
	p, err := s.locate(ctx, signalCopy)
	if err == nil {
		err = reserve(expectedMemory(p))
	}
	if err != nil {
		return p, err
	}
	return s.describe(ctx, p, model)
}

// KeyBeats is pass 1 on the points of a run of frames that starts with frame
// number first. It returns the key-beats' numbers in the record, and their points.
func KeyBeats(ctx context.Context, points ecg.Vectors, first int, o Options) ([]int, ecg.Vectors, error) {
	var rows, beats []int
	for i, frame := range frames.Split(points.Len(), o.Frame) {
		best, err := SweepFrame(ctx, points.Slice(frame.Start, frame.End), first+i, o)
		if err != nil {
			return nil, ecg.Vectors{}, err
		}
		for _, key := range best.Keys {
			rows, beats = append(rows, frame.Start+key), append(beats, (first+i)*o.Frame+key)
		}
	}
	return beats, points.Select(rows), nil
}

// SweepKeys is one of parts shares of pass 2, on the points of all key-beats.
func SweepKeys(ctx context.Context, points ecg.Vectors, part, parts int, o Options) (kmeans.Result, error) {
	return kmeans.Sweep(ctx, points, kmeans.Options{
		Ks: MasterKs(o), Runs: o.Runs, Alpha: o.Alpha, Seed: o.Seed, Frame: -1, Part: part, Parts: parts,
	})
}

// Finish completes a record with the key-beats of pass 1, the masters of the best
// share of pass 2, and the shape families. The method's Model then asks about the
// masters. A record that is Clustered has neither keys nor shares to add.
func Finish(ctx context.Context, r labels.Record, o Options, keys []int, shares ...kmeans.Result) (_ labels.Record, err error) {
	if len(r.Timeline.Beats) == 0 {
		return r, nil
	}
	if keys != nil {
		r.Keys, r.Masters = keys, nil
		for _, row := range kmeans.Best(shares...).Keys {
			r.Masters = append(r.Masters, keys[row])
		}
	}
	r.Families, err = family.Find(ctx, r, MethodOf(o).Features.Shape(r.Vectors), o.Runs, o.Seed)
	return r, err
}
