package main

import (
	"os"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
)

func module(t *testing.T, sources map[string]string) string {
	files := fstest.MapFS{"go.mod": {Data: []byte("module m\ngo 1.26\n")}}
	for name, source := range sources {
		files[name+"/a.go"] = &fstest.MapFile{Data: []byte("package " + name + "\n" + source)}
	}
	dir := t.TempDir()
	if err := os.CopyFS(dir, files); err != nil {
		t.Fatal(err)
	}
	return dir
}

func TestFindsEveryFormOutsideTheExemptions(t *testing.T) {
	dir := module(t, map[string]string{
		"plain":   "func F(a, b, c float64) float64 { return a*b + c }\nfunc G(a, b, c float32) float32 { return c - a*b }",
		"rounded": "func F(a, b, c float64) float64 { return float64(a*b) + c }",
		"generic": "func F[T ~float32](a, b, c T) T { return a*b + c }",
		"inlines": "import \"m/drawing\"\nfunc F(a float64) float64 { return drawing.F(a) }",
		"drawing": "import \"m/generic\"\nfunc F(a float64) float64 { return a*a + a }\n" +
			"func G(a float32) float32 { return generic.F(a, a, a) }\nfunc H(a float64) float64 { return a*a - a }",
	})
	for _, cache := range []string{"cold", "warm"} {
		found, err := fused(dir, []string{"drawing"})
		if err != nil {
			t.Fatal(err)
		}
		for i := range found {
			found[i], _, _ = strings.Cut(found[i], ": ")
		}
		if want := []string{"drawing/a.go:3", "generic/a.go:2", "plain/a.go:2", "plain/a.go:3"}; !slices.Equal(slices.Compact(found), want) {
			t.Errorf("%s cache: found %q, want %q", cache, found, want)
		}
	}
}

func TestFailsIfItCannotTell(t *testing.T) {
	dir := module(t, map[string]string{"broken": "var V = unknown"})
	for want, exempt := range map[string][]string{"undefined: unknown": nil, "gone is exempt": {"gone"}} {
		if _, err := fused(dir, exempt); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
