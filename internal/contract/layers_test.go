package contract

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
)

// layers are those of docs/architecture.md. A package imports from its own layer and those before it.
var layers = [][]string{
	{"pkg", "proto", "internal/base"},
	{"internal/version", "internal/program", "internal/contract"},
	{"internal/analysis"},
	{"internal/reading"},
	{"internal/cluster"},
	{"internal/study"},
	{"internal/cli"},
	{"cmd", "deploy", "internal/endtoend", "internal/manual"},
}

// fixtures are all that a test in pkg may import from internal.
var fixtures = []string{"internal/study/synth", "internal/study/recordtest", "internal/study/refdata"}

func layerOf(path string) int {
	return slices.IndexFunc(layers, func(roots []string) bool {
		return slices.ContainsFunc(roots, func(root string) bool { return strings.HasPrefix(path+"/", root+"/") })
	})
}

func TestImportsFollowTheLayers(t *testing.T) {
	const module = "github.com/keybeat/keybeat/"
	list := exec.Command("go", "list", "-f", `{{.ImportPath}};{{.Name}};{{join .Imports " "}};{{join .TestImports " "}} {{join .XTestImports " "}}`, "./...")
	list.Dir = Root(t)
	out, err := list.Output()
	if err != nil {
		t.Fatal(err)
	}
	ours := func(paths string) (own []string) {
		for path := range strings.FieldsSeq(paths) {
			if path, ok := strings.CutPrefix(path, module); ok {
				own = append(own, path)
			}
		}
		return own
	}
	for line := range strings.Lines(string(out)) {
		fields := strings.Split(line, ";")
		path := strings.TrimPrefix(fields[0], module)
		layer := layerOf(path)
		if layer < 0 || layer == 0 && fields[1] == "main" {
			t.Errorf("%s is in no layer, or is a program in pkg: see docs/architecture.md", path)
			continue
		}
		for _, imported := range ours(fields[2]) {
			if layerOf(imported) > layer {
				t.Errorf("%s imports %s, of a higher layer", path, imported)
			}
		}
		for _, imported := range ours(fields[3]) {
			if layer == 0 && layerOf(imported) > 0 && !slices.Contains(fixtures, imported) {
				t.Errorf("a test of %s imports %s: move it to internal/study", path, imported)
			}
		}
	}
}
