// Package artifact writes the files that show a reading: the three tables, the
// annotation file, the report and result.json. They can always be written again.
package artifact

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"io"

	"github.com/keybeat/keybeat/internal/analysis/pipeline"
	"github.com/keybeat/keybeat/internal/analysis/stored"
	"github.com/keybeat/keybeat/internal/reading"
	"github.com/keybeat/keybeat/internal/reading/disk"
	"github.com/keybeat/keybeat/internal/reading/report"
)

// The artifacts of a record's folder, besides result.json and Meta.AnnotationFile.
const (
	BeatsFile    = "beats.csv"
	MastersFile  = "masters.csv"
	EpisodesFile = "episodes.csv"
	ReportFile   = "report.html"
	// SummaryFile is in the folder above the records. Package summary writes it.
	SummaryFile = "summary.csv"
)

// A Sink stores what write produces as the file of that name.
type Sink func(name string, write func(io.Writer) error) error

// Write writes every artifact of a record, and returns result.json. That comes
// last, so that it never vouches for files that were not written.
func Write(sink Sink, r *reading.Reading) (Meta, error) {
	mastersTable := mastersCSV(r.Analysis.Timeline, r.MasterList())
	meta := Meta{r.Analysis.Manifest, figuresOf(r)}
	meta.Labels.MastersSHA256 = fmt.Sprintf("%x", sha256.Sum256(mastersTable))

	for _, file := range []struct {
		name  string
		write func(io.Writer) error
	}{
		{BeatsFile, func(w io.Writer) error { return writeBeatsCSV(w, r) }},
		{MastersFile, disk.Bytes(mastersTable)},
		{EpisodesFile, disk.Bytes(episodesCSV(r))},
		{meta.AnnotationFile(), func(w io.Writer) error { return writeAnnotations(w, r) }},
		{ReportFile, func(w io.Writer) error { return report.Render(w, reportInput(meta, r)) }},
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

func reportInput(meta Meta, r *reading.Reading) report.Input {
	a := r.Analysis
	in := report.Input{
		Record: meta.Record, Method: meta.Options.Method, Version: meta.ProgramVersion, Warnings: meta.AllWarnings(),
		Timeline: r.Timeline, Trace: a.Trace, Labels: r.Labels, Taught: len(r.Given), Stated: r.Stated, FirstRound: len(a.Masters),
		Refined: a.Model.Refines && a.Suggestions != nil, ErrorsLeft: r.ShownErrors(),
		Families: r.Families(), VShapes: meta.EachVShape, Rhythm: r.Rhythm(), Markers: r.Markers(),
		Edits: r.Answers.Edits, Signed: r.Answers.Signed, Status: meta.ReviewStatus,
	}
	if meta.BeatsFrom != pipeline.Detect {
		in.BeatsFrom = meta.BeatsFrom
	}
	return in
}
