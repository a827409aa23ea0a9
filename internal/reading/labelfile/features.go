package labelfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/keybeat/keybeat/pkg/delimited"
	"github.com/keybeat/keybeat/pkg/ecg"
)

// ReadFeatures reads a table with a "sample" column, in which every other
// named column of numbers is a feature, and returns its rows in the file's order. Every
// feature must be a finite number. An error starts with name.
func ReadFeatures(r io.Reader, name string) (samples []int64, vectors ecg.Vectors, err error) {
	if samples, vectors, err = readFeatures(r); err != nil {
		return nil, ecg.Vectors{}, fmt.Errorf("%s: %w", name, err)
	}
	return samples, vectors, nil
}

func readFeatures(r io.Reader) (samples []int64, vectors ecg.Vectors, err error) {
	t, err := openTable(r, "sample")
	if err != nil {
		return nil, vectors, err
	}
	features, notations := t.featureColumns()
	if vectors.Dim = len(features); vectors.Dim == 0 {
		return nil, vectors, t.atLine(errors.New(`no feature column stands beside "sample"; 'keybeat features' writes such a table`))
	}

	var column sampleColumn
	for first := true; ; first = false {
		cells, err := t.next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, vectors, err
		}
		if first && !bytes.ContainsAny(bytes.Join(cells, nil), "0123456789") {
			continue // a row of units
		}
		for len(cells) > len(t.names) && len(cells[len(cells)-1]) == 0 {
			cells = cells[:len(cells)-1]
		}
		if len(cells) > len(t.names) || len(cells) <= features[len(features)-1] {
			return nil, vectors, t.atLine(t.widthError(cells))
		}
		for _, i := range features {
			v, ok := notations[i].Parse(cells[i])
			if !ok || math.Abs(v) > math.MaxFloat32 {
				return nil, vectors, t.atLine(fmt.Errorf("feature %q is %.40q, which is not a finite number; correct it or remove the row", t.names[i], delimited.Text(cells[i])))
			}
			vectors.Data = append(vectors.Data, float32(v))
		}
		column.add(t.Line(), t.cell(cells, "sample"))
	}
	if vectors.Len() == 0 {
		return nil, vectors, errors.New("the table has a header but no rows")
	}
	samples, err = column.parse()
	return samples, vectors, err
}

// featureColumns also learns how each column writes its numbers.
func (t *table) featureColumns() (features []int, notations []delimited.Notation) {
	notations = make([]delimited.Notation, len(t.names))
	ahead, _ := t.Peek()
	for i, name := range t.names {
		numbers, words := false, false
		for _, row := range ahead {
			if i < len(row.Cells) {
				notations[i].Observe(row.Cells[i])
				numbers = numbers || bytes.ContainsAny(row.Cells[i], "0123456789")
				words = words || !delimited.Missing(row.Cells[i])
			}
		}
		// A column without a name is a spreadsheet's margin or a row number, and
		// one of words alone holds remarks.
		if name != "" && name != "sample" && (numbers || !words) {
			features = append(features, i)
		}
	}
	return features, notations
}
