package cli_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/internal/study/synth"
)

func TestDemoHasEpisodesToFind(t *testing.T) {
	out := filepath.Join(t.TempDir(), "my demo")
	hint, errs := keybeat(t, 0, "demo", "--out", out)
	if review := strings.Index(hint, " review '"+out+"'\n"); review < 0 || review > strings.Index(hint, " evaluate '") || strings.Contains(errs, "keybeat review") {
		t.Errorf("it prints %q and %q", hint, errs)
	}
	rows := rowsOf(readFile(out, "summary.csv"))
	for i, want := range []string{"s_burden", "long_pause af vt", "vt slow_v_rhythm v_burden"} {
		if rows[i]["findings"] != want {
			t.Errorf("%s has the findings %q, not %q", rows[i]["record"], rows[i]["findings"], want)
		}
	}
	if mixed := rows[1]; mixed["af_episodes"] != "1" || mixed["vt_runs"] != "1" || mixed["v_longest_run_beats"] != "8" || mixed["pauses"] != "1" {
		t.Errorf("synthetic-mixed: %v", mixed)
	}
	dir := filepath.Join(out, "synthetic-mixed")
	if af, vt, pause := secondsOf(dir, "af", 1200, 1920), secondsOf(dir, "v_run", 3000, 3003), secondsOf(dir, "pause", 4499, 4504); af < 700 || vt < 2 || pause < 3 || pause > 4 {
		t.Errorf("where they were planted, it finds %v s of AF, %v s of VT and %v s of a pause", af, vt, pause)
	}
}

func TestDemoSparesALabelledRecordingOfAnotherRelease(t *testing.T) {
	out := t.TempDir()
	archive, dir := filepath.Join(out, "archive"), filepath.Join(out, "synthetic-mixed")
	rt.Must(0, synth.Typical(2, 120).Write(archive, "synthetic-mixed"))
	keybeat(t, 0, "run", archive, "--out", out)
	keybeat(t, 0, "label", dir, tempFile(t, "sample,label\n"+rowsOf(readFile(dir, "masters.csv"))[0]["sample"]+",N\n"))
	state := func() string {
		return readFile(archive, "synthetic-mixed.dat") + readFile(dir, "labels.jsonl") + readFile(dir, "beats.csv") + readFile(out, "summary.csv")
	}
	before := state()
	_, errs := keybeat(t, 1, "demo", "--out", out)
	if rt.Says(t, dir+" holds expert labels for a different recording of the same name", errs); state() != before {
		t.Error("the folder was changed")
	}

	// With no label there is nothing to lose.
	rt.Must(0, os.Remove(filepath.Join(dir, "labels.jsonl")))
	keybeat(t, 0, "demo", "--out", out)
}
