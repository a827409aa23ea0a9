package cli_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"testing"

	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/internal/study/synth"
	"github.com/keybeat/keybeat/pkg/ecg"
)

func TestRoundsOfNextAndLabelOnACopy(t *testing.T) {
	spec := synth.Typical(1, 600)
	truth := map[string]ecg.Label{}
	for _, b := range spec.Beats {
		truth[strconv.FormatInt(b.Sample, 10)] = b.Label
	}
	// Calling every beat N would get 11% wrong. Delgado's method sees no RR interval.
	for method, percentWrong := range map[string]int{"adaptive": 1, "kiranyaz": 5, "delgado": 9} {
		t.Run(method, func(t *testing.T) {
			record, out, dir := syntheticRecord(t, spec), t.TempDir(), t.TempDir()
			keybeat(t, 0, "run", record, "--out", out, "--method", method, "--budget", "30")
			rt.Must(0, os.CopyFS(dir, os.DirFS(filepath.Join(out, "r"))))
			rt.Must(0, os.RemoveAll(filepath.Dir(record)))
			if source := rowsOf(readFile(dir, "beats.csv"))[0]["source"]; source != "suggested" {
				t.Errorf("before any label the source is %q", source)
			}

			asked := map[string]bool{}
			for range 3 {
				questions, _ := keybeat(t, 0, "next", dir, "-n", "10")
				answers := "sample,label\n"
				for _, row := range rowsOf(questions) {
					if asked[row["sample"]] {
						t.Errorf("sample %s is asked twice", row["sample"])
					}
					asked[row["sample"]] = true
					answers += fmt.Sprintf("%s,%s\n", row["sample"], truth[row["sample"]])
				}
				keybeat(t, 0, "label", dir, tempFile(t, answers))
			}

			wrong := 0
			beats := rowsOf(readFile(dir, "beats.csv"))
			for _, row := range beats {
				want := truth[row["sample"]]
				if asked[row["sample"]] != (row["source"] == "expert") || asked[row["sample"]] && row["label"] != want.String() {
					t.Errorf("row %v; asked: %t, label %v", row, asked[row["sample"]], want)
				}
				if row["class"] != want.Class().String() {
					wrong++
				}
			}
			if len(asked) != 30 || len(beats) != len(truth) || 100*wrong > percentWrong*len(beats) {
				t.Errorf("%d labels leave %d of %d rows wrong, for %d beats", len(asked), wrong, len(beats), len(truth))
			}
		})
	}
}

func TestABadLabelFileChangesNothing(t *testing.T) {
	spec, out := synth.Typical(2, 60), t.TempDir()
	keybeat(t, 0, "run", syntheticRecord(t, spec), "--out", out)
	dir := filepath.Join(out, "r")
	before := readFile(dir, "beats.csv")
	first, second := spec.Beats[0].Sample, spec.Beats[1].Sample
	for row, want := range map[string]string{
		fmt.Sprint(second, ",W"):    `unknown label "W"`,
		fmt.Sprint(second+40, ",N"): "has no beat at sample",
	} {
		_, errs := keybeat(t, 1, "label", dir, tempFile(t, fmt.Sprintf("sample,label\n%d,V\n%s\n", first, row)))
		rt.Says(t, want, errs)
		rt.Says(t, "line 3", errs)
	}
	keybeat(t, 0, "next", dir) // publishes whatever is in the log
	if readFile(dir, "beats.csv") != before {
		t.Error("the good row was applied")
	}
	_, errs := keybeat(t, 1, "next", out)
	rt.Says(t, "name one of them", errs)
}

func TestDemoRunsAndKeepsLabels(t *testing.T) {
	out := t.TempDir()
	hint, _ := keybeat(t, 0, "demo", "--out", out)
	rt.Says(t, "review "+out, hint)
	dir := filepath.Join(out, "synthetic-atrial")
	keybeat(t, 0, "label", dir, tempFile(t, "sample,label\n"+rowsOf(readFile(dir, "masters.csv"))[0]["sample"]+",N\n"))
	keybeat(t, 0, "demo", "--out", out)
	rows := rowsOf(readFile(out, "summary.csv"))
	if len(rows) != 3 || rows[0]["expert_labels"] != "1" || rows[2]["status"] != "done" {
		t.Errorf("summary: %v", rows)
	}
}
