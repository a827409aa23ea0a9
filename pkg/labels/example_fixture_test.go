package labels_test

import (
	"cmp"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"testing/fstest"

	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/internal/study/synth"
	"github.com/keybeat/keybeat/pkg/ecg"
)

// syntheticRecord returns the WFDB files of ten synthetic minutes, and an expert
// who gives the true label of the beat nearest to a sample.
func syntheticRecord(name string) (fs.FS, func(sample int64) ecg.Label) {
	spec := synth.Rhythm{Seconds: 600, PerMinute: 72, V: 0.06}.Spec(1, 250)
	dir := rt.Must(os.MkdirTemp("", "keybeat-example"))
	defer func() { rt.Must(0, os.RemoveAll(dir)) }()
	rt.Must(0, spec.Write(dir, name))
	folder := fstest.MapFS{}
	for _, file := range []string{name + ".hea", name + ".dat"} {
		folder[file] = &fstest.MapFile{Data: rt.Must(os.ReadFile(filepath.Join(dir, file)))}
	}
	return folder, func(sample int64) ecg.Label {
		distance := func(b ecg.Beat) int64 { return max(b.Sample-sample, sample-b.Sample) }
		return slices.MinFunc(spec.Beats, func(a, b ecg.Beat) int { return cmp.Compare(distance(a), distance(b)) }).Label
	}
}
