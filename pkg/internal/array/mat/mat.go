// Package mat lists the variables of a MATLAB file: level 4, and level 5, which
// MATLAB's versions 5 to 7 write.
package mat

import (
	"bytes"
	"errors"
	"strings"

	"github.com/keybeat/keybeat/pkg/internal/array"
	"github.com/keybeat/keybeat/pkg/internal/source"
)

const resave = "load it and save it again with save('name.mat', '-v7')"

// Is reports whether a file that starts with head is a MAT-file of any version.
func Is(head []byte) bool { return isLevel4(head) || orderOf(head) != nil }

// List visits the variables of a file that starts with head.
func List(file *array.Stream, head []byte, visit array.Visit) error {
	const versionAt, hdf5Version = 124, 0x200
	switch order := orderOf(head); {
	case order != nil && order.Uint16(head[versionAt:]) == hdf5Version:
		return errors.New("a MAT-file of version 7.3 (HDF5) is not read; in MATLAB, " + resave)
	case order != nil:
		return list5(file, head, visit)
	case isLevel4(head):
		return list4(file, visit)
	case bytes.HasPrefix(head, []byte("MATLAB")):
		return array.ErrCutShort
	}
	return errors.New("not a MAT-file of version 4 to 7; copy it again or, if MATLAB or Octave opens it, " + resave)
}

var errComplex = errors.New("holds complex numbers; save its real part")

// rowsOf returns the strings of a char matrix, which is stored column by column.
func rowsOf(letters []rune, shape []int64) []string {
	if len(letters) == 0 || int64(len(letters)) < shape[0] {
		return []string{""}
	}
	rows := make([]strings.Builder, shape[0])
	for i, letter := range letters {
		rows[i%len(rows)].WriteRune(letter)
	}
	texts := make([]string, len(rows))
	for i := range rows {
		texts[i] = source.Text(rows[i].String())
	}
	return texts
}

// asText makes text of a variable whose numbers are the codes of letters.
func asText(codes array.Variable) *array.Variable {
	return &array.Variable{Scope: codes.Scope, Name: codes.Name, Shape: codes.Shape, Text: func() ([]string, error) {
		if codes.Len() == 0 || codes.Len()*codes.Type.Bytes > array.MaxTextBytes {
			return []string{""}, nil
		}
		numbers, err := codes.Numbers(codes.Len())
		letters := make([]rune, len(numbers))
		for i, code := range numbers {
			if code >= 0 && code < 1<<21 {
				letters[i] = rune(code)
			}
		}
		return rowsOf(letters, codes.Shape), err
	}}
}

// nameOf returns a name that a zero may end.
func nameOf(b []byte) string {
	name, _, _ := bytes.Cut(b, []byte{0})
	return source.Text(string(name))
}
