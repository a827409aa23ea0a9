package result

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/keybeat/keybeat/internal/pipeline"
	"github.com/keybeat/keybeat/internal/synth"
	"github.com/keybeat/keybeat/pkg/wfdb"
)

func rowOf(dir, name string, sample int64) string {
	for line := range strings.Lines(text(dir, name)) {
		if strings.HasPrefix(line, fmt.Sprint(sample, ",")) {
			return line
		}
	}
	return ""
}

func TestLabelsReachEveryArtifact(t *testing.T) {
	out, dir := installed(t)
	for _, name := range []string{BeatsFile, "r.kb", MetaFile, ReportFile} {
		if !strings.Contains(strings.ToLower(text(dir, name)), Suggested) {
			t.Errorf("%s does not mark its suggestions", name)
		}
	}

	f := open(t, dir)
	fine, artefact := patient.Beats[10].Sample, patient.Beats[20].Sample
	must(f.Append("a", append(truth(5), Change{fine, 'J'}, Change{artefact, 'X'})))
	if !f.Stale() {
		t.Error("not stale between Append and Publish")
	}
	check(f.Publish())
	if f.Stale() {
		t.Error("stale after Publish")
	}

	for sample, want := range map[int64]string{fine: ",S,J,expert,", artefact: ",,X,expert,", patient.Beats[30].Sample: ",propagated,"} {
		if row := rowOf(dir, BeatsFile, sample); !strings.Contains(row, want) {
			t.Errorf("row %q lacks %q", row, want)
		}
	}
	if row := rowOf(dir, MastersFile, fine); !strings.HasSuffix(row, ",J\n") {
		t.Errorf("masters.csv has %q", row)
	}
	annotations := must(wfdb.ReadAnnotations(strings.NewReader(text(dir, "r.kb")), patient.Hz))
	if len(annotations) != len(patient.Beats) || annotations[10].Code.Symbol() != 'J' || annotations[20].Code.Symbol() != '|' {
		t.Errorf("r.kb has %d annotations for %d beats: %v", len(annotations), len(patient.Beats), annotations[10:21])
	}
	if row := must(ReadSummary(out))[0]; row["expert_labels"] != "7" || row["label_source"] != Reviewed {
		t.Errorf("summary.csv has %v", row)
	}
}

func TestAppendIsAllOrNothingAndUndoRestores(t *testing.T) {
	_, dir := installed(t)
	f, before := open(t, dir), text(dir, BeatsFile)
	if _, err := f.Append("a", append(truth(3), Change{1, 'N'})); err == nil || len(open(t, dir).Answers()) != 0 {
		t.Fatalf("a sample that is no beat gives %v and leaves %v", err, open(t, dir).Answers())
	}
	if first, again := must(f.Append("a", truth(1))), must(f.Append("a", truth(1))); first != 1 || again != 0 {
		t.Errorf("saved %d and then %d", first, again)
	}
	check(f.Publish())
	must(f.Append("b", []Change{{Sample: patient.Beats[0].Sample}}))
	check(f.Publish())
	if history := f.History(); text(dir, BeatsFile) != before || len(history) != 2 || history[1].Who != "b" {
		t.Errorf("undo did not restore beats.csv, or the log %v lost a step", history)
	}
}

func TestConcurrentWritersLoseNothing(t *testing.T) {
	_, dir := installed(t)
	var writers sync.WaitGroup
	for changes := range slices.Chunk(truth(24), 6) {
		f := open(t, dir)
		writers.Go(func() {
			for _, c := range changes {
				must(f.Append("a", []Change{c}))
			}
			check(f.Publish())
		})
	}
	writers.Wait()
	if got := strings.Count(text(dir, BeatsFile), Expert); got != 24 {
		t.Errorf("beats.csv has %d of 24 labels", got)
	}
}

func TestRerunKeepsLabels(t *testing.T) {
	_, dir := installed(t)
	old := open(t, dir)
	must(old.Append("a", truth(8)))

	// Detected beats lie a few samples from the annotated ones.
	o := quick()
	o.Method, o.Beats = pipeline.Kiranyaz, pipeline.Detect
	staging := stage(t, patient, o)
	digest := fmt.Sprintf("%x", sha256.Sum256([]byte(text(staging, MetaFile))))
	if Installed(dir, digest) {
		t.Error("installed before Install")
	}
	check(Install(staging, dir))
	if got := strings.Count(text(dir, BeatsFile), Expert); got != 8 || !Installed(dir, digest) {
		t.Errorf("beats.csv has %d of 8 labels; installed: %t", got, Installed(dir, digest))
	}
	if err := old.Publish(); !errors.Is(err, ErrReplaced) {
		t.Errorf("publishing the old analysis gives %v", err)
	}
}

func TestLabelsNeverPassToAnotherRecording(t *testing.T) {
	_, dir := installed(t)
	must(open(t, dir).Append("a", truth(8)))
	before := text(dir, AnalysisFile)
	err := Install(stage(t, synth.Typical(2, 120), quick()), dir)
	if err == nil || !strings.Contains(err.Error(), "different recording") || text(dir, AnalysisFile) != before {
		t.Errorf("Install gives %v", err)
	}
}

func TestLabelsTypedIntoMastersSurviveARerun(t *testing.T) {
	_, dir := installed(t)
	typed := strings.Replace(text(dir, MastersFile), ",\n", ",V\n", 1)
	write(dir, MastersFile, typed)
	check(Install(stage(t, patient, quick()), dir))
	copies := must(filepath.Glob(filepath.Join(dir, "masters.edited-*.csv")))
	if len(copies) != 1 || text(copies[0], "") != typed {
		t.Errorf("copies of the edited file: %v", copies)
	}
}

func TestACopyWorksAlone(t *testing.T) {
	out, dir := installed(t)
	elsewhere := filepath.Join(out, "copy")
	check(os.CopyFS(elsewhere, os.DirFS(dir)))
	f := open(t, elsewhere)
	must(f.Append("a", truth(2)))
	check(f.Publish())
	if row := must(ReadSummary(out))[0]; row["expert_labels"] != "0" || strings.Count(text(elsewhere, BeatsFile), Expert) != 2 {
		t.Errorf("labelling a copy left the original's row as %v", row)
	}
	if got := must(List(out)); !slices.Equal(got, []string{"copy", "ward/r"}) {
		t.Errorf("List gives %v", got)
	}
}

func TestDamageAndNewerFormatsAreNamed(t *testing.T) {
	_, sound := installed(t)
	flip := func(at int) func(string) string {
		return func(s string) string { return s[:at] + string([]byte{s[at] ^ 2}) + s[at+1:] }
	}
	for _, c := range []struct {
		file   string
		change func(string) string
		want   string
	}{
		{VectorsFile, flip(100), "damaged"},
		{VectorsFile, flip(8), "upgrade"},
		{AnalysisFile, func(s string) string { return s[:50] }, "damaged"},
		{TraceFile, func(s string) string { return s[:50] }, "damaged"},
		{MetaFile, func(s string) string { return s[:50] }, "damaged"},
		{MetaFile, func(s string) string { return strings.Replace(s, `"format_version": 1`, `"format_version": 2`, 1) }, "upgrade"},
	} {
		dir := t.TempDir()
		check(os.CopyFS(dir, os.DirFS(sound)))
		write(dir, c.file, c.change(text(dir, c.file)))
		if _, err := Open(dir); err == nil || !strings.Contains(err.Error(), c.file) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", c.file, err, c.want)
		}
	}
}

func TestSummaryKeepsOtherRowsAndDefusesFormulas(t *testing.T) {
	out, _ := installed(t)
	for _, name := range []string{"=SUM(A1)", "'=quoted", "-7"} {
		check(UpdateSummary(out, []Row{{Record: name, Status: Failed, Cause: "a, \"b\"\nc"}}))
	}
	var names []string
	for _, row := range must(ReadSummary(out)) {
		names = append(names, row["record"])
	}
	if want := []string{"'=quoted", "-7", "=SUM(A1)", "ward/r"}; !slices.Equal(names, want) || !strings.Contains(text(out, SummaryFile), "\n'=SUM(A1),") {
		t.Errorf("records %q in\n%s", names, text(out, SummaryFile))
	}

	write(out, SummaryFile, "record;status\n")
	check(UpdateSummary(out, nil))
	if rows := must(ReadSummary(out)); len(rows) != 1 || rows[0]["beats"] != fmt.Sprint(len(patient.Beats)) {
		t.Errorf("rebuilt from the folders: %v", rows)
	}
}
