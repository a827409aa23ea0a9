package refdata

import (
	"bytes"
	"os/exec"
	"strings"
	"testing"
)

// Python runs a script in the folder dir and returns what it prints. Python's
// libraries are the independent writers and readers that formats are held to.
// If no interpreter has all of the modules, the test ends through Missing.
func Python(t testing.TB, dir, script string, modules ...string) []byte {
	t.Helper()
	probe := "import importlib.util, sys; sys.exit(not all(map(importlib.util.find_spec, sys.argv[1:])))"
	// Debian's packages serve Debian's interpreter, which need not be first on the PATH.
	for _, python := range []string{"/usr/bin/python3", "python3"} {
		if exec.CommandContext(t.Context(), python, append([]string{"-c", probe}, modules...)...).Run() != nil {
			continue
		}
		var complaints bytes.Buffer
		cmd := exec.CommandContext(t.Context(), python, "-c", script)
		cmd.Dir, cmd.Stderr = dir, &complaints
		out, err := cmd.Output()
		if err != nil {
			t.Fatalf("%s: %v\n%s", python, err, &complaints)
		}
		return out
	}
	Missing(t, "Python 3 with "+strings.Join(modules, ", "))
	return nil
}
