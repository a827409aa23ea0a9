package vec

import "github.com/keybeat/keybeat/pkg/numeric"

// Rows are runs of values that start Stride apart in Data. With a Stride of 0 they are all one.
type Rows struct {
	Data   []float32
	Stride int
}

// From returns the rows without the first few of them, and without the first few values of each.
func (r Rows) From(row, value int) Rows { return Rows{r.Data[row*r.Stride+value:], r.Stride} }

// Dots sets dst[i] to numeric.DotInOrder of the first n values of row i in a and in b.
// Such a sum cannot be shared among the lanes of a register, but many sums can.
func Dots(dst []float32, a, b Rows, n int) { inOrder.sums(dst, a, b, n) }

// PairedDots is Dots for numeric.Dot.
func PairedDots(dst []float32, a, b Rows, n int) { paired.sums(dst, a, b, n) }

// Distances is Dots for numeric.SquaredDistance.
func Distances(dst []float32, a, b Rows, n int) { squared.sums(dst, a, b, n) }

// A rowSum is not a function value, as that would send every caller's arrays to the heap.
type rowSum int

const (
	inOrder rowSum = iota
	paired
	squared
)

func (s rowSum) sums(dst []float32, a, b Rows, n int) {
	if !useAsm || len(dst) < lanes || n < 4 {
		for i := range dst {
			dst[i] = s.one(a.From(i, 0).Data[:n], b.From(i, 0).Data)
		}
		return
	}
	last := len(dst) - 1
	_, _ = a.Data[last*a.Stride+n-1], b.Data[last*b.Stride+n-1]
	s.groups(dst[:vectorPart(len(dst), lanes)], a, b, n)
	if i := len(dst) - lanes; i%lanes > 0 { // the last group overlaps the one before
		s.groups(dst[i:], a.From(i, 0), b.From(i, 0), n)
	}
}

func (s rowSum) one(a, b []float32) float32 {
	switch s {
	case inOrder:
		return numeric.DotInOrder(a, b)
	case paired:
		return numeric.Dot(a, b)
	default:
		return numeric.SquaredDistance(a, b)
	}
}

func (s rowSum) groups(dst []float32, a, b Rows, n int) {
	switch s {
	case inOrder:
		dotsAsm(dst, a.Data, b.Data, a.Stride, b.Stride, n)
	case paired:
		pairedDotsAsm(dst, a.Data, b.Data, a.Stride, b.Stride, n)
	default:
		distancesAsm(dst, a.Data, b.Data, a.Stride, b.Stride, n)
	}
}
