package mat

import (
	"bytes"
	"encoding/binary"
	"errors"
	"regexp"

	"github.com/keybeat/keybeat/pkg/internal/array"
)

// A level 4 file has no header of its own, only one before each matrix: five
// integers and a name.
const header4Bytes, mostName4Bytes = 20, 200

type header4 struct {
	array.Variable
	form      uint32
	complex   bool
	nameBytes int64
}

// The forms of a level 4 matrix, besides 0 for numbers.
const (
	text4   = 1
	sparse4 = 2
)

var (
	types4 = []array.Type{{Kind: array.Float, Bytes: 8}, {Kind: array.Float, Bytes: 4}, {Kind: array.Int, Bytes: 4}, {Kind: array.Int, Bytes: 2}, {Kind: array.Uint, Bytes: 2}, {Kind: array.Uint, Bytes: 1}}
	name4  = regexp.MustCompile(`^[\pL_][^\x00-\x1f]*\x00+$`)

	errSparse = errors.New("is a sparse matrix; save it as a full one")
)

// parseHeader4 reads the part before the name. The first integer has a decimal
// digit each for the machine, for nothing, for the type and for the form.
func parseHeader4(b []byte) (h header4, ok bool) {
	for machine, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		code, imaginary := order.Uint32(b), order.Uint32(b[12:])
		h.form, h.complex, h.nameBytes = code%10, imaginary == 1, int64(order.Uint32(b[16:]))
		if code/100 == 10*uint32(machine) && int(code/10%10) < len(types4) && h.form <= sparse4 && imaginary <= 1 && h.nameBytes > 1 && h.nameBytes <= mostName4Bytes {
			h.Type, h.Shape = types4[code/10%10], []int64{int64(order.Uint32(b[4:])), int64(order.Uint32(b[8:]))}
			h.Type.BigEndian = machine == 1
			return h, true
		}
	}
	return h, false
}

func isLevel4(b []byte) bool {
	if len(b) < header4Bytes {
		return false
	}
	h, ok := parseHeader4(b)
	return ok && int64(len(b)) >= header4Bytes+h.nameBytes && name4.Match(b[header4Bytes:][:h.nameBytes])
}

func list4(file *array.Stream, visit array.Visit) error {
	c, err := file.At(0)
	if err != nil {
		return err
	}
	defer c.Close()
	for file.Size-c.Offset() >= header4Bytes {
		integers, err := c.Next(header4Bytes)
		if err != nil || bytes.Count(integers, []byte{0}) == header4Bytes { // padding
			return err
		}
		h, ok := parseHeader4(integers)
		if !ok {
			return array.ErrDamaged
		}
		name, err := c.Next(h.nameBytes)
		if err != nil {
			return err
		}
		v, size := &h.Variable, int64(0)
		v.Name, v.Stream, v.Offset = nameOf(name), file, c.Offset()
		if v.Strides, size, err = array.Pack(v.Shape, v.Type.Bytes, true); err != nil {
			return err
		}
		switch {
		case h.form == sparse4:
			v = &array.Variable{Name: v.Name, Shape: v.Shape, Unreadable: errSparse}
		case h.complex:
			v, size = &array.Variable{Name: v.Name, Shape: v.Shape, Unreadable: errComplex}, 2*size
		case h.form == text4:
			v = asText(*v)
		}
		if size > file.Size-c.Offset() {
			return array.ErrCutShort
		} else if err := visit(v); err != nil {
			return err
		} else if err := c.SkipTo(c.Offset() + size); err != nil {
			return err
		}
	}
	return nil
}
