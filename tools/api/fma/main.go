// Fma fails if the compiler fuses a multiplication and an addition in a module.
// A fused operation rounds once, so it gives other bits on arm64 than on amd64.
package main

import (
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

func main() {
	log.SetFlags(0)
	if len(os.Args) < 2 {
		log.Fatal("usage: fma MODULE_FOLDER [EXEMPT_PACKAGE_FOLDER...]")
	}
	found, err := fused(os.Args[1], os.Args[2:])
	if err != nil {
		log.Fatal(err)
	}
	if len(found) > 0 {
		log.Fatalf("%s\nThese fuse on arm64. Round each product by a conversion, as in float64(a*b) + c.", strings.Join(found, "\n"))
	}
}

var instruction = regexp.MustCompile(`\((.+):(\d+)(?:\[.*\])?\)\s+(FN?M(?:ADD|SUB)[SD])\s`)

// fused compiles every package for arm64, which fuses every form that another
// processor does, and reads the listing. Inlined and generic code is compiled
// in the package that uses it, so an instruction is passed over only if that
// package is exempt and its source line is in no package that is covered.
func fused(root string, exempt []string) (found []string, err error) {
	if root, err = filepath.Abs(root); err != nil {
		return nil, err
	}
	packages, err := goCommand(root, "list", "-f", "{{.ImportPath}}\t{{.Dir}}", "./...")
	if err != nil {
		return nil, err
	}
	relative := func(path string) string {
		return filepath.ToSlash(strings.TrimPrefix(path, root+string(filepath.Separator)))
	}
	covered := map[string]bool{} // by import path and by folder
	for line := range strings.Lines(packages) {
		path, dir, _ := strings.Cut(strings.TrimSpace(line), "\t")
		dir = relative(dir)
		covered[dir] = !slices.Contains(exempt, dir)
		covered[path] = covered[dir]
	}
	for _, dir := range exempt {
		if _, ok := covered[dir]; !ok {
			return nil, fmt.Errorf("%s is exempt, but is no package: correct the list", dir)
		}
	}

	// The build cache keeps the listing, and prints it again.
	listing, err := goCommand(root, "build", "-trimpath=false", "-gcflags=-S", "./...")
	if err != nil {
		return nil, err
	}
	var compiling, function string
	for line := range strings.Lines(listing) {
		if path, ok := strings.CutPrefix(line, "# "); ok {
			compiling = strings.TrimSpace(path)
		} else if name, _, ok := strings.Cut(line, " STEXT"); ok {
			function = name
		} else if m := instruction.FindStringSubmatch(line); m != nil && (covered[compiling] || covered[relative(filepath.Dir(m[1]))]) {
			found = append(found, fmt.Sprintf("%s:%s: %s in %s", relative(m[1]), m[2], m[3], function))
		}
	}
	if function == "" {
		return nil, fmt.Errorf("the compiler listed no function in %s", root)
	}
	slices.Sort(found)
	return slices.Compact(found), nil
}

// listed matches the lines of a listing, which would bury an error.
var listed = regexp.MustCompile(`(?m)^(\t0x|\trel |# |.* size=\d+).*\n`)

func goCommand(dir string, args ...string) (string, error) {
	cmd := exec.Command("go", args...)
	cmd.Dir = dir
	cmd.Env = append(cmd.Environ(), "GOOS=linux", "GOARCH=arm64", "CGO_ENABLED=0")
	out, err := cmd.CombinedOutput()
	if err != nil {
		return "", fmt.Errorf("go %s for arm64: %w\n%s", args[0], err, listed.ReplaceAll(out, nil))
	}
	return string(out), nil
}
