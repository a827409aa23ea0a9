package result

import (
	"github.com/sourcegraph/conc/pool"

	"github.com/keybeat/keybeat/internal/analysis/stored"
	"github.com/keybeat/keybeat/internal/reading"
	"github.com/keybeat/keybeat/internal/reading/artifact"
)

// Write produces the files of a new analysis that its vectors and signal have
// left to write: analysis.bin, and the artifacts of a reading with no label.
func Write(sink artifact.Sink, a *stored.Analysis) error {
	var r *reading.Reading
	beside := pool.New().WithErrors()
	beside.Go(func() error { return sink(stored.AnalysisFile, a.Write) })
	beside.Go(func() error {
		r = reading.New(a, reading.Answers{}, a.Model.New(a.Record))
		return nil
	})
	if err := beside.Wait(); err != nil {
		return err
	}
	_, err := artifact.Write(sink, r)
	return err
}
