package main

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"slices"
	"strings"
	"testing"

	"golang.org/x/exp/apidiff"
)

// imports maps a path to the source of a package, without its first line.
type imports map[string]string

func (i imports) Import(path string) (*types.Package, error) {
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, "p.go", "package p;"+i[path], 0)
	if err != nil {
		return nil, err
	}
	return (&types.Config{Importer: i}).Check(path, files, []*ast.File{file}, nil)
}

// compare compiles two versions of m/pkg/p, and returns the lines that the second loses.
func compare(t *testing.T, before, after imports) (lost []string, report apidiff.Report) {
	t.Helper()
	var versions [2]*types.Package
	for i, sources := range []imports{before, after} {
		var err error
		if versions[i], err = sources.Import("m/pkg/p"); err != nil {
			t.Fatal(err)
		}
	}
	record := describe("m", versions[:1], "")
	now := describe("m", versions[1:], strings.Join(record, "\n"))
	return slices.DeleteFunc(record, func(line string) bool { return slices.Contains(now, line) }), apidiff.Changes(versions[0], versions[1])
}

func TestBreaksAreThoseOfApidiff(t *testing.T) {
	for _, c := range []struct {
		before, after string
		breaks        bool
	}{
		{"func F(a int) {}", "func F(b int) {}; func G() {}", false},
		{"func F([]byte, any) {}", "func F([]uint8, interface{}) {}", false},
		{"func F[T any](T) {}", "func F[U any](U) {}", false},
		{"type T struct{ A, b int }", "type T struct{ B, A int }; func (T) M() {}", false},
		{"type I interface{ m() }", "type I interface{ m(); N() }", false},
		{"type T int; var V T", "type U int; type T = U; var V U", false},
		{"func F() {}", "", true},
		{"func F(int) {}", "func F(int64) {}", true},
		{"func F([]int) {}", "func F(...int) {}", true},
		{"func F() {}", "func F() (err error) { return }", true},
		{"const C = 1", "const C = 2", true},
		{"const C = 1", "const C int = 1", true},
		{"var V chan int", "var V <-chan int", true},
		{"var V [2]int", "var V [3]int", true},
		{"type T int", "type T string", true},
		{"type T int; type U = T", "type T int; type U T", true},
		{"type T struct{ A int }", "type T struct{ A uint }", true},
		{"type T struct{ A int }", "type T struct{ A int; b []int }", true},
		{"type T struct{ A int }", "type T struct{ e }; type e struct{ A int }", true},
		{"type T struct{ *e }; type e struct{ A int }", "type T struct{ *e }; type e struct{}", true},
		{"type T struct{ e }; type e int; func (e) M() {}", "type T struct{ e }; type e int", true},
		{"type T int; func (T) M() {}", "type T int; func (*T) M() {}", true},
		{"type I interface{ M() }", "type I interface{ M(); N() }", true},
		{"type I interface{ M() }", "type I interface{ M(); n() }", true},
		{"type I interface{ m() }; type T int; func (T) m() {}", "type I interface{ m() }; type T int", true},
		{"var V t; type t struct{ A int }", "var V t; type t struct{}", true},
	} {
		lost, report := compare(t, imports{"m/pkg/p": c.before}, imports{"m/pkg/p": c.after})
		incompatible := slices.ContainsFunc(report.Changes, func(c apidiff.Change) bool { return !c.Compatible })
		if len(lost) > 0 != c.breaks || incompatible != c.breaks {
			t.Errorf("from %q to %q: lost %q, and apidiff says %q; want a break: %v", c.before, c.after, lost, report, c.breaks)
		}
	}
}

// Apidiff passes this.
func TestANarrowerConstraintIsABreak(t *testing.T) {
	before, after := imports{"m/pkg/p": "func F[T ~int | ~uint](T) {}"}, imports{"m/pkg/p": "func F[T int | ~uint](T) {}"}
	if lost, _ := compare(t, before, after); len(lost) != 1 {
		t.Errorf("lost %q, want the line of F", lost)
	}
}

// Here apidiff is no guide, since it knows another package's type by its path alone.
func TestInternalTypesMayMoveButNotChange(t *testing.T) {
	const internal = "type T struct{ A int }; func (T) M() {}"
	for _, use := range []string{"type T = p.T; func F(T) {}", "func F(p.T) {}"} {
		at := func(path, source string) imports {
			return imports{"m/pkg/p": `import "` + path + `";` + use, path: source}
		}
		before := at("m/pkg/p/internal/a", internal)
		if lost, _ := compare(t, before, at("m/pkg/internal/b", internal)); len(lost) > 0 {
			t.Errorf("%s: a move loses %q", use, lost)
		}
		if lost, _ := compare(t, before, at("m/pkg/internal/b", "type T struct{ A uint }")); len(lost) != 2 {
			t.Errorf("%s: changing a field and dropping a method loses %q", use, lost)
		}
	}
	hidden := imports{"m/pkg/p": `import "m/internal/a"; type T = p.T`, "m/internal/a": internal}
	if lost, _ := compare(t, imports{"m/pkg/p": internal}, hidden); len(lost) > 0 {
		t.Errorf("a move behind an alias loses %q", lost)
	}
}
