// Package contract holds the code to the records in the folder api, which list
// what programs written against a release may rely on. It is for tests only.
package contract

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// A Surface maps the name of each thing that is promised to its description.
// In a record, each is a line "name: description".
type Surface map[string]string

// Parse reads the lines of a record.
func Parse(text string) Surface {
	s := Surface{}
	for line := range strings.Lines(text) {
		name, description, _ := strings.Cut(strings.TrimRight(line, "\r\n"), ": ")
		s[name] = description
	}
	return s
}

// String returns the text of a record.
func (s Surface) String() string {
	var text strings.Builder
	for _, name := range slices.Sorted(maps.Keys(s)) {
		fmt.Fprintf(&text, "%s: %s\n", name, s[name])
	}
	return text.String()
}

// Check fails the test unless s equals the record of that name, such as
// "flags.txt". Under 'make record-api' it adds to the record what s has besides,
// provided that nothing is broken. That target runs the tests whose names
// start with TestContract.
func Check(t testing.TB, record string, s Surface) {
	t.Helper()
	if t.Failed() {
		return // s may be incomplete
	}
	if err := hold(filepath.Join(Root(t), "api", record), s, os.Getenv("KEYBEAT_RECORD_API") != ""); err != nil {
		t.Errorf("api/%s: %v", record, err)
	}
}

func hold(file string, now Surface, add bool) error {
	text, err := os.ReadFile(file)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	released := Parse(string(text))
	var broken string
	for _, name := range slices.Sorted(maps.Keys(released)) {
		if description, ok := now[name]; !ok {
			broken += fmt.Sprintf("\nremoved: %s: %s", name, released[name])
		} else if description != released[name] {
			broken += fmt.Sprintf("\nchanged: %s: was %s, is %s", name, released[name], description)
		}
	}
	added := maps.Clone(now)
	maps.DeleteFunc(added, func(name, _ string) bool { _, ok := released[name]; return ok })
	switch {
	case broken != "":
		return fmt.Errorf("this breaks programs written against a release; restore it, and add the new form beside it:%s", broken)
	case len(added) == 0:
		return nil
	case add:
		return os.WriteFile(file, []byte(now.String()), 0o666)
	}
	return fmt.Errorf("these are not recorded; if they are to be kept for good, run 'make record-api':\n%v", added)
}

// Root returns the folder of the module in which the test runs.
func Root(t testing.TB) string {
	t.Helper()
	dir, err := os.Getwd()
	if err != nil {
		t.Fatal(err)
	}
	for ; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
	}
	t.Fatal("no go.mod lies above the test's folder")
	return ""
}
