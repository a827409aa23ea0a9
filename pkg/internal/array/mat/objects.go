package mat

import (
	"encoding/binary"
	"errors"
	"fmt"
	"unicode/utf16"

	"github.com/keybeat/keybeat/pkg/internal/array"
	"github.com/keybeat/keybeat/pkg/internal/source"
)

// objects is the unnamed variable in which a file keeps the content of strings,
// tables and other objects. MathWorks does not document it; the layout here is
// the one that the mat-io project describes. Only strings are read, and one that
// does not fit that layout is taken as absent.
//
// The variable's bytes are a MAT-file with one struct. Its field MCOS is an object
// that holds cells: an index, an empty cell, and the values of all properties.
type objects struct {
	file   *array.Stream
	order  binary.ByteOrder
	offset int64

	cells map[string]*array.Variable // nil until a string is asked for
}

// opaque visits an object, whose element only refers to its content.
func (p *parser) opaque(e element, at place) {
	p.content(&e, mostNameBytes) // the type system
	v := &array.Variable{Scope: at.scope, Name: at.name}
	at.depth++
	switch class := nameOf(p.content(&e, mostNameBytes)); class {
	case "FileWrapper__":
		p.matrix(p.child(&e), at)
	case "string":
		inner, o := *p, p.objects
		inner.visit = func(reference *array.Variable) error {
			v.Text = func() ([]string, error) { return o.strings(reference) }
			return nil
		}
		inner.matrix(inner.child(&e), at)
		if p.err = inner.err; v.Text != nil {
			p.found(v)
		}
	case "datetime", "duration", "calendarDuration", "categorical":
	default:
		v.Unreadable = fmt.Errorf("is a MATLAB object of class %s, which is not read; save its samples as a matrix, for a table with table2array", class)
		p.found(v)
	}
}

var errEnough = errors.New("enough cells")

// load lists the first cells. Only the errors of a disk or bucket are returned.
func (o *objects) load() error {
	const innerHeaderBytes, mostValues = 8, 1 << 12
	if o.cells != nil {
		return nil
	}
	o.cells = map[string]*array.Variable{}
	if o.offset < header5Bytes || o.offset >= o.file.Size {
		return nil
	}
	parse := func(s *array.Stream, at int64, visit array.Visit) error {
		c, err := s.At(at)
		if err != nil {
			return err
		}
		defer c.Close()
		p := parser{order: o.order, stream: s, cursor: c, visit: visit, objects: o, mostCells: 1 << 20}
		p.variable(p.tag(at))
		return p.err
	}
	err := parse(o.file, o.offset, func(whole *array.Variable) error {
		if whole.Stream == nil {
			return errEnough
		}
		err := parse(whole.Stream, whole.Offset+innerHeaderBytes, func(cell *array.Variable) error {
			if o.cells[cell.Path()] = cell; len(o.cells) > mostValues {
				return errEnough
			}
			return nil
		})
		return errors.Join(err, errEnough)
	})
	if errors.Is(err, array.ErrDamaged) || errors.Is(err, array.ErrCutShort) || errors.Is(err, errEnough) {
		return nil
	}
	return err
}

// cell returns the bytes of a small cell of numbers, counted from 1, or nil.
func (o *objects) cell(number int64) ([]byte, error) {
	if err := o.load(); err != nil {
		return nil, err
	}
	v := o.cells[fmt.Sprintf("MCOS{%d}", number)]
	if v == nil || v.Stream == nil || v.Len()*v.Type.Bytes > array.MaxTextBytes {
		return nil, nil
	}
	return v.Stream.Bytes(v.Offset, v.Len()*v.Type.Bytes)
}

// strings follows a reference: a mark, 2 dimensions, 1 by 1, the object's number and its class's.
func (o *objects) strings(reference *array.Variable) ([]string, error) {
	const referenceMark, firstValueCell = 0xdd000000, 3
	if reference.Stream == nil || reference.Len() != 6 {
		return nil, nil
	}
	numbers, err := reference.Numbers(6)
	if err != nil || numbers[0] != referenceMark || !(numbers[4] >= 0 && numbers[4] < 1<<32) {
		return nil, err
	}
	index, err := o.cell(1)
	value, ok := savedValue(words(index, o.order), int64(numbers[4]))
	if !ok {
		return nil, err
	}
	packed, err := o.cell(firstValueCell + value)
	return unpackStrings(packed, o.order), err
}

// savedValue finds the number of an object's one property in the index. That has
// a version, a count and the offsets of its regions. The third region has six
// words for each object, of which the fourth numbers a block of the second. A block
// is a count and so many triples of name, type and value, padded to 8 bytes.
func savedValue(index []int64, object int64) (value int64, ok bool) {
	ok = true
	word := func(i int64) int64 {
		if ok = ok && i < int64(len(index)); !ok {
			return 0
		}
		return index[i]
	}
	at, block := word(3)/4, word(word(4)/4+6*object+3)
	for i := int64(0); i < block && ok; i++ {
		at += (1 + 3*word(at) + 1) &^ 1
	}
	count, kind, value := word(at), word(at+2), word(at+3)
	return value, ok && count == 1 && kind == 1
}

// unpackStrings reads 64-bit words of version, number of dimensions, shape and
// the length of each string, and then the strings in UTF-16.
func unpackStrings(b []byte, order binary.ByteOrder) (texts []string) {
	const missing = 1<<64 - 1
	next := func() uint64 {
		if len(b) < 8 {
			return missing
		}
		word := order.Uint64(b)
		b = b[8:]
		return word
	}
	version, dimensions, count := next(), next(), uint64(1)
	if version != 1 || dimensions > mostDimensions {
		return nil
	}
	for range dimensions {
		if count *= min(next(), mostCells+1); count > mostCells {
			return nil
		}
	}
	lengths := make([]uint64, count)
	for i := range lengths {
		lengths[i] = next()
	}
	for _, n := range lengths {
		if n == missing {
			n = 0
		} else if n > uint64(len(b)/2) {
			return nil
		}
		units := make([]uint16, n)
		for i := range units {
			units[i], b = order.Uint16(b), b[2:]
		}
		texts = append(texts, source.Text(string(utf16.Decode(units))))
	}
	return texts
}
