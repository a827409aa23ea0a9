// Package array describes the variables in a MATLAB or NumPy file, and streams
// their numbers. Its packages mat and npy list the variables of each format.
//
// A Variable only says where its content lies. Nothing is read until it is asked
// for, and nothing is allocated by the size that a file claims.
package array

import (
	"errors"
	"slices"
)

// The errors for a broken file.
var (
	ErrCutShort = errors.New("the file is cut short; copy it again")
	ErrDamaged  = errors.New("the file is damaged; copy or save it again")
)

// MaxTextBytes is the size of the largest variable that is read as text.
const MaxTextBytes = 256 << 10

// A Variable is an array of numbers or of text. Each field of a struct and each
// cell is a Variable of its own.
type Variable struct {
	// Scope is the struct that holds it, such as "study.visit(2)", or "".
	Scope string
	// Name is such as "data" or, for a cell, "trial{2}". It is "" for the array of a .npy file.
	Name  string
	Shape []int64

	// Numbers start at Offset in Stream, and lie Strides bytes apart along each dimension.
	Type    Type
	Stream  *Stream
	Offset  int64
	Strides []int64

	// Text is set in place of those if the variable holds strings.
	Text func() ([]string, error)
	// Unreadable is set if it holds anything else that may be a signal. It
	// completes a sentence about the variable, and gives the remedy. Shape is
	// then nil unless the size is known.
	Unreadable error
}

// A Visit is called with each variable of a file. An error ends the listing.
type Visit func(*Variable) error

// Join returns the full name of a field.
func Join(scope, name string) string {
	if scope == "" || name == "" {
		return scope + name
	}
	return scope + "." + name
}

// Path returns the full name.
func (v *Variable) Path() string { return Join(v.Scope, v.Name) }

// Len returns the number of elements.
func (v *Variable) Len() int64 {
	_, n, _ := Pack(v.Shape, 1, false)
	return n
}

// Pack returns the strides and the size of an array whose elements follow one
// another, with the first index running fastest if byColumn and else the last.
func Pack(shape []int64, elementBytes int64, byColumn bool) (strides []int64, bytes int64, err error) {
	const mostBytes = 1 << 56 // leaves room to add offsets
	strides, bytes = make([]int64, len(shape)), elementBytes
	for i := range shape {
		if !byColumn {
			i = len(shape) - 1 - i
		}
		if shape[i] < 0 || shape[i] > 0 && bytes > mostBytes/shape[i] {
			return nil, 0, ErrDamaged
		}
		strides[i], bytes = bytes, bytes*shape[i]
	}
	return strides, bytes, nil
}

// Extent returns the length of the longest dimension, and the number of columns
// that run along it. It reports false if more than two dimensions are above 1.
func (v *Variable) Extent() (rows, columns int64, flat bool) {
	if v.Len() <= 1 {
		return v.Len(), v.Len(), true
	}
	rows = slices.Max(v.Shape)
	columns = v.Len() / rows
	return rows, columns, columns == 1 || slices.Contains(slices.Delete(slices.Clone(v.Shape), v.along(), v.along()+1), columns)
}

func (v *Variable) along() int { return slices.Index(v.Shape, slices.Max(v.Shape)) }

// Column returns one of the columns that Extent counts, of a flat variable of numbers.
func (v *Variable) Column(i int64) Column {
	c := Column{Type: v.Type, Stream: v.Stream, Offset: v.Offset, Stride: v.Type.Bytes, Len: v.Len()}
	for d, n := range v.Shape {
		if n > 1 && d == v.along() {
			c.Stride, c.Len = v.Strides[d], n
		} else if n > 1 {
			c.Offset += i * v.Strides[d]
		}
	}
	return c
}

// Numbers returns the first numbers of a vector, or of a matrix in the order of
// its storage.
func (v *Variable) Numbers(most int64) ([]float64, error) {
	c := v.Column(0)
	if c.Len != v.Len() {
		c.Stride, c.Len = v.Type.Bytes, v.Len()
	}
	return c.First(most)
}
