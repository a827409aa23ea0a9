// Package inmemory runs the pipeline on a signal whose beats are known, with
// no cluster and no files, for studies that analyse many variants of a record.
package inmemory

import (
	"context"

	"github.com/keybeat/keybeat/internal/analysis/pipeline"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/labels"
)

// Analyse gives what the workers would, on one goroutine. A test of package
// task holds the two to the same masters.
func Analyse(ctx context.Context, signal ecg.Reader, t ecg.Timeline, o pipeline.Options) (labels.Record, error) {
	d, err := pipeline.Describe(ctx, signal, t, o, nil)
	if err != nil || d.Clustered() {
		return d.Record, err
	}
	keys, points, err := pipeline.KeyBeats(ctx, pipeline.Leading(d.Vectors, d.SweepDim), 0, o)
	if err != nil {
		return d.Record, err
	}
	best, err := pipeline.SweepKeys(ctx, points, 0, 1, o)
	return pipeline.Finish(d.Record, keys, best), err
}
