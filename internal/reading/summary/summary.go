// Package summary keeps summary.csv, which has a row for each record that was
// run or collected into a folder of results.
package summary

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"

	"github.com/keybeat/keybeat/internal/analysis/stored"
	"github.com/keybeat/keybeat/internal/reading/artifact"
	"github.com/keybeat/keybeat/internal/reading/labellog"
)

// The statuses of a record.
const (
	Done      = "done"
	Failed    = "failed"
	Pending   = "pending"
	Cancelled = "cancelled"
)

// An Outcome says what became of a record.
type Outcome struct {
	Record, Status, Cause string

	// unfetched is set if the record is done, but no folder was written for its result.
	unfetched *unfetched
}

type unfetched struct {
	line  line
	brief Brief
}

// A Brief is what a command tells of a record that is done.
type Brief struct {
	Record             string
	Findings, Warnings []string
	// Assessed is false of a result from a release that looked for no findings.
	Assessed bool
}

func briefOf(m artifact.Meta) Brief {
	return Brief{Record: m.Record, Findings: m.Findings, Warnings: m.AllWarnings(), Assessed: m.Priority != nil}
}

// WithoutFolder returns the outcome of a record that is done, whose row is to
// come from meta. It keeps no more of meta than that takes.
func WithoutFolder(record string, meta artifact.Meta) Outcome {
	meta.Record = record
	return Outcome{Record: record, Status: Done, unfetched: &unfetched{lineOf(RowOf(meta)), briefOf(meta)}}
}

// InFolder is false of an outcome WithoutFolder.
func (o Outcome) InFolder() bool { return o.unfetched == nil }

// Brief returns that of a record that is done, among the results in out.
func (o Outcome) Brief(out string) Brief {
	if o.unfetched != nil {
		return o.unfetched.brief
	}
	meta, _ := artifact.ReadMeta(Folder(out, o.Record)) // Update puts any error in the record's row
	meta.Record = o.Record
	return briefOf(meta)
}

// Folder returns the place of a record's folder below out.
func Folder(out, record string) string { return filepath.Join(out, filepath.FromSlash(record)) }

// A Row is a row of summary.csv, by column name.
type Row map[string]string

// Update writes these records' rows into out's summary.csv, and keeps the rows
// of any others. The figures come from the records' folders, except for an
// outcome WithoutFolder. Even that gives way to a folder that has labels.
func Update(out string, outcomes []Outcome) error {
	if err := os.MkdirAll(out, 0o777); err != nil {
		return err
	}
	return rewrite(out, func(table map[string]line, readErr error) bool {
		if readErr != nil { // it can be derived: start again from the folders
			names, _ := List(out)
			for _, name := range names {
				table[name] = lineOf(doneRow(out, name))
			}
		}
		for _, r := range outcomes {
			switch {
			case r.Status != Done:
				table[r.Record] = lineOf(Row{"record": r.Record, "status": r.Status, "cause": r.Cause})
			case r.unfetched != nil && !labellog.Exists(Folder(out, r.Record)):
				table[r.Record] = r.unfetched.line
			default:
				table[r.Record] = lineOf(doneRow(out, r.Record))
			}
		}
		return true
	})
}

func doneRow(out, record string) Row {
	meta, err := artifact.ReadMeta(Folder(out, record))
	if err != nil {
		return Row{"record": record, "status": Failed, "cause": err.Error()}
	}
	meta.Record = record
	return RowOf(meta)
}

// UpdateAbove rewrites a record's row, if its folder still lies below
// the summary.csv that it was written with. A copy elsewhere has none.
func UpdateAbove(dir string, meta artifact.Meta) error {
	dir, err := filepath.Abs(dir)
	if err != nil {
		return err
	}
	out, inPlace := strings.CutSuffix(dir, string(filepath.Separator)+filepath.FromSlash(meta.Record))
	if _, err := os.Stat(filepath.Join(out, artifact.SummaryFile)); !inPlace || errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return rewrite(out, func(table map[string]line, _ error) bool {
		if !table[meta.Record].done {
			return false
		}
		table[meta.Record] = lineOf(RowOf(meta))
		return true
	})
}

// CheckFetched returns an error for the user if dir holds no result, although
// a summary.csv above it shows its record as done.
func CheckFetched(dir string) error {
	if _, err := os.Stat(filepath.Join(dir, stored.ManifestFile)); !errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	out, err := filepath.Abs(dir)
	if err != nil {
		return err
	}
	for record, done := "", false; out != filepath.Dir(out); {
		out, record = filepath.Dir(out), path.Join(filepath.Base(out), record)
		// Most of the folders above have no table.
		_ = scan(out, func(row Row) { done = done || row["record"] == record && row["status"] == Done })
		if done {
			return fmt.Errorf("%s has a row in %s but no result, as 'keybeat collect --summary-only' leaves it: to review, label, sign or export the record, run it again or collect it without --summary-only", dir, artifact.SummaryFile)
		}
	}
	return nil
}
