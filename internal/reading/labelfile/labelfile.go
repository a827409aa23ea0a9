// Package labelfile reads the tables that users hand in, after any
// spreadsheet has saved them: labels, edits and feature vectors.
package labelfile

import (
	"errors"
	"fmt"
	"io"

	"github.com/keybeat/keybeat/pkg/delimited"
	"github.com/keybeat/keybeat/pkg/ecg"
)

// A Row is a label for the beat at a sample, and the line that gives it.
type Row struct {
	Line   int
	Sample int64
	Label  ecg.Label
}

// Read returns the labelled rows of a table with the columns "sample" and
// "label", in the file's order and each sample once. Rows with an empty label
// are skipped. On any fault it returns no rows, and an error that starts with
// name and gives the line.
func Read(r io.Reader, name string) ([]Row, error) {
	rows, err := read(r)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return rows, nil
}

func read(r io.Reader) ([]Row, error) {
	t, err := openTable(r, "sample", "label")
	if err != nil {
		return nil, err
	}
	var rows []Row
	var samples sampleColumn
	for {
		cells, err := t.next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		text, err := t.labelOf(cells)
		if err != nil {
			return nil, t.atLine(err)
		}
		if text == "" {
			continue
		}
		label, err := ecg.ParseLabel(text)
		if err != nil {
			return nil, t.atLine(err)
		}
		rows = append(rows, Row{Line: t.Line(), Label: label})
		samples.add(t.Line(), t.cell(cells, "sample"))
	}
	numbers, err := samples.parse()
	if err != nil {
		return nil, err
	}
	first := map[int64]Row{}
	unique := rows[:0]
	for i, row := range rows {
		row.Sample = numbers[i]
		if other, again := first[row.Sample]; !again {
			first[row.Sample], unique = row, append(unique, row)
		} else if other.Label != row.Label {
			return nil, fmt.Errorf("line %d: sample %d is labelled %s, but %s on line %d; keep one of them", row.Line, row.Sample, row.Label, other.Label, other.Line)
		}
	}
	return unique, nil
}

// labelOf returns a row's label, or "". It refuses a row whose cells have
// slipped, where a suggestion could pass for the expert's label or a label
// could be lost.
func (t *table) labelOf(cells [][]byte) (string, error) {
	isLabel := func(cell []byte) bool { _, err := ecg.ParseLabel(delimited.Text(cell)); return err == nil }
	_, slipped := delimited.Notation{}.Parse([]byte(t.cell(cells, "suggested")))
	label, last := t.cell(cells, "label"), len(cells)-1
	switch {
	case len(cells) > len(t.names) && slipped,
		len(cells) <= t.column("label") && last != t.column("suggested") && isLabel(cells[last]):
		return "", t.widthError(cells)
	case label == "" && t.column("label") < last:
		for i := t.column("label") + 1; i <= last; i++ {
			if (i >= len(t.names) || t.names[i] == "") && isLabel(cells[i]) {
				return "", errors.New(`a label stands to the right of the "label" column; move it there`)
			}
		}
	}
	if blank(label) {
		return "", nil
	}
	return label, nil
}
