package npy

import (
	"cmp"
	"errors"
	"regexp"
	"slices"
	"strconv"

	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/keybeat/keybeat/pkg/internal/array"
	"github.com/keybeat/keybeat/pkg/internal/source"
)

// A dtype is the type of an array's elements: a letter and a size, or fields.
type dtype struct {
	letter    byte
	bytes     int64
	bigEndian bool
	// ticksPerSecond is set for a time in a unit from hours down.
	ticksPerSecond float64
	fields         []field
	pickled        bool
}

// A field may be an array itself.
type field struct {
	dtype
	name           string
	offset         int64
	shape, strides []int64
}

var (
	typeCode       = regexp.MustCompile(`^([<>|=]?)([biufcmMOSaUV?])(\d{0,9})(?:\[(\d{0,9})(\w+)\])?$`)
	ticksPerSecond = map[string]float64{"h": 1.0 / 3600, "m": 1.0 / 60, "s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9, "ps": 1e12}
)

func parseType(descr any) (t dtype, ok bool) {
	if fields, ok := descr.([]any); ok {
		return parseFields(fields)
	}
	code, _ := descr.(string)
	m := typeCode.FindStringSubmatch(code)
	if m == nil {
		return t, false
	}
	t = dtype{letter: m[2][0], bigEndian: m[1] == ">", pickled: m[2] == "O"}
	if t.bytes, _ = strconv.ParseInt(m[3], 10, 64); t.letter == 'U' {
		t.bytes *= 4
	}
	multiple, _ := strconv.ParseFloat(m[4], 64)
	t.ticksPerSecond = ticksPerSecond[m[5]] / cmp.Or(multiple, 1)
	return t, true
}

// parseFields reads tuples of a name, a type and perhaps a shape. Padding is a field without a name.
func parseFields(items []any) (t dtype, ok bool) {
	for _, item := range items {
		parts, _ := item.([]any)
		if len(parts) < 2 {
			return t, false
		}
		f, name := field{offset: t.bytes}, parts[0]
		if titled, _ := name.([]any); len(titled) == 2 {
			name = titled[1]
		}
		if f.name, ok = name.(string); ok {
			f.dtype, ok = parseType(parts[1])
		}
		if ok && len(parts) > 2 {
			f.shape, ok = parseShape(parts[2])
		}
		strides, size, err := array.Pack(f.shape, f.bytes, false)
		if !ok || err != nil || t.bytes+size > 1<<48 {
			return t, false
		}
		f.strides = strides
		t.fields, t.bytes, t.pickled = append(t.fields, f), t.bytes+size, t.pickled || f.pickled
	}
	return t, true
}

// visit completes a variable with this type.
func (t dtype) visit(v array.Variable, visit array.Visit) error {
	for _, f := range t.fields {
		inner := array.Variable{
			Scope: v.Path(), Name: source.Text(f.name), Stream: v.Stream, Offset: v.Offset + f.offset,
			Shape: slices.Concat(v.Shape, f.shape), Strides: slices.Concat(v.Strides, f.strides),
		}
		if err := f.visit(inner, visit); err != nil {
			return err
		}
	}
	switch v.Type = t.number(); {
	case t.letter == 'S' || t.letter == 'a' || t.letter == 'U':
		return visit(&array.Variable{Scope: v.Scope, Name: v.Name, Shape: v.Shape, Text: func() ([]string, error) { return t.texts(&v) }})
	case t.letter == 'c':
		v.Unreadable = errors.New("holds complex numbers; save its real part")
	case v.Type.Kind == 0 && t.letter == 'f':
		v.Unreadable = errors.New("holds numbers of a type that is not read; save it as float64")
	case v.Type.Kind == 0:
		return nil
	case v.Column(0).Stride > array.MaxStride:
		v.Unreadable = errors.New("has rows above the limit of 1 MiB; save only the ECG leads")
	}
	if v.Unreadable != nil {
		v.Type, v.Stream = array.Type{}, nil
	}
	return visit(&v)
}

// number returns the zero Type for what is no real number.
func (t dtype) number() array.Type {
	n := array.Type{Bytes: t.bytes, BigEndian: t.bigEndian, TicksPerSecond: t.ticksPerSecond}
	switch word := t.bytes == 2 || t.bytes == 4 || t.bytes == 8; {
	case t.letter == 'i' && (word || t.bytes == 1):
		n.Kind = array.Int
	case t.letter == 'u' && (word || t.bytes == 1):
		n.Kind = array.Uint
	case t.letter == 'f' && word:
		n.Kind = array.Float
	case t.letter == 'f' && (t.bytes == 12 || t.bytes == 16) && !t.bigEndian:
		n.Kind = array.Extended
	case t.letter == 'M' && t.bytes == 8 && t.ticksPerSecond > 0:
		n.Kind = array.Moment
	case t.letter == 'm' && t.bytes == 8 && t.ticksPerSecond > 0:
		n.Kind = array.Duration
	default:
		return array.Type{}
	}
	return n
}

// texts reads a vector of strings, each padded with zeros.
func (t dtype) texts(v *array.Variable) (texts []string, err error) {
	c := v.Column(0)
	stride := max(c.Stride, t.bytes, 1)
	if c.Len == 0 || c.Len != v.Len() || c.Len > array.MaxTextBytes/stride {
		return nil, nil
	}
	if t.bytes == 0 {
		return make([]string, c.Len), nil
	}
	raw, err := v.Stream.Bytes(v.Offset, (c.Len-1)*stride+t.bytes)
	if err != nil {
		return nil, err
	}
	order := utf32.LittleEndian
	if t.bigEndian {
		order = utf32.BigEndian
	}
	for i := range c.Len {
		b := raw[i*stride:][:t.bytes]
		if t.letter == 'U' {
			b, _ = utf32.UTF32(order, utf32.IgnoreBOM).NewDecoder().Bytes(b) // it replaces what is no letter
		}
		texts = append(texts, source.Text(string(b)))
	}
	return texts, nil
}
