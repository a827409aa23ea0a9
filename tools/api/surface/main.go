// Surface prints the exported API of a module's pkg and proto folders, a line
// a fact, such that no change can break a program and leave every line standing.
package main

import (
	"errors"
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"io/fs"
	"log"
	"os"
	"os/exec"
	"strings"
)

func main() {
	if len(os.Args) != 3 {
		log.Fatal("usage: surface MODULE_FOLDER RECORD")
	}
	record, err := os.ReadFile(os.Args[2])
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		log.Fatal(err)
	}
	module, public, err := load(os.Args[1])
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(strings.Join(describe(module, public, string(record)), "\n"))
}

// load compiles the packages that other modules can import.
func load(dir string) (module string, public []*types.Package, err error) {
	list := exec.Command("go", "list", "-export", "-deps", "-f",
		"{{.ImportPath}}\t{{.Export}}\t{{if and (not .DepOnly) (ne .Name `main`) .GoFiles}}{{.Module.Path}}{{end}}", "./pkg/...", "./proto/...")
	list.Dir, list.Stderr = dir, os.Stderr
	out, err := list.Output()
	if err != nil {
		return "", nil, fmt.Errorf("go list: %w", err)
	}
	exports := map[string]string{}
	compiled := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(exports[path]) })
	for line := range strings.Lines(string(out)) { // a package follows its imports
		cells := strings.Split(strings.TrimSuffix(line, "\n"), "\t")
		path := cells[0]
		if exports[path] = cells[1]; cells[2] == "" || isInternal(path) {
			continue
		}
		p, err := compiled.Import(path)
		if err != nil {
			return "", nil, err
		}
		module, public = cells[2], append(public, p)
	}
	return module, public, nil
}

func isInternal(path string) bool { return strings.Contains(path+"/", "/internal/") }
