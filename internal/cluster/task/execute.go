package task

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"time"

	"github.com/sourcegraph/conc/pool"

	"github.com/keybeat/keybeat/internal/analysis/pipeline"
	"github.com/keybeat/keybeat/internal/analysis/stored"
	"github.com/keybeat/keybeat/pkg/frames"
)

const (
	traceObject   = ResultPrefix + stored.TraceFile
	vectorsObject = ResultPrefix + stored.VectorsFile
)

// Execute is the Executor that runs the pipeline.
func Execute(ctx context.Context, t Task, objects Objects) (Plan, error) {
	if err := t.Options.Validate(); err != nil {
		return Plan{}, BadInput(err)
	}
	a := attempt{t, objects, time.Now()}
	switch t.Stage {
	case Prepare:
		return a.prepare(ctx)
	case Sweep:
		return Plan{}, a.sweep(ctx)
	case Masters:
		return Plan{}, a.masters(ctx)
	case Finish:
		return Plan{}, a.finish(ctx)
	}
	return Plan{}, BadInput(fmt.Errorf("unknown stage %q", t.Stage))
}

type attempt struct {
	Task
	objects Objects
	started time.Time
}

func (a attempt) seconds() float64 { return time.Since(a.started).Seconds() }

func (a attempt) prepare(ctx context.Context) (Plan, error) {
	var p prepared
	var err error
	p.TraceBytes, err = put(ctx, a.objects, traceObject, func(w io.Writer) (err error) {
		var refused error
		p.Prepared, err = pipeline.PrepareWithin(ctx, a.Input, a.Path, a.Pieces, a.Options, a.Model, w, func(bytes int64) error {
			if a.Reserve != nil {
				refused = a.Reserve(bytes)
			}
			return refused
		})
		if err != nil && ctx.Err() == nil && refused == nil && !ofTheDisk(err) {
			return BadInput(err)
		}
		return err
	})
	if err != nil {
		return Plan{}, err
	}
	s := shape{Beats: p.Vectors.Len(), Dim: p.Vectors.Dim, SweepDim: cmp.Or(p.SweepDim, p.Vectors.Dim)}
	if err := a.putPrepared(ctx, p, s); err != nil || p.Clustered() {
		return Plan{}, err
	}
	return plan(len(frames.Split(s.Beats, a.Options.Frame)), a.Options, a.Sizing), nil
}

// putPrepared stores all that Prepare has made, but for the signal.
func (a attempt) putPrepared(ctx context.Context, p prepared, s shape) error {
	vectors := p.Vectors
	p.Vectors.Data = nil
	writes := pool.New().WithErrors().WithFirstError()
	writes.Go(func() error {
		_, err := put(ctx, a.objects, vectorsObject, func(w io.Writer) (err error) {
			s.VectorsChecksum, err = stored.WriteVectors(w, vectors)
			return err
		})
		return err
	})
	writes.Go(func() error { return putPoints(ctx, a.objects, vectors, s.SweepDim) })
	writes.Go(func() error {
		p.Chances, p.Suggestions = packSuggestions(p.Suggestions), nil
		return putValue(ctx, a.objects, preparedObject, p)
	})
	if err := writes.Wait(); err != nil {
		return err
	}
	s.Seconds = a.seconds()
	return putValue(ctx, a.objects, shapeObject, s)
}

func (a attempt) sweep(ctx context.Context) error {
	s, err := getValue[shape](ctx, a.objects, Prepare, 0, shapeObject)
	if err != nil {
		return err
	}
	all := frames.Split(s.Beats, a.Options.Frame)
	start, end := a.Sizing.frames(len(all), a.Shard, a.Plan.Sweep)
	points, err := s.points(ctx, a.objects, all[start].Start, all[end-1].End)
	if err != nil {
		return err
	}
	var keys keyBeats
	if keys.Beats, keys.Points.Vectors, err = pipeline.KeyBeats(ctx, points, start, a.Options); err != nil {
		return err
	}
	keys.Seconds = a.seconds()
	return putValue(ctx, a.objects, keysObject, keys)
}

// allKeys joins the outputs of pass 1.
func (a attempt) allKeys(ctx context.Context) (keyBeats, error) {
	var all keyBeats
	for shard := range a.Plan.Sweep {
		keys, err := getValue[keyBeats](ctx, a.objects, Sweep, shard, keysObject)
		if err != nil {
			return all, err
		}
		all.Beats = append(all.Beats, keys.Beats...)
		all.Points.Dim, all.Points.Data = keys.Points.Dim, append(all.Points.Data, keys.Points.Data...)
		all.Seconds += keys.Seconds
	}
	return all, nil
}

func (a attempt) masters(ctx context.Context) error {
	keys, err := a.allKeys(ctx)
	if err != nil {
		return err
	}
	best, err := pipeline.SweepKeys(ctx, keys.Points.Vectors, a.Shard, a.Plan.Masters, a.Options)
	if err != nil {
		return err
	}
	return putValue(ctx, a.objects, bestObject, bestRun{best, a.seconds()})
}
