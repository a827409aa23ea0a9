package cli_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/internal/study/synth"
	"github.com/keybeat/keybeat/pkg/ecg"
)

func TestTrainFitsAndCrossValidatesAnArchive(t *testing.T) {
	archive, model := t.TempDir(), filepath.Join(t.TempDir(), "new", "model.json")
	for seed, name := range []string{"a", "b", "c"} {
		rt.Must(0, synth.Typical(uint64(seed), 120).Write(archive, name))
	}
	rt.Must(0, os.Remove(filepath.Join(archive, "c.atr")))
	for range 2 { // the second time replaces the model
		out, errs := keybeat(t, 0, "train", archive, "--suggest", "chazal", "--configuration", "xi", "--credit", "Ward 3", "--out", model, "--folds", "5")
		rt.Says(t, "c is left out", errs)
		rt.Says(t, "Records: 2.", errs)
		if rows := strings.Split(strings.TrimSpace(out), "\n"); len(rows) != 4 || !strings.Contains(rows[3], "gross") {
			t.Errorf("the scores are:\n%s", out)
		}
	}
	rt.Says(t, `"credit":"Ward 3","configuration":"XI"`, readFile(model))
	_, errs := keybeat(t, 1, "run", archive, "--out", t.TempDir(), "--model", model)
	rt.Says(t, "model.json: the model is for \"chazal\"", errs)
}

func TestTrainRefusesOneClass(t *testing.T) {
	sinus := syntheticRecord(t, synth.Rhythm{Seconds: 30, PerMinute: 60}.Spec(1, 250))
	_, errs := keybeat(t, 1, "train", sinus, "--out", filepath.Join(t.TempDir(), "model.json"))
	rt.Says(t, "all of one class", errs)
}

func TestReviewedResultsTeachALibrary(t *testing.T) {
	spec, results, library := synth.Typical(1, 120), t.TempDir(), filepath.Join(t.TempDir(), "library.json")
	record := syntheticRecord(t, spec)
	keybeat(t, 0, "run", record, "--out", results, "--runs", "2")
	_, errs := keybeat(t, 1, "train", results, "--suggest", "knn", "--out", library)
	rt.Says(t, "no expert has labelled a beat", errs)

	// This expert calls every V beat Q, as no embedded model would.
	answers, ventricular := "sample,label\n", 0
	for _, b := range spec.Beats[:60] {
		if b.Label.Class() == ecg.V {
			b.Label, ventricular = 'Q', ventricular+1
		}
		answers += fmt.Sprintf("%d,%v\n", b.Sample, b.Label)
	}
	keybeat(t, 0, "label", filepath.Join(results, "r"), tempFile(t, answers))
	_, errs = keybeat(t, 0, "train", results, "--suggest", "knn", "--out", library, "--expert-only")
	rt.Says(t, fmt.Sprintf(" %d Q.", ventricular), errs)
	tables := filepath.Join(results, "tables") // as 'collect --no-signal' leaves a record
	if err := errors.Join(os.Mkdir(tables, 0o777), os.Link(filepath.Join(results, "r", "result.json"), filepath.Join(tables, "result.json"))); err != nil {
		t.Fatal(err)
	}
	_, errs = keybeat(t, 0, "train", results, "--suggest", "knn", "--out", library)
	rt.Says(t, "tables is left out", errs)

	next := t.TempDir()
	keybeat(t, 0, "run", record, "--out", next, "--runs", "2", "--suggest", "knn", "--model", library)
	called := map[string]int{}
	for _, row := range rowsOf(readFile(next, "r", "beats.csv")) {
		called[row["source"]+" "+row["class"]]++
	}
	if called["suggested Q"] == 0 || called["suggested V"] > 0 {
		t.Errorf("the library gives %v", called)
	}
}

func TestTrainRefusesBeforeItReads(t *testing.T) {
	notes := tempFile(t, "sample,label\n")
	for want, args := range map[string][]string{
		"--out, or":                     {},
		"use 2 or more":                 {"--folds", "1"},
		"train one of":                  {"--folds", "2", "--suggest", "none"},
		"use I to XII":                  {"--folds", "2", "--suggest", "chazal", "--configuration", "XIII"},
		"--realign needs --suggest knn": {"--folds", "2", "--realign", "dtw"},
		"unknown realignment":           {"--folds", "2", "--suggest", "knn", "--realign", "cubic"},
		"is not a model":                {"--out", notes},
	} {
		_, errs := keybeat(t, 2, append([]string{"train", "absent"}, args...)...)
		rt.Says(t, want, errs)
	}
}
