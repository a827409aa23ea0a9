package mat

import (
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/internal/array"
)

// The classes of matrices, and the flags beside them.
const (
	cellClass, structClass, objectClass, charClass, sparseClass = 1, 2, 3, 4, 5
	doubleClass, uint64Class, opaqueClass                       = 6, 15, 17

	logicalFlag, complexFlag = 0x200, 0x800
)

// Limits on what is looked into.
const (
	mostCells                     = ecg.MaxChannels
	mostDimensions, mostDepth     = 64, 16
	mostNameBytes, mostFieldBytes = 1 << 10, 1 << 20
)

// A place is where a matrix stands among structs and cells. Only one at the top names itself.
type place struct {
	scope, name string
	depth       int
	top         bool
}

// matrix visits the variables in an element. It reads no further than their tags.
func (p *parser) matrix(e element, at place) {
	if e.kind != matrixType {
		p.fail(array.ErrDamaged)
	}
	if p.err != nil || at.depth > mostDepth {
		return
	}
	v := &array.Variable{Scope: at.scope, Name: at.name, Shape: []int64{0}}
	if e.start == e.end { // an empty cell, which keeps its place in a list
		p.found(asText(*v))
		return
	}
	flags := p.integers(&e, 1, 2)[0]
	class := flags & 0xff
	if class != opaqueClass {
		v.Shape = p.integers(&e, 1, mostDimensions)
	}
	if name := nameOf(p.content(&e, mostNameBytes)); at.top {
		v.Name, at.name, at.top = name, name, false
	}
	if _, _, err := array.Pack(v.Shape, 1, true); err != nil && class != sparseClass {
		p.fail(err)
	}
	switch {
	case p.err != nil, flags&logicalFlag != 0:
	case class == opaqueClass:
		p.opaque(e, at)
	case class <= objectClass && v.Len() > p.mostCells:
		p.crowded(e, v)
	case class == cellClass:
		for i := range v.Len() {
			p.matrix(p.child(&e), place{scope: at.scope, name: fmt.Sprintf("%s{%d}", at.name, i+1), depth: at.depth + 1})
		}
	case class == objectClass:
		p.content(&e, mostNameBytes) // the name of its class
		fallthrough
	case class == structClass:
		p.fields(e, v, at.depth+1)
	case class == sparseClass:
		v.Unreadable = errSparse
		p.found(v)
	case flags&complexFlag != 0:
		v.Unreadable = errComplex
		p.found(v)
	case class == charClass:
		p.found(p.text(p.child(&e), v))
	case class >= doubleClass && class <= uint64Class:
		p.found(p.numbers(p.child(&e), v))
	}
}

func (p *parser) found(v *array.Variable) {
	if p.err == nil {
		p.err = p.visit(v)
	}
}

// numbers goes by the element's type and not by the class, because MATLAB stores
// whole numbers in the smallest type that holds them.
func (p *parser) numbers(e element, v *array.Variable) *array.Variable {
	v.Type, v.Stream, v.Offset = numberTypes[e.kind], p.stream, e.start
	v.Type.BigEndian = p.order == binary.BigEndian
	strides, size, err := array.Pack(v.Shape, v.Type.Bytes, true)
	if v.Strides = strides; err != nil || v.Type.Kind == 0 || size > e.end-e.start {
		p.fail(array.ErrDamaged)
	}
	return v
}

func (p *parser) text(e element, v *array.Variable) *array.Variable {
	size, stream := e.end-e.start, p.stream
	switch {
	case size == 0 || size > array.MaxTextBytes || v.Len() == 0:
		v.Shape = []int64{0}
		return asText(*v)
	case e.kind != utf8Type:
		return asText(*p.numbers(e, v))
	}
	v.Text = func() ([]string, error) {
		b, err := stream.Bytes(e.start, size)
		return rowsOf([]rune(string(b)), v.Shape), err
	}
	return v
}

func (p *parser) fields(e element, v *array.Variable, depth int) {
	width := int(p.integers(&e, 1, 1)[0])
	names := p.content(&e, mostFieldBytes)
	if width <= 0 {
		return
	} else if width > mostNameBytes {
		p.fail(array.ErrDamaged)
	}
	for i := range v.Len() {
		scope := v.Path()
		if v.Len() > 1 {
			scope = fmt.Sprintf("%s(%d)", scope, i+1)
		}
		for name := range slices.Chunk(names, width) {
			if p.err != nil {
				return
			}
			p.matrix(p.child(&e), place{scope: scope, name: nameOf(name), depth: depth})
		}
	}
}

// crowded passes over an array of many cells or structs, unless they are large
// enough to be pieces of a signal and not its labels or events.
func (p *parser) crowded(e element, v *array.Variable) {
	const leastPieceBytes = 1 << 10
	if n := v.Len(); (e.end-e.start)/n >= leastPieceBytes {
		v.Shape, v.Unreadable = nil, fmt.Errorf("has %d cells or structs, above the limit of %d; save the signal as one matrix", n, mostCells)
		p.found(v)
	}
}
