package delimited

import (
	"bytes"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestPlainRowsSplitAsAnyOther(t *testing.T) {
	taken := 0
	rapid.Check(t, func(t *rapid.T) {
		text := []byte(rapid.StringMatching(`([-0-9.]{0,11}[,;\t]|[ "'\[\]a\x00]|\r){0,6}[0-9]{0,3}\n1234,5678`).Draw(t, "text"))
		r := Reader{separator: rapid.SampledFrom([]byte(",;\t\n")).Draw(t, "separator")}
		if end := r.splitPlain(text); end > 0 {
			cells := slices.Clone(r.cells)
			if want, lines := r.split(text); end != want || lines != 1 || !slices.EqualFunc(cells, r.cells, bytes.Equal) {
				t.Fatalf("%q up to %d, want %q up to %d", cells, end, r.cells, want)
			}
			taken++
		}
	})
	if taken == 0 {
		t.Error("no row was plain")
	}
}
