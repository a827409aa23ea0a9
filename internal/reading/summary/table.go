package summary

import (
	"bufio"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/keybeat/keybeat/internal/reading/artifact"
	"github.com/keybeat/keybeat/internal/reading/disk"
)

const lockFile = ".summary.lock"

var header = sync.OnceValue(columnNames)

// A line is a row as the file has it, which takes a tenth of the memory of a Row.
type line struct {
	text string
	done bool
}

func lineOf(row Row) line {
	cells := make([]string, len(header()))
	for i, column := range header() {
		cells[i] = row[column]
		if slices.Contains(textColumns, column) && looksLikeFormula(cells[i]) {
			cells[i] = "'" + cells[i]
		}
	}
	return line{encode(cells), row["status"] == Done}
}

func encode(cells []string) string {
	var text strings.Builder
	_ = csv.NewWriter(&text).WriteAll([][]string{cells}) // a Builder does not fail
	return text.String()
}

// looksLikeFormula reports whether a spreadsheet would evaluate a cell of text. It
// looks past apostrophes, so that adding one can always be undone.
func looksLikeFormula(cell string) bool {
	cell = strings.TrimLeft(cell, "'")
	return cell != "" && strings.Contains("=+-@\t\r", cell[:1])
}

// rewrite rewrites the file if edit returns true. If the file could not
// be read, edit is told why and has an empty table.
func rewrite(out string, edit func(table map[string]line, readErr error) bool) error {
	return disk.Locked(filepath.Join(out, lockFile), func() error {
		table := map[string]line{}
		// The clone lets go of the line that the name was cut from.
		err := scan(out, func(row Row) { table[strings.Clone(row["record"])] = lineOf(row) })
		if err != nil {
			clear(table)
		}
		if !edit(table, err) {
			return nil
		}
		return disk.Replace(filepath.Join(out, artifact.SummaryFile), func(w io.Writer) error { return write(w, table) })
	})
}

func write(w io.Writer, table map[string]line) error {
	_, err := io.WriteString(w, encode(header()))
	for _, record := range slices.Sorted(maps.Keys(table)) {
		if err == nil {
			_, err = io.WriteString(w, table[record].text)
		}
	}
	return err
}

// Read returns the rows of out's summary.csv, as Keybeat wrote it.
func Read(out string) ([]Row, error) {
	var rows []Row
	if err := scan(out, func(row Row) { rows = append(rows, maps.Clone(row)) }); err != nil {
		return nil, err
	}
	return rows, nil
}

// scan visits the rows of out's summary.csv. It uses one Row for all of them.
func scan(out string, visit func(Row)) error {
	file := filepath.Join(out, artifact.SummaryFile)
	f, err := os.Open(file)
	if err != nil {
		return err
	}
	defer f.Close()
	text := bufio.NewReader(f)
	if first, _, err := text.ReadRune(); err == nil && first != '\ufeff' {
		_ = text.UnreadRune() // cannot fail after ReadRune
	}
	lines := csv.NewReader(text)
	columns, err := lines.Read()
	if errors.Is(err, io.EOF) || err == nil && (!slices.Contains(columns, "record") || !slices.Contains(columns, "status")) {
		err = errors.New("it lacks the columns record and status")
	}
	for row := (Row{}); err == nil; {
		var cells []string
		if cells, err = lines.Read(); err != nil {
			break
		}
		for c, cell := range cells {
			if looksLikeFormula(cell) {
				cell = strings.TrimPrefix(cell, "'")
			}
			row[columns[c]] = cell
		}
		visit(row)
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return fmt.Errorf("%s cannot be read (%w): run or collect again to rewrite it", file, err)
}
