package cli_test

import (
	"encoding/csv"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/keybeat/keybeat/internal/cli"
	"github.com/keybeat/keybeat/internal/program"
	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/internal/study/synth"
)

// keybeat runs a command line, and ends the test unless it exits with wantCode.
func keybeat(t *testing.T, wantCode int, args ...string) (stdout, stderr string) {
	t.Helper()
	var out, errs strings.Builder
	root := cli.New()
	root.SetOut(&out)
	root.SetErr(&errs)
	if code := program.Run(t.Context(), root, args); code != wantCode {
		t.Fatalf("%q exits with %d, not %d: %s", args, code, wantCode, &errs)
	}
	return out.String(), errs.String()
}

// syntheticRecord writes the record r to a folder of its own, and returns its path.
func syntheticRecord(t *testing.T, spec synth.Spec) string {
	dir := t.TempDir()
	rt.Must(0, spec.Write(dir, "r"))
	return filepath.Join(dir, "r")
}

// rowsOf returns the rows of a CSV table, by column name.
func rowsOf(table string) (rows []map[string]string) {
	lines := rt.Must(csv.NewReader(strings.NewReader(table)).ReadAll())
	for _, cells := range lines[1:] {
		row := map[string]string{}
		for i, cell := range cells {
			row[lines[0][i]] = cell
		}
		rows = append(rows, row)
	}
	return rows
}

func readFile(path ...string) string { return string(rt.Must(os.ReadFile(filepath.Join(path...)))) }

// tempFile writes a file and returns its path.
func tempFile(t *testing.T, content string) string {
	file := filepath.Join(t.TempDir(), "table.csv")
	rt.Must(0, os.WriteFile(file, []byte(content), 0o666))
	return file
}
