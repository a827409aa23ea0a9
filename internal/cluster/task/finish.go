package task

import (
	"context"
	"fmt"
	"io"

	"github.com/sourcegraph/conc/pool"

	"github.com/keybeat/keybeat/internal/analysis/pipeline"
	"github.com/keybeat/keybeat/internal/analysis/stored"
	"github.com/keybeat/keybeat/internal/analysis/trace"
	"github.com/keybeat/keybeat/internal/reading/result"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/kmeans"
)

func (a attempt) finish(ctx context.Context) error {
	analysis, err := a.analysis(ctx)
	if err != nil {
		return err
	}
	return result.Write(func(name string, write func(io.Writer) error) error {
		if name == stored.ManifestFile { // it comes last, and shows the time until then
			analysis.Manifest.StageSeconds[string(Finish)] = a.seconds()
		}
		_, err := put(ctx, a.objects, ResultPrefix+name, write)
		return err
	}, analysis)
}

// analysis finishes a record, from what the earlier stages stored.
func (a attempt) analysis(ctx context.Context) (*stored.Analysis, error) {
	s, err := getValue[shape](ctx, a.objects, Prepare, 0, shapeObject)
	if err != nil {
		return nil, err
	}
	var (
		p       prepared
		vectors ecg.Vectors
		keys    []int
		shares  []kmeans.Result
	)
	seconds := map[string]float64{string(Prepare): s.Seconds}
	reads := pool.New().WithErrors().WithFirstError()
	reads.Go(func() (err error) {
		vectors, err = s.paddedPoints(ctx, a.objects)
		return err
	})
	reads.Go(func() error { return s.checkVectors(ctx, a.objects) })
	reads.Go(func() (err error) {
		if p, err = getValue[prepared](ctx, a.objects, Prepare, 0, preparedObject); err == nil && !p.Clustered() {
			keys, shares, err = a.gatherPasses(ctx, seconds)
		}
		return err
	})
	if err := reads.Wait(); err != nil {
		return nil, err
	}
	p.Vectors, p.Suggestions = vectors, p.Chances.suggestions()
	if p.Record, err = pipeline.Finish(ctx, p.Record, a.Options, keys, shares...); err != nil {
		return nil, err
	}
	signal, err := trace.Open(preparedFile{ctx, a.objects, traceObject}, p.TraceBytes)
	if err != nil {
		return nil, fmt.Errorf("reading %s: %w", traceObject, err)
	}
	analysis, err := stored.New(a.Record, a.Options, p.Prepared, signal, s.VectorsChecksum)
	if err != nil {
		return nil, err
	}
	analysis.Manifest.StageSeconds = seconds
	return analysis, nil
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
