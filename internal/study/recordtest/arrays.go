package recordtest

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/klauspost/compress/zlib"
)

// An Array is a variable of a MATLAB or NumPy file. It has one of Columns, Lines, Fields and Cells.
type Array struct {
	Name    string
	Columns [][]float64
	// Turned stores the columns as rows.
	Turned bool
	// Type is how numbers are stored: "f8", which is the default, "f4", "i4", "i2" or "u1".
	Type          string
	Lines         []string
	Fields, Cells []Array
}

// Vector returns a variable of one column.
func Vector(name string, values ...float64) Array {
	return Array{Name: name, Columns: [][]float64{values}}
}

// Text returns a char matrix.
func Text(name string, lines ...string) Array { return Array{Name: name, Lines: lines} }

// An Order is binary.LittleEndian or binary.BigEndian.
type Order interface {
	binary.ByteOrder
	binary.AppendByteOrder
}

// numbers returns the shape, and the elements with the first index running fastest.
func (a Array) numbers(order Order) (rows, columns int, data []byte) {
	if a.Lines != nil {
		width := len(slices.MaxFunc(a.Lines, func(a, b string) int { return len(a) - len(b) }))
		a.Turned, a.Type = true, "u1"
		for _, line := range a.Lines {
			var codes []float64
			for _, letter := range []byte(line + strings.Repeat(" ", width-len(line))) {
				codes = append(codes, float64(letter))
			}
			a.Columns = append(a.Columns, codes)
		}
	}
	if rows, columns = len(a.Columns[0]), len(a.Columns); a.Turned {
		rows, columns = columns, rows
	}
	for i := range rows * columns {
		column, row := i/rows, i%rows
		if a.Turned {
			column, row = row, column
		}
		switch v := a.Columns[column][row]; a.Type {
		case "u1":
			data = append(data, byte(v))
		case "i2":
			data = order.AppendUint16(data, uint16(int16(v)))
		case "i4":
			data = order.AppendUint32(data, uint32(int32(v)))
		case "f4":
			data = order.AppendUint32(data, math.Float32bits(float32(v)))
		default:
			data = order.AppendUint64(data, math.Float64bits(v))
		}
	}
	return rows, columns, data
}

// Words returns 32-bit integers as a file stores them.
func Words(order Order, values ...int) (b []byte) {
	for _, v := range values {
		b = order.AppendUint32(b, uint32(v))
	}
	return b
}

// MAT4 returns a level 4 MAT-file of numbers and text.
func MAT4(order Order, variables ...Array) (file []byte) {
	for _, a := range variables {
		rows, columns, data := a.numbers(order)
		code := map[string]int{"f4": 10, "i4": 20, "i2": 30, "u1": 50}[a.Type]
		if a.Lines != nil {
			code = 51
		}
		if order == binary.BigEndian {
			code += 1000
		}
		file = slices.Concat(file, Words(order, code, rows, columns, 0, len(a.Name)+1), []byte(a.Name+"\x00"), data)
	}
	return file
}

// MAT5 returns a level 5 MAT-file. Numbers are doubles, whatever Type stores them.
func MAT5(order Order, compressed bool, variables ...Array) []byte {
	file := fmt.Appendf(nil, "%-124s", "MATLAB 5.0 MAT-file, of "+Patient)
	file = order.AppendUint16(order.AppendUint16(file, 0x100), 'M'<<8|'I')
	for _, a := range variables {
		element := a.Matrix(order)
		if compressed {
			var packed bytes.Buffer
			w := zlib.NewWriter(&packed)
			Must(Must(w.Write(element)), w.Close())
			element = append(Words(order, 15, packed.Len()), packed.Bytes()...)
		}
		file = append(file, element...)
	}
	return file
}

// Element returns the parts as one element of a level 5 MAT-file.
func Element(order Order, kind int, parts ...[]byte) []byte {
	data := slices.Concat(parts...)
	if len(data) > 0 && len(data) <= 4 {
		return slices.Concat(Words(order, len(data)<<16|kind), data, make([]byte, 4-len(data)))
	}
	return slices.Concat(Words(order, kind, len(data)), data, make([]byte, -len(data)&7))
}

// Matrix returns the variable as an element of a level 5 MAT-file.
func (a Array) Matrix(order Order) []byte {
	const nameBytes = 32
	class, rows, columns := 1, 1, len(a.Cells)
	var content []byte
	switch {
	case a.Fields != nil:
		var names []byte
		for _, field := range a.Fields {
			names = append(append(names, field.Name...), make([]byte, nameBytes-len(field.Name))...)
		}
		class, columns, content = 2, 1, append(Element(order, 5, Words(order, nameBytes)), Element(order, 1, names)...)
	case a.Lines != nil:
		rows, columns, content = a.numbers(order)
		class, content = 4, Element(order, 16, content)
	case a.Columns != nil:
		rows, columns, content = a.numbers(order)
		class, content = 6, Element(order, map[string]int{"": 9, "f8": 9, "f4": 7, "i4": 5, "i2": 3, "u1": 2}[a.Type], content)
	}
	for _, inner := range slices.Concat(a.Fields, a.Cells) {
		inner.Name = ""
		content = append(content, inner.Matrix(order)...)
	}
	return Element(order, 14, Element(order, 6, Words(order, class, 0)), Element(order, 5, Words(order, rows, columns)), Element(order, 1, []byte(a.Name)), content)
}

// NPYHeader returns the start of a .npy file with this dict.
func NPYHeader(dict string) []byte {
	return fmt.Appendf(binary.LittleEndian.AppendUint16([]byte("\x93NUMPY\x01\x00"), uint16(len(dict)+1)), "%s\n", dict)
}

// NPY returns a .npy file of numbers, in Fortran's order.
func NPY(order Order, a Array) []byte {
	rows, columns, data := a.numbers(order)
	code := map[Order]string{binary.LittleEndian: "<", binary.BigEndian: ">"}[order] + a.Type
	if a.Type == "" {
		code += "f8"
	}
	return append(NPYHeader(fmt.Sprintf("{'descr': '%s', 'fortran_order': True, 'shape': (%d, %d), }", code, rows, columns)), data...)
}

// NPZ returns a .npz file of numbers.
func NPZ(order Order, compressed bool, variables ...Array) []byte {
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	for _, a := range variables {
		header := zip.FileHeader{Name: a.Name + ".npy"}
		if compressed {
			header.Method = zip.Deflate
		}
		Must(Must(archive.CreateHeader(&header)).Write(NPY(order, a)))
	}
	Must(0, archive.Close())
	return file.Bytes()
}
