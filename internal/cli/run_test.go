package cli_test

import (
	"os"
	"path/filepath"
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
