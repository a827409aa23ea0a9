package numeric_test

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/keybeat/keybeat/pkg/numeric"
)

var dots = map[string]func(a, b []float32) float32{"Dot": numeric.Dot[float32], "DotInOrder": numeric.DotInOrder}

func TestDotIsTheSumOfProducts(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		values := rapid.Float32Range(-100, 100)
		a := rapid.SliceOfN(values, 0, 40).Draw(t, "a")
		b := rapid.SliceOfN(values, len(a), len(a)+3).Draw(t, "b")
		var want, size float64
		for i := range a {
			product := float64(a[i]) * float64(b[i])
			want, size = want+product, size+math.Abs(product)
		}
		for name, dot := range dots {
			if got := dot(a, b); math.Abs(float64(got)-want) > 1e-5*size+1e-40 {
				t.Errorf("%s is %v, want %v", name, got, want)
			}
		}
	})
}

func TestDotSameBits(t *testing.T) {
	// A 1 that is added to 2²⁴ is lost to rounding, and a 2 is not.
	a, ones := []float32{1 << 24, 1, 1, 1, 1}, []float32{1, 1, 1, 1, 1}
	if got, inOrder := numeric.Dot(a, ones), numeric.DotInOrder(a, ones); got != 1<<24+2 || inOrder != 1<<24 {
		t.Errorf("the order of addition differs: Dot is %.0f and DotInOrder %.0f", got, inOrder)
	}
	// 4097² is 16785409, which rounds down. Fused with the sum it gives 16785410.
	for name, dot := range dots {
		for _, x := range [][]float32{{1, 0, 4097}, {1, 0, 4097, 0}, {0, 1, 0, 4097}} {
			if got := dot(x, x); got != 16785408 {
				t.Errorf("%s of %v with itself is %.0f", name, x, got)
			}
		}
	}
}
