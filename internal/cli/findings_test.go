package cli_test

import (
	"encoding/json"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/keybeat/keybeat/internal/study/corpus"
	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/internal/study/refdata"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/wfdb"
)

// The embedded models have learnt from the records of these tests, which so guard the
// path from a signal to the artifacts, and measure nothing. See docs/accuracy-findings.md for that.

func number(cell string) float64 { return rt.Must(strconv.ParseFloat(cell, 64)) }

// secondsOf returns how much of a stretch lies in the episodes of a kind.
func secondsOf(dir, kind string, from, to float64) (seconds float64) {
	for _, row := range rowsOf(readFile(dir, "episodes.csv")) {
		if row["kind"] == kind {
			seconds += max(0, min(to, number(row["end_s"]))-max(from, number(row["start_s"])))
		}
	}
	return seconds
}

func TestFindingsReachEveryArtifact(t *testing.T) {
	out, args := t.TempDir(), []string{"run", "--beats", "detect", "--runs", "2", filepath.Join(refdata.Dir(t, "vfdb"), "430"), filepath.Join(refdata.Dir(t, "vfdb"), "611")}
	for _, name := range []string{"102", "112", "203", "207"} {
		args = append(args, filepath.Join(refdata.Dir(t, "mitdb"), name))
	}
	_, errs := keybeat(t, 0, append(args, "--out", out)...)
	rt.Says(t, "Findings in 5 of 6 records, the most urgent first; check each in its report:\n  430: ventricular fibrillation or flutter", errs)
	summary := map[string]map[string]string{}
	for _, row := range rowsOf(readFile(out, "summary.csv")) {
		summary[row["record"]] = row
	}
	for record, word := range map[string]string{"102": "paced", "203": "af", "207": "vf", "430": "long_pause", "611": "sustained_vt"} {
		if row := summary[record]; !slices.Contains(strings.Fields(row["findings"]), word) || row["review_status"] != "unreviewed" || row["unchecked_findings"] == "0" {
			t.Errorf("%s lacks %s: %v", record, word, row)
		}
	}
	if row := summary["112"]; row["findings"] != "" || row["priority"] != "0" || row["af_burden_pct"] != "0" || row["hf_ms2"] == "" || row["not_assessed"] != "" {
		t.Errorf("112: %v", row)
	}
	if row := summary["203"]; number(row["af_burden_pct"]) < 90 || row["s_beats"] != "0" || row["rmssd_ms"] != "" || row["variability_withheld"] == "" {
		t.Errorf("203: %v", row)
	}
	if row := summary["102"]; number(row["paced_pct"]) < 90 || row["sdnn_ms"] != "" {
		t.Errorf("102: %v", row)
	}
	flutter := filepath.Join(out, "207")
	if vf, other := secondsOf(flutter, "vf", 1541, 1639), secondsOf(flutter, "unreadable", 1541, 1639)+secondsOf(flutter, "v_run", 1543, 1637); vf < 95 || other > 0 {
		t.Errorf("of the 98 s of flutter in 207, %v s are VF and %v s runs or unreadable", vf, other)
	}
	rt.Says(t, `<tr class="urgent"><th>Ventricular fibrillation or flutter`, readFile(flutter, "report.html"))
	if seconds := secondsOf(filepath.Join(out, "430"), "pause", 1242, 1261); seconds < 10 {
		t.Errorf("%v s of the longest asystole of 430 are a pause", seconds)
	}
	for record := range summary {
		marksMatchEpisodes(t, filepath.Join(out, record), map[bool]float64{true: 360, false: 250}[record < "400"])
	}
}

// marksMatchEpisodes holds the marks of an annotation file to the rows of episodes.csv.
func marksMatchEpisodes(t *testing.T, dir string, hz float64) {
	t.Helper()
	annotations := rt.Must(wfdb.ReadAnnotations(strings.NewReader(readFile(dir, filepath.Base(dir)+".kb")), hz))
	marks, unreadable := corpus.Annotated(annotations), []ecg.Span{}
	for _, a := range annotations {
		if a.Code.Symbol() == '~' && a.Subtype == -1 {
			unreadable = append(unreadable, ecg.Span{Start: a.Sample})
		} else if a.Code.Symbol() == '~' {
			unreadable[len(unreadable)-1].End = a.Sample
		}
	}
	var meta struct{ Recording struct{ Samples int64 } }
	rt.Must(0, json.Unmarshal([]byte(readFile(dir, "result.json")), &meta))
	for kind, spans := range map[string][]ecg.Span{"af": marks.Episodes.Of(corpus.AF), "vf": marks.Flutter, "unreadable": unreadable} {
		rows := slices.DeleteFunc(rowsOf(readFile(dir, "episodes.csv")), func(row map[string]string) bool { return row["kind"] != kind })
		if !slices.EqualFunc(rows, spans, func(row map[string]string, s ecg.Span) bool {
			return math.Abs(number(row["start_s"])*hz-float64(s.Start))+math.Abs(number(row["end_s"])*hz-float64(min(s.End, meta.Recording.Samples))) < 3
		}) {
			t.Errorf("%s: %s is marked at %v, and listed as %v", dir, kind, spans, rows)
		}
	}
}

func TestARecordThatHoldsOnlyVFIsNoFailure(t *testing.T) {
	arrest, archive := rt.Must(corpus.Load(refdata.Dir(t, "cudb"), "cu01"))[0], t.TempDir()
	rt.Must(0, wfdb.Write(archive, "r", arrest.Cut(300*250, 360*250).Reader()))
	for _, method := range []string{"adaptive", "kiranyaz", "delgado"} {
		out := t.TempDir()
		keybeat(t, 0, "run", archive, "--out", out, "--method", method)
		if row := rowsOf(readFile(out, "summary.csv"))[0]; row["findings"] != "vf" || row["vf_s"] != "60" || row["beats"] != "0" || row["analysable_pct"] != "100" {
			t.Errorf("%s: %v", method, row)
		}
		keybeat(t, 0, "next", filepath.Join(out, "r"))
		_, errs := keybeat(t, 1, "label", filepath.Join(out, "r"), tempFile(t, "sample,label\n5,N\n"))
		rt.Says(t, "has no beats to label", errs)
	}
}

func TestFindingsFollowTheLabelsWithEveryMethod(t *testing.T) {
	for _, flags := range [][]string{{"--method", "adaptive"}, {"--method", "kiranyaz", "--suggest", "none"}, {"--method", "delgado", "--suggest", "chazal"}} {
		out := t.TempDir()
		keybeat(t, 0, append([]string{"run", filepath.Join(refdata.Dir(t, "mitdb"), "201"), "--runs", "2", "--out", out}, flags...)...)
		dir, table := filepath.Join(out, "201"), "sample,label\n"
		if seconds := secondsOf(dir, "af", 0, 370); seconds < 350 {
			t.Errorf("%v: %v s of the first 370 are AF", flags, seconds)
		}
		// The expert finds a fast run of V beats in it, and calls the next beat S.
		beats := rowsOf(readFile(dir, "beats.csv"))
		for k, label := range "NVVVSN" {
			table += fmt.Sprintf("%s,%c\n", beats[k]["sample"], label)
		}
		keybeat(t, 0, "label", dir, tempFile(t, table))
		row := rowsOf(readFile(out, "summary.csv"))[0]
		if secondsOf(dir, "v_run", 0, 4) == 0 || row["review_status"] != "in_progress" || rowsOf(readFile(dir, "beats.csv"))[4]["class"] != "S" {
			t.Errorf("%v: after the labels, %v", flags, row)
		}
	}
}

func TestEvaluateScoresAReferenceOfRhythmsAlone(t *testing.T) {
	stdout, _ := keybeat(t, 0, "evaluate", filepath.Join(refdata.Dir(t, "vfdb"), "424"), "--runs", "2", "--json")
	var got struct {
		Beats, False, Labels int
		Episodes             map[string]struct{ True, Found int }
	}
	if rt.Must(0, json.Unmarshal([]byte(stdout), &got)); got.Beats+got.False+got.Labels != 0 || got.Episodes["vf"].True != 2 || got.Episodes["vf"].Found != 2 {
		t.Errorf("%+v", got)
	}
}
