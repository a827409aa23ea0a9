// Package stored holds the analysis of a record as a result folder keeps it:
// what the workers computed, which changes only when the record is run again.
// It knows nothing of labels. docs/results.md gives the formats.
package stored

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/keybeat/keybeat/internal/analysis/episode"
	"github.com/keybeat/keybeat/internal/analysis/pipeline"
	"github.com/keybeat/keybeat/internal/analysis/trace"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/labels"
	"github.com/keybeat/keybeat/pkg/rhythm"
)

// The files of an analysis.
const (
	AnalysisFile = "analysis.bin"
	VectorsFile  = "vectors.bin"
	TraceFile    = "signal.trace"
	// ManifestFile holds the Manifest, and beside it the figures of the reading.
	ManifestFile = "result.json"
)

// An Analysis must not be changed, and is safe for concurrent use.
type Analysis struct {
	Manifest Manifest
	labels.Record
	// Evidence is nil in a folder of version 1 or 2.
	Evidence *episode.Evidence
	// Features and Model are those that the manifest names.
	Features pipeline.FeatureSet
	Model    pipeline.Model
	// Trace is the signal, which can be read until Close.
	Trace *trace.File

	traceFile *os.File
	// atrial is what the evidence alone takes for fibrillation or flutter.
	atrial     []ecg.Span
	findAtrial sync.Once
}

// New returns the analysis of a record that has just left the pipeline, whose
// signal and vectors are stored already.
func New(name string, o pipeline.Options, p pipeline.Prepared, signal *trace.File, vectorsChecksum uint32) (*Analysis, error) {
	a := &Analysis{Manifest: newManifest(name, o, p), Record: p.Record, Evidence: p.Evidence, Trace: signal}
	a.Manifest.Checksums.Vectors = vectorsChecksum
	var err error
	if a.Features, a.Model, err = a.Manifest.named(); err != nil {
		return nil, err
	}
	return a, a.Features.Check(a.Vectors)
}

// Write writes the analysis.bin of a new analysis, and notes its checksum in the manifest.
func (a *Analysis) Write(w io.Writer) (err error) {
	a.Manifest.Checksums.Analysis, err = writeAnalysis(w, arrays{a.Record, a.Evidence})
	return err
}

// Open reads the analysis that m describes.
func Open(dir string, m Manifest) (*Analysis, error) {
	a := &Analysis{Manifest: m}
	var err error
	if a.Features, a.Model, err = m.named(); err != nil {
		return nil, fmt.Errorf("%s: %w", filepath.Join(dir, ManifestFile), err)
	}
	if err := CheckSignal(dir); err != nil {
		return nil, err
	}
	read, err := load(filepath.Join(dir, AnalysisFile), &m.Checksums.Analysis, readAnalysis)
	if err != nil {
		return nil, err
	}
	a.Record, a.Evidence = read.Record, read.evidence
	a.Timeline.Hz, a.Timeline.Samples, a.Timeline.Gaps = m.Recording.Hz, m.Recording.Samples, m.Gaps

	file := filepath.Join(dir, VectorsFile)
	if a.Vectors, err = load(file, &m.Checksums.Vectors, ReadVectors); err != nil {
		return nil, err
	}
	if a.Vectors.Len() != len(a.Timeline.Beats) {
		return nil, unusable(file, fmt.Errorf("it has %d rows for %d beats", a.Vectors.Len(), len(a.Timeline.Beats)))
	}
	if err := a.Features.Check(a.Vectors); err != nil {
		return nil, unusable(file, err)
	}
	if a.Trace, a.traceFile, err = openTrace(dir); err != nil {
		return nil, err
	}
	return a, nil
}

// Guess returns the label to offer the expert for a beat that a model gives this one. It is
// not S where the signal shows fibrillation or flutter, since the expert might just accept it.
func (a *Analysis) Guess(beat int, label ecg.Label) ecg.Label {
	if label.Class() != ecg.S || a.Evidence == nil {
		return label
	}
	a.findAtrial.Do(func() {
		af, flutter := a.Evidence.Atrial(a.Timeline, nil)
		a.atrial = episode.Union(episode.Spans(af), episode.Spans(flutter))
	})
	if sample := a.Timeline.Beats[beat]; episode.Overlaps(a.atrial, sample, sample+1) {
		return ecg.N.Label()
	}
	return label
}

// Clock returns the time of day at sample 0, or 0 if that is unknown or there is no signal.
func (a *Analysis) Clock() time.Duration {
	if a.Trace == nil {
		return 0
	}
	return rhythm.Clock(a.Trace.Recording())
}

// Close releases the signal of an analysis that was opened.
func (a *Analysis) Close() error { return a.traceFile.Close() }

// Salvage returns the rate, length and beats of the analysis in dir, as far as
// they can be read: m may be what is left of a damaged or missing manifest.
func Salvage(dir string, m Manifest) ecg.Timeline {
	t, checksum := ecg.Timeline{Hz: m.Recording.Hz, Samples: m.Recording.Samples}, &m.Checksums.Analysis
	if !(t.Hz > 0 && t.Samples > 0) {
		signal, file, err := openTrace(dir)
		if err != nil {
			return ecg.Timeline{}
		}
		defer file.Close()
		t.Hz, t.Samples, checksum = signal.Recording().Hz, signal.Recording().Samples, nil
	}
	if r, err := load(filepath.Join(dir, AnalysisFile), checksum, readAnalysis); err == nil {
		t.Beats = r.Timeline.Beats
	}
	return t
}
