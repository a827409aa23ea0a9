package vec

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func values(t *rapid.T, n int) []float32 {
	x := make([]float32, n)
	for i, v := range rapid.SliceOfN(rapid.IntRange(-50, 50), n, n).Draw(t, "values") {
		x[i] = float32(v) / 7
	}
	return x
}

// eachLevel runs f with the Go loops and, if the processor allows, the assembly.
func eachLevel(f func()) {
	asm, avx512 := useAsm, useAVX512
	defer func() { useAsm, useAVX512 = asm, avx512 }()
	for _, level := range [][2]bool{{false, false}, {asm, false}, {asm, avx512}} {
		useAsm, useAVX512 = level[0], level[1]
		f()
	}
}

// check runs a kernel at each level, between guard values, and wants the same
// bits from all, and the value of the definition within rounding.
func check(t *rapid.T, n int, kernel func(dst []float32), definition func(i int) float32) {
	const guard = 12345
	var first []float32
	eachLevel(func() {
		buf := slices.Repeat([]float32{guard}, n+2*lanes)
		dst := buf[lanes : lanes+n]
		kernel(dst)
		if slices.ContainsFunc(slices.Concat(buf[:lanes], buf[lanes+n:]), func(v float32) bool { return v != guard }) {
			t.Fatalf("assembly %v wrote outside dst", useAsm)
		}
		if first == nil {
			first = dst
		}
		for i, v := range dst {
			want := definition(i)
			if math.Float32bits(v) != math.Float32bits(first[i]) || v != want && !(Abs(v-want) < 1e-3) {
				t.Fatalf("assembly %v: dst[%d] = %v; Go gives %v and the definition %v", useAsm, i, v, first[i], want)
			}
		}
	})
}

func TestCombine(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n, stride := rapid.IntRange(1, 100).Draw(t, "n"), rapid.IntRange(1, 40).Draw(t, "stride")
		weights := values(t, rapid.IntRange(1, 9).Draw(t, "weights"))
		rows := values(t, (len(weights)-1)*stride+n)
		check(t, n, func(dst []float32) { Combine(dst, rows, weights, stride) }, func(i int) (sum float32) {
			for k, w := range weights {
				sum += w * rows[k*stride+i]
			}
			return sum
		})
	})
}

func TestResample(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n, width := rapid.IntRange(1, 40).Draw(t, "n"), lanes*rapid.IntRange(1, 3).Draw(t, "width")
		at, step := rapid.Uint64Range(0, 3<<32).Draw(t, "at"), rapid.Uint64Range(1<<30, 3<<32).Draw(t, "step")
		x, table := values(t, 3*n+1+width), values(t, Phases*width)
		check(t, n, func(dst []float32) { Resample(dst, x, table, at, step) }, func(i int) (sum float32) {
			whole, fraction := math.Modf(float64(at+uint64(i)*step) / (1 << 32))
			for k := range width {
				sum += x[int(whole)+k] * table[int(fraction*Phases)*width+k]
			}
			return sum
		})
	})
}

func TestMedian(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n, width := rapid.IntRange(1, 100).Draw(t, "n"), 1+2*rapid.IntRange(0, maxMedianWidth/2).Draw(t, "reach")
		x := values(t, n+width-1)
		for i, v := range x {
			if Abs(v) > 5 {
				x[i] = float32(math.Inf(int(v)))
			}
		}
		check(t, n, func(dst []float32) { Median(dst, x, width) }, func(i int) float32 {
			return slices.Sorted(slices.Values(x[i : i+width]))[width/2]
		})
	})
}

func TestDetrend(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		lines, spacing := rapid.IntRange(1, 30).Draw(t, "lines"), rapid.IntRange(1, 20).Draw(t, "spacing")
		x, knots := values(t, lines*spacing), values(t, lines+1)
		check(t, len(x), func(dst []float32) { Detrend(dst, x, knots, spacing) }, func(i int) float32 {
			share := float32(i%spacing) / float32(spacing)
			return x[i] - (1-share)*knots[i/spacing] - share*knots[i/spacing+1]
		})
	})
}

func TestElementwise(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(1, 40).Draw(t, "n")
		a, b := values(t, n), values(t, n)
		check(t, n, func(dst []float32) { Modulus(dst, a, b) }, func(i int) float32 {
			return float32(math.Hypot(float64(a[i]), float64(b[i])))
		})
		check(t, n, func(dst []float32) { copy(dst, a); Squash(dst, 2) }, func(i int) float32 { return a[i] / (max(a[i], -a[i]) + 2) })
		check(t, n, func(dst []float32) { copy(dst, a); Rectify(dst) }, func(i int) float32 { return max(a[i], 0) })
	})
}

func TestRange(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		x := values(t, rapid.IntRange(1, 80).Draw(t, "n"))
		spoilt := slices.Clone(x)
		spoilt[rapid.IntRange(0, len(x)-1).Draw(t, "at")] = float32(rapid.SampledFrom([]float64{math.NaN(), math.Inf(1), math.Inf(-1)}).Draw(t, "bad"))
		eachLevel(func() {
			if low, high, finite := Range(x); low != slices.Min(x) || high != slices.Max(x) || !finite {
				t.Fatalf("assembly %v: got %v, %v, %v", useAsm, low, high, finite)
			}
			if _, _, finite := Range(spoilt); finite {
				t.Fatalf("assembly %v calls %v finite", useAsm, spoilt)
			}
		})
	})
}
