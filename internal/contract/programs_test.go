package contract

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// A user runs the built programs in a folder of its own, and notes the shape
// of what they write.
type user struct {
	*testing.T
	dir                 string
	columns, json, http Surface
}

func newUser(t *testing.T) *user {
	u := &user{t, t.TempDir(), Surface{}, Surface{}, Surface{}}
	build := exec.CommandContext(t.Context(), "go", "build", "-buildvcs=false", "-ldflags=-s -w", "-o", u.path("bin")+"/", "./cmd/...")
	build.Dir = Root(t)
	if out, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	return u
}

func (u *user) must(err error) {
	u.Helper()
	if err != nil {
		u.Fatal(err)
	}
}

func (u *user) path(name string) string { return filepath.Join(u.dir, name) }

func (u *user) write(name, text string) { u.must(os.WriteFile(u.path(name), []byte(text), 0o666)) }

// command splits line at spaces. No flag comes from the environment.
func (u *user) command(line string, more ...string) *exec.Cmd {
	words := append(strings.Fields(line), more...)
	cmd := exec.CommandContext(u.Context(), u.path("bin/"+words[0]), words[1:]...)
	cmd.Dir = u.dir
	cmd.Env = slices.DeleteFunc(cmd.Environ(), func(v string) bool { return strings.HasPrefix(v, "KEYBEAT_") })
	return cmd
}

// run returns the output of a command that must exit with that code.
func (u *user) run(code int, line string) string {
	u.Helper()
	var stderr bytes.Buffer
	cmd := u.command(line)
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if cmd.ProcessState.ExitCode() != code {
		u.Fatalf("%s: %v, want exit code %d\n%s", line, err, code, &stderr)
	}
	return string(out)
}

// start runs a server until the test ends. It waits for the server to print a
// match of each pattern in turn, and returns their first groups.
func (u *user) start(cmd *exec.Cmd, patterns ...string) (found []string) {
	u.Helper()
	out, err := cmd.StdoutPipe()
	u.must(err)
	cmd.Stderr = cmd.Stdout
	u.must(cmd.Start())
	u.Cleanup(func() { _ = cmd.Wait() }) // the end of the test's context has killed it
	var said string
	for lines := bufio.NewScanner(out); len(found) < len(patterns); {
		if !lines.Scan() {
			u.Fatalf("%v ended without printing %s:\n%s", cmd, patterns[len(found)], said)
		}
		said += lines.Text() + "\n"
		if m := regexp.MustCompile(patterns[len(found)]).FindStringSubmatch(lines.Text()); m != nil {
			found = append(found, m[1])
		}
	}
	go func() { _, _ = io.Copy(io.Discard, out) }()
	return found
}

// noteTable names each column by its place, so that one can only be appended.
func (u *user) noteTable(name, text string) {
	u.Helper()
	rows, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	if err != nil || len(rows) < 2 {
		u.Fatalf("%s is no table with rows: %v", name, err)
	}
	for i, column := range rows[0] {
		u.note(u.columns, fmt.Sprintf("%s column %03d", name, i+1), column)
	}
}

// noteJSON notes the fields of each value in text, except those that are null.
func (u *user) noteJSON(name, text string) {
	u.Helper()
	var visit func(path string, value any)
	visit = func(path string, value any) {
		switch value := value.(type) {
		case nil:
			return
		case map[string]any:
			for key, field := range value {
				visit(path+"."+key, field)
			}
		case []any:
			for _, element := range value {
				visit(path+"[]", element)
			}
		}
		u.note(u.json, strings.TrimSpace(path), kindOf(value))
	}
	for values := json.NewDecoder(strings.NewReader(text)); values.More(); {
		var value any
		if err := values.Decode(&value); err != nil {
			u.Fatalf("%s: %v", name, err)
		}
		visit(name+" ", value)
	}
}

func (u *user) note(s Surface, name, description string) {
	if before, ok := s[name]; ok && before != description {
		u.Errorf("%s is both %s and %s", name, before, description)
	}
	s[name] = description
}
