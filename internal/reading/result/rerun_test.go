package result

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/keybeat/keybeat/internal/analysis/pipeline"
	"github.com/keybeat/keybeat/internal/analysis/stored"
	"github.com/keybeat/keybeat/internal/reading"
	"github.com/keybeat/keybeat/internal/reading/artifact"
	"github.com/keybeat/keybeat/internal/reading/labellog"
	"github.com/keybeat/keybeat/internal/study/synth"
	"github.com/keybeat/keybeat/pkg/ecg"
)

// twoRates is synthetic, with lead 0 at 360 Hz and lead 1 at 180 Hz. The first
// release gave 15 labels on lead 1, which made the folder lead1. It then ran
// that folder on lead 0, which misplaced them, and gave 5 more: lead1-then-0.
var twoRates = filepath.Join("testdata", "v1", "two-rates.edf")

func rerun(t *testing.T, dir, lead string) {
	t.Helper()
	o := quick()
	o.Leads = []string{lead}
	check(Install(stageFile(t, twoRates, o), dir))
}

// A timed label is the time of a labelled beat in seconds, and its label.
type timed map[float64]ecg.Label

func expertLabels(t *testing.T, dir string) timed {
	t.Helper()
	f, given := open(t, dir), timed{}
	for _, a := range f.Answers() {
		given[f.Timeline.Seconds(f.Timeline.Beats[a.Beat])] = a.Label
	}
	return given
}

func checkLabels(t *testing.T, dir string, want timed) {
	t.Helper()
	got := expertLabels(t, dir)
	if shown := strings.Count(text(dir, artifact.BeatsFile), reading.Expert); len(got) != len(want) || shown != len(want) {
		t.Errorf("%d labels stand and beats.csv shows %d, want %d", len(got), shown, len(want))
	}
	for at, label := range want {
		if !slices.ContainsFunc(slices.Collect(maps.Keys(got)), func(s float64) bool { return math.Abs(s-at) < 0.1 && got[s] == label }) {
			t.Errorf("the label %v at %.3f s is on no beat there", label, at)
		}
	}
}

func TestLabelsKeepTheirMomentsOnALeadOfAnotherRate(t *testing.T) {
	for name, prepare := range map[string]func(dir string){
		"version 1":           func(string) {},
		"without result.json": func(dir string) { check(os.Remove(filepath.Join(dir, stored.ManifestFile))) },
		"without its beats":   func(dir string) { write(dir, stored.AnalysisFile, "damaged") },
		"the log alone": func(dir string) {
			log := text(dir, labellog.File)
			check(os.RemoveAll(dir))
			check(os.Mkdir(dir, 0o777))
			write(dir, labellog.File, log)
		},
	} {
		t.Run(name, func(t *testing.T) {
			dir, original := released(t, "lead1")
			want := expertLabels(t, dir)
			prepare(dir)
			for _, lead := range []string{"0", "1", "0", "0"} {
				rerun(t, dir, lead)
				checkLabels(t, dir, want)
				f := open(t, dir)
				next := f.Timeline.Beats[f.Next(1)[0].Beat]
				must(f.Append("a", []labellog.Change{{Sample: next, Label: 'F'}}))
				want[f.Timeline.Seconds(next)] = 'F'
			}
			if log := text(dir, labellog.File); !strings.HasPrefix(log, text(original, labellog.File)) || strings.Count(log, "earlier") != 1 {
				t.Errorf("the log must only grow, and by one declaration:\n%s", log)
			}
		})
	}
}

// One label is too few to tell its rate from the beats, so this rests on the declaration alone.
func TestASingleLabelOfVersion1KeepsItsMoment(t *testing.T) {
	o := quick()
	o.Leads = []string{"1"}
	slow := stageFile(t, twoRates, o)
	timeline := open(t, slow).Timeline
	for _, sample := range timeline.Beats[:8] {
		dir := t.TempDir()
		check(os.CopyFS(dir, os.DirFS(slow)))
		write(dir, labellog.File, fmt.Sprintf(`{"format_version":1,"time":"2026-01-02T03:04:05Z","who":"a","labels":[{"sample":%d,"label":"V"}]}`, sample))
		rerun(t, dir, "0")
		checkLabels(t, dir, timed{timeline.Seconds(sample): 'V'})
	}
}

func TestARerunMendsWhatTheFirstReleaseMisplaced(t *testing.T) {
	for _, lead := range []string{"0", "1"} {
		dir, _ := released(t, "lead1-then-0")
		want := timed{}
		for i, entry := range must(labellog.Read(dir)).Entries {
			hz := 180.0
			if i >= 4 {
				hz = 360
			}
			for _, c := range entry.Changes {
				seconds := float64(c.Sample) / hz
				maps.DeleteFunc(want, func(at float64, _ ecg.Label) bool { return math.Abs(at-seconds) < 0.1 })
				want[seconds] = c.Label
			}
		}
		if warnings := open(t, dir).Meta.AllWarnings(); len(warnings) != 1 || !strings.Contains(warnings[0], "run again") {
			t.Errorf("the warnings are %q", warnings)
		}
		rerun(t, dir, lead)
		checkLabels(t, dir, want)
	}
}

// A rerun on the same lead gives the same analysis, so a reviewer who has the folder open carries on with it.
func TestAReviewerWithTheOldFolderOpenDoesNotUndoTheMending(t *testing.T) {
	dir, _ := released(t, "lead1-then-0")
	reviewer := open(t, dir)
	rerun(t, dir, "0")
	want := expertLabels(t, dir)
	if err := reviewer.Publish(); err != nil && !errors.Is(err, ErrReplaced) {
		t.Fatal(err)
	}
	checkLabels(t, dir, want)
}

func TestLabelsFollowARecordingExportedAtAnotherRate(t *testing.T) {
	_, dir := installed(t)
	must(open(t, dir).Append("a", truth(8)))
	want := expertLabels(t, dir)
	check(Install(stage(t, synth.Rhythm{Seconds: 120, PerMinute: 72, S: 0.04, V: 0.06, F: 0.015}.Spec(1, 360), quick()), dir))
	checkLabels(t, dir, want)
}

func TestRerunKeepsLabels(t *testing.T) {
	_, dir := installed(t)
	old := open(t, dir)
	must(old.Append("a", truth(8)))

	// Detected beats lie a few samples from the annotated ones.
	o := quick()
	o.Method, o.Beats = pipeline.Kiranyaz, pipeline.Detect
	staging := stage(t, patient, o)
	digest := fmt.Sprintf("%x", sha256.Sum256([]byte(text(staging, stored.ManifestFile))))
	if Installed(dir, digest) {
		t.Error("installed before Install")
	}
	check(Install(staging, dir))
	if got := strings.Count(text(dir, artifact.BeatsFile), reading.Expert); got != 8 || !Installed(dir, digest) {
		t.Errorf("beats.csv has %d of 8 labels; installed: %t", got, Installed(dir, digest))
	}
	if err := old.Publish(); !errors.Is(err, ErrReplaced) {
		t.Errorf("publishing the old analysis gives %v", err)
	}
}

func TestLabelsNeverPassToAnotherRecording(t *testing.T) {
	_, dir := installed(t)
	must(open(t, dir).Append("a", truth(8)))
	before := text(dir, stored.AnalysisFile)
	err := Install(stage(t, synth.Typical(2, 120), quick()), dir)
	if err == nil || !strings.Contains(err.Error(), "different recording") || text(dir, stored.AnalysisFile) != before {
		t.Errorf("Install gives %v", err)
	}
}

func TestLabelsTypedIntoMastersSurviveARerun(t *testing.T) {
	_, dir := installed(t)
	typed := strings.Replace(text(dir, artifact.MastersFile), ",\n", ",V\n", 1)
	write(dir, artifact.MastersFile, typed)
	check(Install(stage(t, patient, quick()), dir))
	copies := must(filepath.Glob(filepath.Join(dir, "masters.edited-*.csv")))
	if len(copies) != 1 || text(copies[0], "") != typed {
		t.Errorf("copies of the edited file: %v", copies)
	}
}
