package peers

import (
	"context"
	"io/fs"

	"github.com/keybeat/keybeat/internal/analysis/pipeline"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/frames"
)

const (
	// Frames is how many frames of a day the comparison takes.
	Frames = 24
	// KeysPerDay is about the number of key-beats that pass 1 finds in a day.
	KeysPerDay = 8800
)

// Methods are those that sweep.
var Methods = []string{pipeline.Adaptive, pipeline.Kiranyaz}

// Points returns what a method clusters of each beat of a recording.
func Points(ctx context.Context, fsys fs.FS, file, method string) (ecg.Vectors, error) {
	o := pipeline.Defaults()
	o.Method, o.Suggest = method, pipeline.None
	p, err := pipeline.Prepare(ctx, fsys, file, o, nil, nil)
	if err != nil {
		return ecg.Vectors{}, err
	}
	return pipeline.Leading(p.Vectors, p.SweepDim), nil
}

// Sample returns n whole frames of the default size, evenly spread over the
// points, which must fill one at least.
func Sample(points ecg.Vectors, n int) []ecg.Vectors {
	whole := points.Len() / frames.DefaultSize
	sample := make([]ecg.Vectors, n)
	for i := range sample {
		start := (2*i + 1) * whole / (2 * n) * frames.DefaultSize
		sample[i] = points.Slice(start, start+frames.DefaultSize)
	}
	return sample
}

// Thin returns n of the points, evenly spread. They stand in for the key-beats
// of a longer record, and unlike those of a repeated day they all differ.
func Thin(points ecg.Vectors, n int) ecg.Vectors {
	rows := make([]int, n)
	for i := range rows {
		rows[i] = int(int64(i) * int64(points.Len()) / int64(n))
	}
	return points.Select(rows)
}
