package cli_test

import (
	"path/filepath"
	"testing"

	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/internal/study/synth"
)

func TestLabelsOfAJoinedRecordAreNeverMoved(t *testing.T) {
	t.Chdir(t.TempDir())
	add := func(seed uint64, seconds float64, name string) {
		rt.Must(0, synth.Typical(seed, seconds).Write("night", name))
	}
	run := []string{"run", "night", "--join", "--out", "out", "--runs", "3", "--method", "kiranyaz", "--suggest", "none"}
	third := func() map[string]string { return rowsOf(readFile("out", "night", "beats.csv"))[3] }
	add(1, 20, "p2")
	keybeat(t, 0, run...)
	keybeat(t, 0, "label", filepath.Join("out", "night"), tempFile(t, "sample,label\n"+third()["sample"]+",F\n"))

	add(2, 30, "p3")
	if keybeat(t, 0, run...); third()["label"] != "F" {
		t.Errorf("after a piece at the end, the labelled beat is %v", third())
	}
	add(3, 10, "p1")
	_, errs := keybeat(t, 1, run...)
	rt.Says(t, "holds expert labels for a different recording", errs)
}
