package result

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/keybeat/keybeat/pkg/rhythm"
)

// The statuses of a record.
const (
	Done      = "done"
	Failed    = "failed"
	Pending   = "pending"
	Cancelled = "cancelled"
)

// A Row says what became of a record.
type Row struct{ Record, Status, Cause string }

// A SummaryRow is a row of summary.csv, by column name.
type SummaryRow map[string]string

// summaryColumns lists the columns: these, then the figures of the report.
func summaryColumns() []string {
	columns := []string{"record", "status", "cause", "method", "masters", "label_source", "expert_labels", "errors_left", "warnings"}
	for field := range reflect.TypeFor[rhythm.Headline]().Fields() {
		columns = append(columns, field.Tag.Get("json"))
	}
	return columns
}

// Summary returns the record's row of summary.csv.
func (m Meta) Summary() SummaryRow {
	row := SummaryRow{
		"record": m.Record, "status": Done, "method": m.Options.Method, "masters": strconv.Itoa(m.Counts.Masters),
		"label_source": m.Labels.Source, "expert_labels": strconv.Itoa(m.Labels.Expert),
		"errors_left": figure(reflect.ValueOf(m.Labels.ErrorsLeft)), "warnings": strings.Join(m.AllWarnings(), " | "),
	}
	for field, value := range reflect.ValueOf(m.Rhythm).Fields() {
		row[field.Tag.Get("json")] = figure(value)
	}
	return row
}

// AllWarnings returns those of the pipeline and those about the labels.
func (m Meta) AllWarnings() []string {
	if m.Labels.Unmatched == 0 {
		return m.Warnings
	}
	return append(slices.Clone(m.Warnings), fmt.Sprintf("%d expert labels in %s lie near no beat of this analysis, and are kept but not used", m.Labels.Unmatched, LogFile))
}

// figure formats a number or a pointer to one; nil is an empty cell.
func figure(v reflect.Value) string {
	switch v = reflect.Indirect(v); {
	case !v.IsValid():
		return ""
	case v.CanInt():
		return strconv.FormatInt(v.Int(), 10)
	}
	return strconv.FormatFloat(v.Float(), 'f', -1, 64)
}

// UpdateSummary writes these records' rows into out's summary.csv, and keeps
// the rows of any others. The figures come from the records' folders.
func UpdateSummary(out string, rows []Row) error {
	if err := os.MkdirAll(out, 0o777); err != nil {
		return err
	}
	return editSummary(out, func(table map[string]SummaryRow, readErr error) bool {
		if readErr != nil { // it can be derived: start again from the folders
			names, _ := List(out)
			for _, name := range names {
				table[name] = doneRow(out, name)
			}
		}
		for _, r := range rows {
			if table[r.Record] = (SummaryRow{"record": r.Record, "status": r.Status, "cause": r.Cause}); r.Status == Done {
				table[r.Record] = doneRow(out, r.Record)
			}
		}
		return true
	})
}

func doneRow(out, record string) SummaryRow {
	meta, err := ReadMeta(filepath.Join(out, filepath.FromSlash(record)))
	if err != nil {
		return SummaryRow{"record": record, "status": Failed, "cause": err.Error()}
	}
	meta.Record = record
	return meta.Summary()
}

// updateSummaryAbove rewrites a record's row, if its folder still lies below
// the summary.csv that it was written with. A copy elsewhere has none.
func updateSummaryAbove(dir string, meta Meta) error {
	dir, err := filepath.Abs(dir)
	if err != nil {
		return err
	}
	out, inPlace := strings.CutSuffix(dir, string(filepath.Separator)+filepath.FromSlash(meta.Record))
	if _, err := os.Stat(filepath.Join(out, SummaryFile)); !inPlace || errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return editSummary(out, func(table map[string]SummaryRow, _ error) bool {
		if table[meta.Record]["status"] != Done {
			return false
		}
		table[meta.Record] = meta.Summary()
		return true
	})
}

// editSummary rewrites the file if edit returns true. If the file could not
// be read, edit is told why and has an empty table.
func editSummary(out string, edit func(table map[string]SummaryRow, readErr error) bool) error {
	return locked(filepath.Join(out, summaryLockFile), func() error {
		rows, err := ReadSummary(out)
		table := make(map[string]SummaryRow, len(rows))
		for _, row := range rows {
			table[row["record"]] = row
		}
		if !edit(table, err) {
			return nil
		}
		return replaceFile(filepath.Join(out, SummaryFile), func(w io.Writer) error { return writeSummary(w, table) })
	})
}

func writeSummary(w io.Writer, table map[string]SummaryRow) error {
	columns := summaryColumns()
	lines := [][]string{columns}
	for _, record := range slices.Sorted(maps.Keys(table)) {
		cells := make([]string, len(columns))
		for i, column := range columns {
			cells[i] = table[record][column]
			if looksLikeFormula(cells[i]) {
				cells[i] = "'" + cells[i]
			}
		}
		lines = append(lines, cells)
	}
	return csv.NewWriter(w).WriteAll(lines)
}

// looksLikeFormula reports whether a spreadsheet would evaluate the cell. It
// looks past apostrophes, so that adding one can always be undone. No figure
// is negative, so only text is affected.
func looksLikeFormula(cell string) bool {
	cell = strings.TrimLeft(cell, "'")
	return cell != "" && strings.Contains("=+-@\t\r", cell[:1])
}

// ReadSummary returns the rows of out's summary.csv, as Keybeat wrote it.
func ReadSummary(out string) ([]SummaryRow, error) {
	file := filepath.Join(out, SummaryFile)
	data, err := os.ReadFile(file)
	if err != nil {
		return nil, err
	}
	lines, err := csv.NewReader(bytes.NewReader(bytes.TrimPrefix(data, []byte("\ufeff")))).ReadAll()
	if err == nil && (len(lines) == 0 || !slices.Contains(lines[0], "record") || !slices.Contains(lines[0], "status")) {
		err = errors.New("it lacks the columns record and status")
	}
	if err != nil {
		return nil, fmt.Errorf("%s cannot be read (%w): run or collect again to rewrite it", file, err)
	}
	rows := make([]SummaryRow, len(lines)-1)
	for i, cells := range lines[1:] {
		rows[i] = make(SummaryRow, len(cells))
		for c, cell := range cells {
			if looksLikeFormula(cell) {
				cell = strings.TrimPrefix(cell, "'")
			}
			rows[i][lines[0][c]] = cell
		}
	}
	return rows, nil
}

// List returns the records that have a folder below out, sorted, as
// slash-separated paths. If out is itself a record's folder, that is ".".
func List(out string) ([]string, error) {
	var records []string
	err := fs.WalkDir(os.DirFS(out), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.IsDir() {
			return err
		}
		if name != "." && strings.HasPrefix(entry.Name(), ".") {
			return fs.SkipDir
		}
		if _, err := os.Stat(filepath.Join(out, filepath.FromSlash(name), MetaFile)); err == nil {
			records = append(records, name)
			return fs.SkipDir
		}
		return nil
	})
	if err != nil {
		return nil, fmt.Errorf("listing the results in %s: %w", out, err)
	}
	slices.Sort(records)
	return records, nil
}
