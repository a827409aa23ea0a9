package manual

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/keybeat/keybeat/internal/cli"
	"github.com/keybeat/keybeat/internal/program"
	"github.com/keybeat/keybeat/internal/study/refdata"
)

// blocks returns all the code of one language in a page, as one script.
func blocks(page, language string) (script string) {
	for _, match := range fenced.FindAllStringSubmatch(page, -1) {
		if match[1] == language {
			script += match[2]
		}
	}
	return script
}

func runR(t *testing.T, dir, script string) []byte {
	t.Helper()
	if _, err := exec.LookPath("Rscript"); err != nil {
		refdata.Missing(t, "R's Rscript")
	}
	if err := os.WriteFile(filepath.Join(dir, "page.R"), []byte(script), 0o666); err != nil {
		t.Fatal(err)
	}
	var complaints bytes.Buffer
	cmd := exec.CommandContext(t.Context(), "Rscript", "--vanilla", "page.R")
	cmd.Dir, cmd.Stderr = dir, &complaints
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("Rscript: %v\n%s", err, &complaints)
	}
	return out
}

// The page gives one output, which the code in each language must print.
func TestTheExamplesInPythonAndRPrintWhatThePageSays(t *testing.T) {
	page, dir := read(t, pagePath(t, "python-and-r.md")), t.TempDir()
	keybeat := cli.New()
	keybeat.SetOut(t.Output())
	keybeat.SetErr(t.Output())
	if code := program.Run(t.Context(), keybeat, []string{"demo", "--out", filepath.Join(dir, "demo")}); code != 0 {
		t.Fatalf("keybeat demo exits with %d", code)
	}
	want := blocks(page, "text")
	for language, run := range map[string]func(t *testing.T, dir, script string) []byte{
		"python": func(t *testing.T, dir, script string) []byte { return refdata.Python(t, dir, script, "pandas") },
		"r":      runR,
	} {
		t.Run(language, func(t *testing.T) {
			if got := string(run(t, dir, blocks(page, language))); got != want || strings.TrimSpace(got) == "" {
				t.Errorf("it prints\n%s\nand the page says\n%s", got, want)
			}
		})
	}
}
