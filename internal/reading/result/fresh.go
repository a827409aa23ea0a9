package result

import (
	"github.com/keybeat/keybeat/internal/analysis/stored"
	"github.com/keybeat/keybeat/internal/reading"
	"github.com/keybeat/keybeat/internal/reading/artifact"
)

// Write produces the files of a new analysis that its vectors and signal have
// left to write: analysis.bin, and the artifacts of a reading with no label.
func Write(sink artifact.Sink, a *stored.Analysis) error {
	if err := sink(stored.AnalysisFile, a.Write); err != nil {
		return err
	}
	_, err := artifact.Write(sink, reading.New(a, reading.Answers{}, a.Model.New(a.Record)))
	return err
}
