package cli_test

import (
	"encoding/json"
	"os"
	"path/filepath"
	"testing"

	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/internal/study/synth"
)

type scores struct {
	Beats, Labels, Errors, Missed, False int
	Accuracy                             float64
	Records                              []struct{ Status string }
}

func evaluateJSON(t *testing.T, wantCode int, args ...string) (s scores) {
	t.Helper()
	out, _ := keybeat(t, wantCode, append([]string{"evaluate", "--json"}, args...)...)
	rt.Must(0, json.Unmarshal([]byte(out), &s))
	return s
}

func TestEvaluateCountsEveryAnswerAndEveryBeat(t *testing.T) {
	spec := synth.Typical(4, 400)
	record := syntheticRecord(t, spec)
	if s := evaluateJSON(t, 0, record, "--budget", "23"); s.Labels != 23 || s.Beats != len(spec.Beats) || s.Accuracy < 0.98 {
		t.Errorf("%+v for %d beats", s, len(spec.Beats))
	}
	if s := evaluateJSON(t, 0, record, "--budget", "0"); s.Labels != 0 || s.Accuracy < 0.8 {
		t.Errorf("suggestions alone: %+v", s)
	}
	if s := evaluateJSON(t, 0, record, "--ec57"); s.Beats == 0 || s.Beats > len(spec.Beats)/3 {
		t.Errorf("EC57 scores %d of %d beats, and a quarter lie after five minutes", s.Beats, len(spec.Beats))
	}

	// Labels that have nothing to do with the signal cannot be learnt from 20 answers.
	for i := range spec.Beats {
		spec.Beats[i].Label = 'N'
		if i*i*7919%1009%2 == 1 {
			spec.Beats[i].Label = 'V'
		}
	}
	rt.Must(0, os.Rename(syntheticRecord(t, spec)+".atr", record+".atr"))
	if s := evaluateJSON(t, 0, record, "--budget", "20"); s.Accuracy > 0.7 {
		t.Errorf("arbitrary labels score %v: the reference leaks", s.Accuracy)
	}
}

func TestEvaluateCountsFalseBeatsAndFailedRecords(t *testing.T) {
	spec := synth.Typical(5, 120)
	record := syntheticRecord(t, spec)
	spec.Beats = append(spec.Beats[:50], spec.Beats[53:]...)
	rt.Must(0, os.Rename(syntheticRecord(t, spec)+".atr", record+".atr"))
	rt.Must(0, os.WriteFile(filepath.Join(filepath.Dir(record), "broken.hea"), []byte("broken 1 360\ngone.dat 16\n"), 0o666))

	s := evaluateJSON(t, 1, filepath.Dir(record), "--beats", "detect", "--budget", "0")
	if s.False != 3 || s.Errors < 3 || len(s.Records) != 2 || s.Records[0].Status != "failed" {
		t.Errorf("%+v", s)
	}
}

func TestEvaluateDrawsEachMethod(t *testing.T) {
	plot := filepath.Join(t.TempDir(), "curve.svg")
	table, _ := keybeat(t, 0, "evaluate", syntheticRecord(t, synth.Typical(6, 120)), "--budget", "10", "--plot", plot)
	rt.Says(t, "with 10 labels in 1 record", table)
	for _, want := range []string{"<svg", "adaptive", "kiranyaz", "delgado"} {
		rt.Says(t, want, readFile(plot))
	}
}

func TestWrongUsageExitsWith2(t *testing.T) {
	for want, args := range map[string][]string{
		"--method is":     {"evaluate", "x", "--method", "best"},
		"--subset is":     {"evaluate", "x", "--subset", "ds3"},
		"--round is":      {"evaluate", "x", "--round", "0"},
		"--budget is":     {"run", "x", "--out", "y", "--budget", "0"},
		"--out":           {"run", "x"},
		"-n is":           {"next", "x", "-n", "-1"},
		"unknown command": {"lable"},
	} {
		_, errs := keybeat(t, 2, args...)
		rt.Says(t, want, errs)
	}
}
