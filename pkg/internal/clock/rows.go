package clock

import (
	"math"
	"slices"
)

// A Row is the evidence for the time of one sample.
type Row struct {
	// Time is its stamp in seconds, from any origin. A row without a stamp has
	// that of the row before.
	Time float64
	// Other is its stamp by a second clock, or NaN. A few rows per second need one.
	Other float64
	Line  int
}

// A Table holds rows, and Width values for each.
type Table struct {
	Rows   []Row
	Values []float32
	Width  int
}

// A Source appends the next rows to a table, a thousand or so. After the last
// it returns io.EOF.
type Source func(*Table) error

func (t *Table) values(from, to int) []float32 { return t.Values[from*t.Width : to*t.Width] }

// step returns the time from the row before to row i.
func (t *Table) step(i int) float64 { return t.Rows[i].Time - t.Rows[i-1].Time }

func (t *Table) sameValues(i, j int) bool {
	return slices.EqualFunc(t.values(i, i+1), t.values(j, j+1), func(a, b float32) bool { return math.Float32bits(a) == math.Float32bits(b) })
}

func (t *Table) remove(from, to int) {
	t.Rows, t.Values = slices.Delete(t.Rows, from, to), slices.Delete(t.Values, from*t.Width, to*t.Width)
}

// swap puts the rows from middle up to end before those from start up to middle.
func (t *Table) swap(start, middle, end int) {
	rotate(t.Rows[start:end], middle-start)
	rotate(t.values(start, end), (middle-start)*t.Width)
}

func rotate[T any](s []T, first int) {
	slices.Reverse(s[:first])
	slices.Reverse(s[first:])
	slices.Reverse(s)
}
