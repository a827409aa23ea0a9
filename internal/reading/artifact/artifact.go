// Package artifact writes the files that show a reading: the three tables, the
// annotation file, the report and result.json. They can always be written again.
package artifact

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"io"

	"github.com/sourcegraph/conc"
	"github.com/sourcegraph/conc/pool"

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

// A Sink stores what write produces as the file of that name. Calls may come at once.
type Sink func(name string, write func(io.Writer) error) error

// Write writes every artifact of a record, and returns result.json. That comes
// last, so that it never vouches for files that were not written.
func Write(sink Sink, r *reading.Reading) (Meta, error) {
	put := func(name string, write func(io.Writer) error) error {
		if err := sink(name, write); err != nil {
			return fmt.Errorf("writing %s: %w", name, err)
		}
		return nil
	}
	var figures Figures
	var mastersTable []byte
	meta := Meta{Manifest: r.Analysis.Manifest}
	writes := pool.New().WithErrors().WithFirstError()
	writes.Go(func() error { return put(BeatsFile, func(w io.Writer) error { return writeBeatsCSV(w, r) }) })
	writes.Go(func() error {
		mastersTable = mastersCSV(r.Analysis.Timeline, r.MasterList())
		return put(MastersFile, disk.Bytes(mastersTable))
	})
	writes.Go(func() error { return put(EpisodesFile, disk.Bytes(episodesCSV(r))) })
	writes.Go(func() error {
		return put(meta.AnnotationFile(), func(w io.Writer) error { return writeAnnotations(w, r) })
	})
	writes.Go(func() error {
		var families []reading.Family
		var beside conc.WaitGroup
		beside.Go(func() { families = r.Families() })
		figures = figuresOf(r)
		beside.Wait()
		return put(ReportFile, func(w io.Writer) error {
			return report.Render(w, reportInput(Meta{meta.Manifest, figures}, r, families))
		})
	})
	if err := writes.Wait(); err != nil {
		return meta, err
	}
	meta.Figures = figures
	meta.Labels.MastersSHA256 = fmt.Sprintf("%x", sha256.Sum256(mastersTable))
	return meta, put(stored.ManifestFile, func(w io.Writer) error {
		e := json.NewEncoder(w)
		e.SetIndent("", "  ")
		return e.Encode(meta)
	})
}

func reportInput(meta Meta, r *reading.Reading, families []reading.Family) report.Input {
	a := r.Analysis
	in := report.Input{
		Record: meta.Record, Method: meta.Options.Method, Version: meta.ProgramVersion, Warnings: meta.AllWarnings(),
		Timeline: r.Timeline, Trace: a.Trace, Labels: r.Labels, Taught: len(r.Given), Stated: r.Stated, FirstRound: len(a.Masters),
		Refined: a.Model.Refines && a.Suggestions != nil, ErrorsLeft: r.ShownErrors(),
		Families: families, VShapes: meta.EachVShape, Rhythm: r.Rhythm(), Markers: r.Markers(),
		Edits: r.Answers.Edits, Signed: r.Answers.Signed, Status: meta.ReviewStatus,
	}
	if meta.BeatsFrom != pipeline.Detect {
		in.BeatsFrom = meta.BeatsFrom
	}
	return in
}
