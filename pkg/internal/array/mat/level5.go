package mat

import (
	"encoding/binary"

	"github.com/keybeat/keybeat/pkg/internal/array"
)

// A level 5 file is a header and then elements. An element is a tag, which gives
// its type and size, and content that is padded to 8 bytes.
const header5Bytes, tagBytes = 128, 8

// The types of elements, besides those of numberTypes.
const (
	matrixType     = 14
	compressedType = 15
	utf8Type       = 16
)

var numberTypes = map[uint32]array.Type{
	1: {Kind: array.Int, Bytes: 1}, 2: {Kind: array.Uint, Bytes: 1},
	3: {Kind: array.Int, Bytes: 2}, 4: {Kind: array.Uint, Bytes: 2},
	5: {Kind: array.Int, Bytes: 4}, 6: {Kind: array.Uint, Bytes: 4},
	7: {Kind: array.Float, Bytes: 4}, 9: {Kind: array.Float, Bytes: 8},
	12: {Kind: array.Int, Bytes: 8}, 13: {Kind: array.Uint, Bytes: 8},
	17: {Kind: array.Uint, Bytes: 2}, 18: {Kind: array.Uint, Bytes: 4}, // UTF-16 and UTF-32
}

// orderOf returns the byte order of a level 5 or HDF5 file, or nil for any other.
func orderOf(head []byte) binary.ByteOrder {
	if len(head) >= header5Bytes && head[0] >= ' ' {
		switch string(head[header5Bytes-4 : header5Bytes]) {
		case "\x00\x01IM", "\x00\x02IM":
			return binary.LittleEndian
		case "\x01\x00MI", "\x02\x00MI":
			return binary.BigEndian
		}
	}
	return nil
}

// A parser reads elements from one stream. After an error it reads zeros.
type parser struct {
	order  binary.ByteOrder
	stream *array.Stream
	cursor *array.Cursor
	err    error

	visit   array.Visit
	objects *objects
	// mostCells is the size of the largest cell or struct array that is looked into.
	mostCells int64
}

// An element's content is the bytes from start up to end. The next follows at next.
type element struct {
	kind             uint32
	start, end, next int64
}

func list5(file *array.Stream, head []byte, visit array.Visit) error {
	const objectsAt = 116
	order := orderOf(head)
	o := &objects{file: file, order: order, offset: int64(order.Uint64(head[objectsAt:]))}
	c, err := file.At(header5Bytes)
	if err != nil {
		return err
	}
	defer c.Close()
	p := parser{order: order, stream: file, cursor: c, visit: visit, objects: o, mostCells: mostCells}
	for at := c.Offset(); p.err == nil && file.Size-at >= tagBytes; {
		e := p.tag(at)
		if e.kind == 0 && e.start == e.end { // padding
			break
		} else if at != o.offset {
			p.variable(e)
		}
		at = e.next
	}
	return p.err
}

// variable reads an element at the top of the file.
func (p *parser) variable(e element) {
	const zlibHeaderBytes = 2
	if p.err != nil || e.kind != compressedType {
		p.matrix(e, place{top: true})
		return
	}
	inner := *p
	if inner.stream, p.err = p.stream.Part(array.Zlib, e.start+zlibHeaderBytes, e.end-e.start-zlibHeaderBytes); p.err != nil {
		return
	}
	if inner.cursor, p.err = inner.stream.At(0); p.err != nil {
		return
	}
	defer inner.cursor.Close()
	e = inner.tag(0)
	inner.stream.Size = e.next
	inner.matrix(e, place{top: true})
	p.err = inner.err
}

func (p *parser) fail(err error) {
	if p.err == nil {
		p.err = err
	}
}

func (p *parser) read(at, n int64) []byte {
	b := make([]byte, n)
	if p.err == nil {
		p.err = p.cursor.SkipTo(at)
	}
	if p.err == nil {
		p.err = p.cursor.Fill(b)
	}
	return b
}

// tag reads the tag at an offset. Content of up to 4 bytes may lie within it.
func (p *parser) tag(at int64) element {
	word := p.order.Uint32(p.read(at, 4))
	if size := int64(word >> 16); size > 0 {
		if size > 4 {
			p.fail(array.ErrDamaged)
			return element{}
		}
		return element{kind: word & 0xffff, start: at + 4, end: at + 4 + size, next: at + tagBytes}
	}
	size := int64(p.order.Uint32(p.read(at+4, 4)))
	e := element{kind: word, start: at + tagBytes, end: at + tagBytes + size}
	if e.next = e.end; word != compressedType {
		e.next += -size & 7
	}
	if e.end > p.stream.Size {
		p.fail(array.ErrCutShort)
	}
	return e
}

// child reads the tag of the next element within parent, and moves parent's start past it.
func (p *parser) child(parent *element) element {
	if parent.end-parent.start < tagBytes {
		p.fail(array.ErrDamaged)
	}
	e := p.tag(parent.start)
	if parent.start = e.next; e.end > parent.end {
		p.fail(array.ErrDamaged)
	}
	return e
}

// content reads the next element within parent, which may have up to most bytes.
func (p *parser) content(parent *element, most int64) []byte {
	e := p.child(parent)
	if e.end-e.start > most {
		p.fail(array.ErrDamaged)
	}
	if p.err != nil {
		return nil
	}
	return p.read(e.start, e.end-e.start)
}

// integers reads the next element within parent as 32-bit integers, of which
// there must be from least to most.
func (p *parser) integers(parent *element, least, most int) []int64 {
	b := p.content(parent, 4*int64(most))
	if len(b) < 4*least {
		p.fail(array.ErrDamaged)
		return make([]int64, least)
	}
	return words(b, p.order)
}

func words(b []byte, order binary.ByteOrder) []int64 {
	values := make([]int64, len(b)/4)
	for i := range values {
		values[i] = int64(order.Uint32(b[4*i:]))
	}
	return values
}
