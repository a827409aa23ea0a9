// Package npy lists the variables of NumPy's .npy and .npz files. It has no code
// that could unpickle: an array of objects is only named as one.
package npy

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"

	"golang.org/x/text/encoding/charmap"

	"github.com/keybeat/keybeat/pkg/internal/array"
	"github.com/keybeat/keybeat/pkg/internal/source"
)

const (
	mark            = "\x93NUMPY"
	mostHeaderBytes = 256 << 10
)

var (
	// ErrPickled is the Unreadable of an array of objects.
	ErrPickled = errors.New("holds pickled Python objects, which Keybeat never loads; save plain arrays of numbers, as with numpy.savez(path, ecg=ecg, fs=fs)")
	errHeader  = source.Malformed("description of an array")
)

// Is reports whether a file that starts with head is a .npy file.
func Is(head []byte) bool { return bytes.HasPrefix(head, []byte(mark)) }

// List visits the array in a .npy file, or each of its fields, under a name.
func List(s *array.Stream, name string, visit array.Visit) error {
	header, start, err := readHeader(s)
	if err != nil {
		return err
	}
	byColumn, ordered := header["fortran_order"].(bool)
	shape, shaped := parseShape(header["shape"])
	t, typed := parseType(header["descr"])
	if !ordered || !shaped || !typed {
		return errHeader
	}
	if t.pickled {
		// Its shape says nothing of what the objects hold; its size does.
		return visit(&array.Variable{Name: name, Shape: []int64{(s.Size - start) / 8}, Unreadable: ErrPickled})
	}
	strides, size, err := array.Pack(shape, t.bytes, byColumn)
	if err != nil {
		return errHeader
	}
	if size > s.Size-start {
		return fmt.Errorf("the header states an array of %d bytes, but %w", size, array.ErrCutShort)
	}
	return t.visit(array.Variable{Name: name, Shape: shape, Stream: s, Offset: start, Strides: strides}, visit)
}

// readHeader returns the dict at the start of the file, and where the data start.
func readHeader(s *array.Stream) (map[string]any, int64, error) {
	c, err := s.At(0)
	if err != nil {
		return nil, 0, err
	}
	defer c.Close()
	start, err := c.Next(int64(len(mark)) + 2)
	major := start[len(mark)]
	switch {
	case start[0] == 0x80: // as from ndarray.dump
		return nil, 0, errors.New("the file " + ErrPickled.Error())
	case err != nil:
		return nil, 0, err
	case !Is(start):
		return nil, 0, errors.New("not a NumPy array; copy the file again, or write it with numpy.save")
	case major < 1 || major > 3:
		return nil, 0, errors.New("only versions 1 to 3 of NumPy's format are read; write the file with numpy.save")
	}
	length := make([]byte, 4)
	if err := c.Fill(length[:2*min(major, 2)]); err != nil {
		return nil, 0, err
	}
	n := int64(binary.LittleEndian.Uint32(length))
	if n > mostHeaderBytes {
		return nil, 0, errors.New("the description of an array is above the limit of 256 KiB; save only the ECG leads")
	}
	text, err := c.Next(n)
	if major < 3 {
		text, _ = charmap.ISO8859_1.NewDecoder().Bytes(text) // it maps every byte
	}
	header, _ := parseLiteral(string(text)).(map[string]any)
	return header, c.Offset(), err
}

func parseShape(value any) (shape []int64, ok bool) {
	const mostDimensions = 64
	if n, ok := value.(int64); ok {
		return []int64{n}, true
	}
	items, ok := value.([]any)
	for _, item := range items {
		n, isNumber := item.(int64)
		shape, ok = append(shape, n), ok && isNumber
	}
	return shape, ok && len(shape) <= mostDimensions
}
