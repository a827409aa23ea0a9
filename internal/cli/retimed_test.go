package cli_test

import (
	"fmt"
	"os"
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

func TestLabelsAreNotMovedByAnotherReadingOfTheTimes(t *testing.T) {
	t.Chdir(t.TempDir())
	lead := rt.Microvolts(60, 250)[0]
	rt.Must(0, os.WriteFile("a.csv", []byte(rt.Table("time,ecg (uV)\n", len(lead), func(i int) string {
		return fmt.Sprint(float64(i+min(1, i/1000)*600)/250, ",", lead[i])
	})), 0o600))
	run := []string{"run", "a.csv", "--out", "out", "--runs", "3", "--method", "kiranyaz", "--suggest", "none"}
	keybeat(t, 0, run...)
	keybeat(t, 0, "label", filepath.Join("out", "a"), tempFile(t, "sample,label\n"+rowsOf(readFile("out", "a", "beats.csv"))[30]["sample"]+",F\n"))
	before := readFile("out", "a", "beats.csv")
	_, errs := keybeat(t, 1, append(run, "--fs", "250", "--ignore-times")...)
	rt.Says(t, "the labels would fall on other beats", errs)
	if readFile("out", "a", "beats.csv") != before {
		t.Error("the labelled folder has changed")
	}
}
