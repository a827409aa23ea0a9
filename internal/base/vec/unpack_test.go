package vec

import (
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestUnpack12(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		const guard = 12345
		n := 2 * rapid.IntRange(0, 30).Draw(t, "pairs")
		counts := rapid.SliceOfN(rapid.Int32Range(-2048, 2047), n, n).Draw(t, "counts")
		var src []byte
		for pair := range slices.Chunk(counts, 2) {
			src = append(src, byte(pair[0]), byte(pair[0]>>8&0xf|pair[1]>>8<<4), byte(pair[1]))
		}
		eachLevel(func() {
			buf := slices.Repeat([]int32{guard}, n+2*lanes)
			want := slices.Concat(buf[:lanes], counts, buf[:lanes])
			if Unpack12(buf[lanes:][:n], src); !slices.Equal(buf, want) {
				t.Fatalf("assembly %v: got %v, want %v", useAsm, buf, want)
			}
		})
	})
}
