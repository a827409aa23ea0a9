package array

import (
	"cmp"
	"errors"
	"math"
	"slices"
)

// MaxStride is the most bytes from one number of a Column to the next.
const MaxStride = 1 << 20

// A Column is a run of evenly spaced numbers in a Stream. The zero Column is empty.
type Column struct {
	Type                Type
	Stream              *Stream
	Offset, Stride, Len int64
}

// Slice returns the numbers from start up to end.
func (c Column) Slice(start, end int64) Column {
	c.Offset, c.Len = c.Offset+start*c.Stride, end-start
	return c
}

// First returns the column's first numbers.
func (c Column) First(most int64) ([]float64, error) {
	rows, values := NewRows([]Column{c}), make([]float64, min(most, c.Len))
	err := rows.Fill([][]float64{values})
	return values, errors.Join(err, rows.Close())
}

// Rows reads columns side by side. Those that are interleaved share a cursor.
type Rows struct {
	columns []Column
	lanes   []*lane // in the order of the file
	row     int64
	raw     []byte
}

// A lane is the columns that one cursor reads.
type lane struct {
	Column       // the first of them
	width  int64 // the bytes from its number to the end of the last one's
	member []int
	cursor *Cursor
}

// NewRows opens nothing until it is read.
func NewRows(columns []Column) *Rows {
	r := &Rows{columns: columns}
	var order []int
	for i, c := range columns {
		if c.Len > 0 {
			order = append(order, i)
		}
	}
	slices.SortStableFunc(order, func(i, j int) int {
		return cmp.Or(cmp.Compare(columns[i].Stream.Offset, columns[j].Stream.Offset), cmp.Compare(columns[i].Offset, columns[j].Offset))
	})
	var l *lane
	for _, i := range order {
		c := columns[i]
		if l == nil || c.Stream != l.Stream || c.Stride != l.Stride || c.Len != l.Len || c.Offset+c.Type.Bytes > l.Offset+l.Stride {
			l = &lane{Column: c}
			r.lanes = append(r.lanes, l)
		}
		l.member, l.width = append(l.member, i), max(l.width, c.Offset+c.Type.Bytes-l.Offset)
	}
	return r
}

// Fill reads the next rows into dst, which holds one slice for each column, all
// of one length. After its end a column gives NaN.
func (r *Rows) Fill(dst [][]float64) error {
	n := int64(len(dst[0]))
	for i, c := range r.columns {
		for at := max(0, c.Len-r.row); at < n; at++ {
			dst[i][at] = math.NaN()
		}
	}
	for _, l := range r.lanes {
		if err := r.fillLane(l, dst, min(n, l.Len-r.row)); err != nil {
			return err
		}
	}
	r.row += n
	return nil
}

func (r *Rows) fillLane(l *lane, dst [][]float64, n int64) (err error) {
	const blockBytes = 64 << 10
	for done := int64(0); done < n; {
		rows, start := min(n-done, 1+blockBytes/l.Stride), l.Offset+(r.row+done)*l.Stride
		if l.cursor == nil {
			if l.cursor, err = l.Stream.At(start); err != nil {
				return err
			}
		}
		// Only the last row may end where the stream does.
		size := min(rows*l.Stride, l.Offset+(l.Len-1)*l.Stride+l.width-start)
		r.raw = slices.Grow(r.raw[:0], int(size))[:size]
		if err := l.cursor.Fill(r.raw); err != nil {
			return err
		}
		for _, i := range l.member {
			c := r.columns[i]
			c.Type.decode(dst[i][done:done+rows], r.raw[c.Offset-l.Offset:], int(l.Stride))
		}
		done += rows
	}
	return nil
}

// Verify compares the checksum of each stream that has been read. Nothing can
// be read after it.
func (r *Rows) Verify() error {
	for i, l := range r.lanes {
		if l.cursor != nil && (i+1 == len(r.lanes) || r.lanes[i+1].Stream != l.Stream) {
			if err := l.cursor.Verify(); err != nil {
				return err
			}
		}
	}
	return nil
}

// Close closes the files.
func (r *Rows) Close() (err error) {
	for _, l := range r.lanes {
		if l.cursor != nil {
			err = cmp.Or(err, l.cursor.Close())
		}
	}
	r.lanes = nil
	return err
}
