package vec

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

var notFinite = rapid.SampledFrom([]float32{float32(math.NaN()), float32(math.Inf(1)), float32(math.Inf(-1))})

func TestExtremesAreTheSameBitsAsThoseOfTheFiniteValues(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		const guard = math.MaxFloat32
		n, offset := rapid.OneOf(rapid.IntRange(1, 50), rapid.IntRange(1000, 2100)).Draw(t, "n"), rapid.IntRange(-2000, 2000).Draw(t, "offset")
		buf := slices.Repeat([]float32{guard, -guard}, n/2+17)
		x := buf[16:][:n]
		for i, v := range rapid.SliceOfN(rapid.IntRange(-999, 999), n, n).Draw(t, "x") {
			x[i] = float32(v+offset) / 7
		}
		for range rapid.IntRange(0, 2).Draw(t, "spoilt") {
			x[rapid.IntRange(0, n-1).Draw(t, "at")] = notFinite.Draw(t, "value")
		}
		finite := slices.DeleteFunc(slices.Clone(x), func(v float32) bool { return v-v != 0 })
		wantLow, wantHigh := slices.Min(append(finite, guard)), slices.Max(append(finite, -guard))
		eachLevel(func() {
			if low, high, whole := Extremes(x); low != wantLow || high != wantHigh || whole != (len(finite) == n) {
				t.Fatalf("assembly %v: got %v, %v, %v, want %v, %v", useAsm, low, high, whole, wantLow, wantHigh)
			}
		})
	})
}

func TestSmallStepsGiveTheSameBitsAsTheDefinition(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		const guard, base, scale, first = 0xaa, -20.5, 200, 4000
		steps := rapid.SliceOfN(rapid.Int64Range(-63, 63), 1, 40).Draw(t, "steps")
		x, levels, codes := make([]float32, len(steps)), []int64{first}, []byte{}
		for i, d := range steps {
			levels, codes = append(levels, levels[i]+d), append(codes, byte(max(2*d, -2*d-1)+1))
			x[i] = float32(base + (float64(levels[i+1])+rapid.Float64Range(-0.004, 0.004).Draw(t, "off"))/scale)
		}
		stop := rapid.IntRange(0, len(x)).Draw(t, "stop")
		if stop < len(x) {
			d := rapid.SampledFrom([]float64{64, -64, 1 << 32, 0.011, -0.011, 0.5, math.NaN(), math.Inf(1), math.Inf(-1)}).Draw(t, "fault")
			x[stop] = float32(base + (float64(levels[stop])+d)/scale)
		}
		eachLevel(func() {
			buf := slices.Repeat([]byte{guard}, len(x)+16)
			want := slices.Concat(buf[:8], codes[:stop], buf[8+stop:])
			if n, last := SmallSteps(buf[8:], x, base, scale, first); n != stop || last != levels[stop] || !slices.Equal(buf, want) {
				t.Fatalf("assembly %v: %d codes up to level %d: %v, want %d up to %d: %v", useAsm, n, last, buf, stop, levels[stop], want)
			}
		})
	})
}
