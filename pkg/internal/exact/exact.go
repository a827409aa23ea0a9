// Package exact holds numerical routines that give the same bits on every
// processor. Those of packages math and gonum do not: they use assembly or
// fused multiply-adds where there are any. Here each product is converted
// before it is added, which forbids fusing.
package exact

import (
	"math"

	"github.com/keybeat/keybeat/pkg/numeric"
)

// polynomial evaluates the coefficients, the highest power first.
func polynomial(x float64, coefficients ...float64) (sum float64) {
	for _, c := range coefficients {
		sum = float64(sum*x) + c
	}
	return sum
}

// Log returns the natural logarithm of a positive, finite x, to seven digits.
func Log(x float32) float32 {
	const rootHalf = 0x3f3504f3 // the bits of √½
	bits := int32(math.Float32bits(x))
	power := (bits - rootHalf) >> 23
	m := float64(math.Float32frombits(uint32(bits - power<<23))) // from √½ to √2
	s := (m - 1) / (m + 1)
	// The loop of polynomial would take longer than all the rest.
	square := s * s
	series := float64((float64((float64(2.0/7*square)+2.0/5)*square)+2.0/3)*square) + 2
	return float32(float64(float64(power)*math.Ln2) + float64(s*series))
}

// Exp returns e to the power of x, to ten digits. It takes x as ±700 beyond those.
func Exp(x float64) float64 {
	x = max(-700, min(x, 700))
	power := math.Floor(float64(x*math.Log2E) + 0.5)
	r := x - float64(power*math.Ln2)
	series := polynomial(r, 1.0/362880, 1.0/40320, 1.0/5040, 1.0/720, 1.0/120, 1.0/24, 1.0/6, 0.5, 1, 1)
	return float64(series * math.Float64frombits(uint64(1023+int64(power))<<52))
}

// Cos returns the cosine of so many whole turns, to within 1e-8.
func Cos(turns float64) float64 {
	x := float64(2 * math.Pi * (math.Abs(turns-math.Floor(turns)-0.5) - 0.25)) // the cosine is the sine of this
	return float64(x * polynomial(x*x, 1.0/6227020800, -1.0/39916800, 1.0/362880, -1.0/5040, 1.0/120, -1.0/6, 1))
}

// Tanh returns the hyperbolic tangent of x, to within 1e-10.
func Tanh(x float64) float64 { return 1 - 2/(Exp(2*x)+1) }

// Whitener replaces a symmetric n×n matrix A, of which it reads the lower
// triangle, by the lower triangular W with W·A·Wᵀ = I, so that A⁻¹ = Wᵀ·W.
// No eigenvalue of A is below floor, which is positive and guards against rounding.
func Whitener(a []float64, n int, floor float64) {
	for i := range n {
		row := a[i*n:][:n]
		for j := range i {
			row[j] = (row[j] - numeric.Dot(row[:j], a[j*n:])) / a[j*n+j]
		}
		row[i] = math.Sqrt(max(row[i]-numeric.Dot(row[:i], row), floor))
	}
	// A is now its Cholesky factor, to be inverted from the top row down.
	inverse := make([]float64, n)
	for i := range n {
		row := a[i*n:][:n]
		clear(inverse)
		inverse[i] = 1 / row[i]
		for j := range i {
			AddScaled(inverse[:j+1], -row[j]/row[i], a[j*n:])
		}
		copy(row, inverse)
	}
}
