package task

import (
	"context"
	"fmt"
	"io"
	"time"

	"github.com/keybeat/keybeat/internal/analysis/pipeline"
	"github.com/keybeat/keybeat/internal/analysis/stored"
	"github.com/keybeat/keybeat/internal/analysis/trace"
	"github.com/keybeat/keybeat/internal/reading/result"
	"github.com/keybeat/keybeat/pkg/frames"
	"github.com/keybeat/keybeat/pkg/kmeans"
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
	vectors := p.Vectors
	if p.VectorsBytes, err = put(ctx, a.objects, vectorsObject, func(w io.Writer) error { return stored.WriteVectors(w, vectors) }); err != nil {
		return Plan{}, err
	}
	p.Vectors.Data, p.Seconds = nil, a.seconds()
	if err := putValue(ctx, a.objects, preparedObject, p); err != nil || p.Clustered() {
		return Plan{}, err
	}
	err = putValue(ctx, a.objects, shapeObject, shape{vectors.Len(), vectors.Dim, p.SweepDim})
	return plan(len(frames.Split(vectors.Len(), a.Options.Frame)), a.Options, a.Sizing), err
}

func (a attempt) sweep(ctx context.Context) error {
	s, err := getValue[shape](ctx, a.objects, Prepare, 0, shapeObject)
	if err != nil {
		return err
	}
	all := frames.Split(s.Beats, a.Options.Frame)
	start, end := share(len(all), a.Shard, a.Plan.Sweep)
	first, last := all[start].Start, all[end-1].End

	offset := stored.RowOffset(first, s.Dim)
	r, err := a.objects.Open(ctx, Prepare, 0, vectorsObject, offset, stored.RowOffset(last, s.Dim)-offset)
	if err != nil {
		return err
	}
	defer r.Close()
	rows, err := stored.ReadRows(r, last-first, s.Dim)
	if err != nil {
		return err
	}

	var keys keyBeats
	if keys.Beats, keys.Points, err = pipeline.KeyBeats(ctx, pipeline.Leading(rows, s.SweepDim), start, a.Options); err != nil {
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
	best, err := pipeline.SweepKeys(ctx, keys.Points, a.Shard, a.Plan.Masters, a.Options)
	if err != nil {
		return err
	}
	return putValue(ctx, a.objects, bestObject, bestRun{best, a.seconds()})
}

func (a attempt) finish(ctx context.Context) error {
	p, err := getValue[prepared](ctx, a.objects, Prepare, 0, preparedObject)
	if err != nil {
		return err
	}
	seconds := map[string]float64{string(Prepare): p.Seconds}
	var keys []int
	var shares []kmeans.Result
	if !p.Clustered() {
		if keys, shares, err = a.gatherPasses(ctx, seconds); err != nil {
			return err
		}
	}
	analysis, err := a.analysis(ctx, p, keys, shares)
	if err != nil {
		return err
	}
	analysis.Manifest.StageSeconds = seconds
	return result.Write(func(name string, write func(io.Writer) error) error {
		seconds[string(Finish)] = a.seconds() // result.json comes last, and shows the time until then
		_, err := put(ctx, a.objects, ResultPrefix+name, write)
		return err
	}, analysis)
}

// gatherPasses returns the key-beats and the shares of pass 2, and notes the time of each pass.
func (a attempt) gatherPasses(ctx context.Context, seconds map[string]float64) ([]int, []kmeans.Result, error) {
	keys, err := a.allKeys(ctx)
	if err != nil {
		return nil, nil, err
	}
	seconds[string(Sweep)] = keys.Seconds
	shares := make([]kmeans.Result, a.Plan.Masters)
	for shard := range shares {
		best, err := getValue[bestRun](ctx, a.objects, Masters, shard, bestObject)
		if err != nil {
			return nil, nil, err
		}
		shares[shard] = best.Result
		seconds[string(Masters)] += best.Seconds
	}
	return keys.Beats, shares, nil
}

// analysis finishes a record, with the vectors and the signal that Prepare stored.
func (a attempt) analysis(ctx context.Context, p prepared, keys []int, shares []kmeans.Result) (*stored.Analysis, error) {
	r, err := a.objects.Open(ctx, Prepare, 0, vectorsObject, 0, -1)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	var checksum uint32
	if p.Vectors, checksum, err = stored.ReadVectors(r, p.VectorsBytes); err != nil {
		return nil, fmt.Errorf("reading %s: %w", vectorsObject, err)
	}
	if p.Record, err = pipeline.Finish(ctx, p.Record, a.Options, keys, shares...); err != nil {
		return nil, err
	}
	signal, err := trace.Open(preparedFile{ctx, a.objects, traceObject}, p.TraceBytes)
	if err != nil {
		return nil, fmt.Errorf("reading %s: %w", traceObject, err)
	}
	return stored.New(a.Record, a.Options, p.Prepared, signal, checksum)
}
