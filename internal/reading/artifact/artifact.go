// Package artifact writes the files that show a reading: the two tables, the
// annotation file, the report and result.json. They can always be written again.
package artifact

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"strconv"

	"github.com/keybeat/keybeat/internal/analysis/pipeline"
	"github.com/keybeat/keybeat/internal/analysis/stored"
	"github.com/keybeat/keybeat/internal/reading"
	"github.com/keybeat/keybeat/internal/reading/disk"
	"github.com/keybeat/keybeat/internal/reading/report"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/wfdb"
)

// The artifacts of a record's folder, besides result.json and Meta.AnnotationFile.
const (
	BeatsFile   = "beats.csv"
	MastersFile = "masters.csv"
	ReportFile  = "report.html"
	// SummaryFile is in the folder above the records. Package summary writes it.
	SummaryFile = "summary.csv"
)

// A Sink stores what write produces as the file of that name.
type Sink func(name string, write func(io.Writer) error) error

// Write writes every artifact of a record, and returns result.json. That comes
// last, so that it never vouches for files that were not written.
func Write(sink Sink, r *reading.Reading) (Meta, error) {
	masters := r.MasterList()
	mastersTable := mastersCSV(r.Analysis.Timeline, masters)
	meta := Meta{r.Analysis.Manifest, Figures{Rhythm: r.Rhythm().Headline, Labels: LabelState{
		Source: r.State, Expert: len(r.Given), Unmatched: r.Answers.Unmatched,
		LogBytes: r.Answers.LogBytes, MastersSHA256: fmt.Sprintf("%x", sha256.Sum256(mastersTable)),
	}}}
	if shapes, known := r.VShapes(); known {
		meta.VShapes = &shapes
	}
	if !math.IsNaN(r.ErrorsLeft) {
		meta.Labels.ErrorsLeft = new(math.Round(r.ErrorsLeft*10) / 10)
	}

	for _, file := range []struct {
		name  string
		write func(io.Writer) error
	}{
		{BeatsFile, func(w io.Writer) error { return writeBeatsCSV(w, r) }},
		{MastersFile, disk.Bytes(mastersTable)},
		{meta.AnnotationFile(), func(w io.Writer) error { return writeAnnotations(w, r) }},
		{ReportFile, func(w io.Writer) error { return report.Render(w, reportInput(meta, r, masters)) }},
		{stored.ManifestFile, func(w io.Writer) error {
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

func writeAnnotations(w io.Writer, r *reading.Reading) error {
	t := r.Analysis.Timeline
	// Each suggestion carries its mark, so that no excerpt passes for reviewed.
	all, marked := make([]wfdb.Annotation, 1, 1+len(t.Beats)), false
	all[0] = wfdb.Annotation{Code: wfdb.CodeOf('"'), Aux: "## time resolution: " + strconv.FormatFloat(t.Hz, 'f', -1, 64)}
	for i, sample := range t.Beats {
		a := wfdb.Annotation{Sample: sample, Code: wfdb.CodeOf(byte(r.Labels[i]))}
		if r.Labels[i].Class() == ecg.X {
			a.Code = wfdb.CodeOf('|')
		}
		if r.Source(i) == reading.Suggested {
			a.Aux, marked = reading.Suggested, true
		}
		all = append(all, a)
	}
	if !marked {
		return wfdb.WriteBeatsAt(w, r.Beats(), t.Hz)
	}
	return wfdb.WriteAnnotations(w, all)
}

func reportInput(meta Meta, r *reading.Reading, masters []reading.Master) report.Input {
	a := r.Analysis
	in := report.Input{
		Record: meta.Record, Method: meta.Options.Method, Version: meta.ProgramVersion, Warnings: meta.AllWarnings(),
		Timeline: a.Timeline, Trace: a.Trace, Labels: r.Labels, Given: r.Given, FirstRound: len(a.Masters),
		Refined: a.Model.Refines && a.Suggestions != nil, VShapes: meta.VShapes,
		ErrorsLeft: r.ErrorsLeft, Rhythm: r.Rhythm(),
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
