package result

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"strconv"

	"github.com/keybeat/keybeat/internal/pipeline"
	"github.com/keybeat/keybeat/internal/report"
	"github.com/keybeat/keybeat/internal/trace"
	"github.com/keybeat/keybeat/internal/version"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/frames"
	"github.com/keybeat/keybeat/pkg/labels"
	"github.com/keybeat/keybeat/pkg/rhythm"
	"github.com/keybeat/keybeat/pkg/wfdb"
)

// A Sink stores what write produces as the file of that name.
type Sink func(name string, write func(io.Writer) error) error

// Fresh is a record as it leaves the pipeline, with its masters chosen and
// its vectors and signal stored.
type Fresh struct {
	Name    string
	Options pipeline.Options
	pipeline.Prepared
	VectorsChecksum uint32
	Trace           *trace.File
	StageSeconds    map[string]float64
}

// Write produces the remaining files of the folder, result.json last.
func (f Fresh) Write(sink Sink) error {
	beats := len(f.Timeline.Beats)
	meta := Meta{
		FormatVersion: FormatVersion, ProgramVersion: version.String(), Notice: notice,
		Record: f.Name, Options: f.Options, Inputs: f.Inputs,
		Recording: describe(f.Recording), BeatsFrom: f.BeatsFrom,
		Counts: Counts{Beats: beats, Frames: len(frames.Split(beats, f.Options.Frame)), KeyBeats: len(f.Keys), Masters: len(f.Masters)},
		// Empty lists, not null, for the scripts that read them.
		Gaps: append([]ecg.Gap{}, f.Timeline.Gaps...), Warnings: append([]string{}, f.Warnings...),
		StageSeconds: f.StageSeconds, Checksums: Checksums{Vectors: f.VectorsChecksum},
	}
	err := sink(AnalysisFile, func(w io.Writer) (err error) {
		meta.Checksums.Analysis, err = writeAnalysis(w, f.Record)
		return err
	})
	if err != nil {
		return err
	}
	_, err = writeArtifacts(sink, meta, f.Record, newLabelling(f.Record, pipeline.MethodOf(f.Options).Model.New(f.Record), answers{}), f.Trace)
	return err
}

// writeArtifacts writes every file that shows labels, and returns result.json.
// That comes last, so that it never vouches for files that were not written.
func writeArtifacts(sink Sink, meta Meta, r labels.Record, l *Labelling, signal *trace.File) (Meta, error) {
	masters := l.masters(r)
	mastersTable := mastersCSV(r.Timeline, masters)
	analysis := rhythm.Analyse(r.Timeline, l.Labels, rhythm.Clock(signal.Recording()))
	meta.Rhythm = analysis.Headline
	meta.Labels = LabelState{
		Source: l.State, Expert: len(l.Given), Unmatched: l.from.unmatched,
		LogBytes: l.from.logBytes, MastersSHA256: fmt.Sprintf("%x", sha256.Sum256(mastersTable)),
	}
	if !math.IsNaN(l.ErrorsLeft) {
		meta.Labels.ErrorsLeft = new(math.Round(l.ErrorsLeft*10) / 10)
	}

	for _, file := range []struct {
		name  string
		write func(io.Writer) error
	}{
		{BeatsFile, func(w io.Writer) error { return writeBeatsCSV(w, r.Timeline, l) }},
		{MastersFile, bytesWriter(mastersTable)},
		{meta.annotationFile(), func(w io.Writer) error { return writeAnnotations(w, r.Timeline, l) }},
		{ReportFile, func(w io.Writer) error { return report.Render(w, reportInput(meta, r, l, masters, analysis, signal)) }},
		{MetaFile, func(w io.Writer) error {
			e := json.NewEncoder(w)
			e.SetIndent("", "  ")
			return e.Encode(meta)
		}},
	} {
		if err := sink(file.name, file.write); err != nil {
			return meta, fmt.Errorf("writing %s: %w", file.name, err)
		}
	}
	return meta, nil
}

// Beats returns the position and label of every beat.
func (l *Labelling) Beats(t ecg.Timeline) []ecg.Beat {
	beats := make([]ecg.Beat, len(t.Beats))
	for i, sample := range t.Beats {
		beats[i] = ecg.Beat{Sample: sample, Label: l.Labels[i]}
	}
	return beats
}

func writeAnnotations(w io.Writer, t ecg.Timeline, l *Labelling) error {
	if l.State != Suggested {
		return wfdb.WriteBeatsAt(w, l.Beats(t), t.Hz)
	}
	// Each suggestion carries its mark, so that no excerpt passes for reviewed.
	all := make([]wfdb.Annotation, 1, 1+len(t.Beats))
	all[0] = wfdb.Annotation{Code: wfdb.CodeOf('"'), Aux: "## time resolution: " + strconv.FormatFloat(t.Hz, 'f', -1, 64)}
	for i, sample := range t.Beats {
		all = append(all, wfdb.Annotation{Sample: sample, Code: wfdb.CodeOf(byte(l.Labels[i])), Aux: Suggested})
	}
	return wfdb.WriteAnnotations(w, all)
}

func reportInput(meta Meta, r labels.Record, l *Labelling, masters []Master, analysis *rhythm.Analysis, signal *trace.File) report.Input {
	in := report.Input{
		Record: meta.Record, Method: meta.Options.Method, Version: meta.ProgramVersion, Warnings: meta.AllWarnings(),
		Timeline: r.Timeline, Trace: signal, Labels: l.Labels, Given: l.Given, FirstRound: len(r.Masters),
		ErrorsLeft: l.ErrorsLeft, Rhythm: analysis,
	}
	if meta.BeatsFrom != pipeline.Detect {
		in.BeatsFrom = meta.BeatsFrom
	}
	for _, m := range masters {
		if m.Beats > 0 {
			in.Masters = append(in.Masters, report.Master{Beat: m.Beat, Beats: m.Beats})
		}
	}
	return in
}
