package cli_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/internal/study/synth"
)

func TestANameThatIsNotUTF8FailsAlone(t *testing.T) {
	record, out := syntheticRecord(t, synth.Typical(7, 30)), t.TempDir()
	odd := filepath.Join(filepath.Dir(record), "caf\xe9.hea")
	if err := os.WriteFile(odd, []byte(readFile(record+".hea")), 0o666); err != nil {
		t.Skip("this file system allows no such name")
	}
	_, errs := keybeat(t, 1, "run", odd, record, "--out", out)
	rt.Says(t, "not valid UTF-8", errs)
	rt.Says(t, "1 of 2 records done", errs)
}

func TestRunNamesReviewIfAnyRecordIsDone(t *testing.T) {
	record, broken := syntheticRecord(t, synth.Typical(7, 30)), tempFile(t, "no recording")
	t.Chdir(t.TempDir())
	for out, want := range map[string]string{"results": "results", "Jo's day": `'Jo'\''s day'`, "-a": "./-a"} {
		if stdout, errs := keybeat(t, 0, "run", record, "--out="+out); stdout != "" || !strings.HasSuffix(errs, " keybeat review "+want+"\n") {
			t.Errorf("for %s it prints %q and %q", out, stdout, errs)
		}
	}
	_, errs := keybeat(t, 1, "run", record, broken, "--out", "some")
	rt.Says(t, " keybeat review some\n", errs)
	if _, errs := keybeat(t, 1, "run", broken, "--out", "none"); !strings.Contains(errs, "0 of 1 records done") || strings.Contains(errs, "keybeat review") {
		t.Errorf("with nothing to review it prints %q", errs)
	}
}
