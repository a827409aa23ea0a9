package cli_test

import (
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/internal/study/synth"
	"github.com/keybeat/keybeat/pkg/ecg"
)

// A record is the result of the synthetic record r.
type record struct {
	*testing.T
	input, out, dir string
}

// eventful has AF from 60 s, V runs at 200 and 230 s, and a pause at 260 s.
var eventful = synth.Rhythm{Seconds: 400, PerMinute: 72, S: 0.02, V: 0.01}.Spec(5, 250).Fibrillate(60, 100).VentricularRun(200, 8, 165).VentricularRun(230, 4, 175).Pause(260, 3.2)

func analysed(t *testing.T, spec synth.Spec, flags ...string) record {
	r := record{T: t, input: syntheticRecord(t, spec), out: t.TempDir()}
	r.dir = filepath.Join(r.out, "r")
	r.run(flags...)
	return r
}

func (r record) run(flags ...string) {
	keybeat(r.T, 0, append([]string{"run", r.input, "--out", r.out, "--runs", "3"}, flags...)...)
}

// annotate runs the record again with the beats of another in its annotation file.
func (r record) annotate(spec synth.Spec) {
	rt.Must(0, os.WriteFile(r.input+".atr", []byte(readFile(syntheticRecord(r.T, spec)+".atr")), 0o666))
	r.run()
}

// edit applies some rows, and returns what it printed.
func (r record) edit(code int, rows string, flags ...string) string {
	r.Helper()
	_, said := keybeat(r.T, code, append([]string{"edit", r.dir, tempFile(r.T, "action,start_s,end_s,value\n"+rows+"\n"), "--reviewer", "day"}, flags...)...)
	return said
}

func (r record) summary() map[string]string { return rowsOf(readFile(r.out, "summary.csv"))[0] }

// has checks cells of summary.csv, given as "column=value".
func (r record) has(cells ...string) {
	r.Helper()
	for _, cell := range cells {
		if column, want, _ := strings.Cut(cell, "="); r.summary()[column] != want {
			r.Errorf("%s is %q, not %q", column, r.summary()[column], want)
		}
	}
}

func (r record) figure(column string) float64 {
	return rt.Must(strconv.ParseFloat(r.summary()[column], 64))
}

func (r record) episodes(kind string) []map[string]string {
	return slices.DeleteFunc(rowsOf(readFile(r.dir, "episodes.csv")), func(row map[string]string) bool { return row["kind"] != kind })
}

// beats returns the rows of beats.csv from one second to another.
func (r record) beats(from, to float64) []map[string]string {
	return slices.DeleteFunc(rowsOf(readFile(r.dir, "beats.csv")), func(row map[string]string) bool {
		at := rt.Must(strconv.ParseFloat(row["time_s"], 64))
		return at < from || at > to
	})
}

// files returns all that is published.
func (r record) files() string {
	return readFile(r.dir, "beats.csv") + readFile(r.dir, "episodes.csv") + readFile(r.dir, "r.kb") + readFile(r.dir, "masters.csv")
}

func says(t *testing.T, text string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(text, phrase) {
			t.Errorf("%q is missing from %.600q", phrase, text)
		}
	}
}

func TestABadEditIsRefusedWithItsLineAndNothingIsApplied(t *testing.T) {
	r := analysed(t, eventful)
	before, beat, next := r.files(), r.beats(20, 22)[0]["time_s"], r.beats(20, 23)[1]["time_s"]
	for row, cause := range map[string]string{
		"add,400.1,,N": "outside the record", "mark,-1,5,af": "outside the record", "mark,5,1e9,af": "outside the record",
		"add," + beat + ",,V": "on top of", "move," + beat + "," + next + ",": "on top of", "move," + beat + ",261,": "would pass",
		"add,302,,N": "unreadable stretch", "add,261,,X": "artefact is no beat", "add,261,,Z": "unknown label", "add,,,N": "needs a time",
		"remove,261,,": "no beat lies", "remove,20,30,": "takes one beat", "relabel,260.5,261,N": "no beat lies", "relabel,20,30,S>Z": "unknown label",
		"mark,20,30,afib": "unknown kind", "confirm,20,30,readable": "unknown kind", "mark,30,20,af": "before it starts", "mark,20,,af": "needs a span",
		"mark,20,21,pause": "2 s or more", "mark,301,304,af": "all of the span is unreadable", "mark,20,21,v_run": "needs 3", "reject,20,30,af": "no af lies", "reject,0,400,v_burden": "cannot be rejected",
		"note,20,30,": "no text", "note,20,30,one, two": "put quotes", "remove_note,20,,": "no such note", "delete,20,,": "unknown action",
		"add,00:04:21,,N": "give the seconds", "add,261 ms,,N": "give the seconds", "undo,,,": "file of its own",
	} {
		says(t, r.edit(1, "mark,300,305,unreadable\n"+row), "table.csv: line 3: ", cause, "nothing was changed")
	}
	if _, err := os.Stat(filepath.Join(r.dir, "labels.jsonl")); err == nil || r.files() != before {
		t.Error("a refused file has left a trace")
	}
}

func TestEachEditIsUndoneAndOutlivesAnotherAnalysis(t *testing.T) {
	r := analysed(t, eventful)
	before, pause := r.files(), r.episodes("pause")[0]
	gone, moved := r.beats(20, 22)[0]["time_s"], r.beats(30, 32)[0]
	to := rt.Must(strconv.ParseFloat(moved["time_s"], 64)) + 0.1
	rows := fmt.Sprintf("remove,%s,,\nmove,%s,%g,\nadd,261,,E\nrelabel,40,45,N>L\nmark,300,310,unreadable\nmark,304,310,readable\nmark,330,370,af\nreject,229,233,v_run\nnote,10,12,\"A, b\"", gone, moved["time_s"], to)
	r.edit(0, rows)
	keybeat(t, 0, "undo", r.dir, "--reviewer", "day")
	if r.has("review_status=unreviewed"); r.files() != before {
		t.Error("undo has left a trace")
	}
	r.edit(0, rows)
	for _, flags := range [][]string{nil, {"--beats", "detect", "--lead", "1"}, {"--method", "kiranyaz"}} {
		r.run(flags...)
		at := rt.Must(strconv.ParseFloat(gone, 64))
		added, relabelled := r.beats(260.9, 261.1), r.beats(40.2, 44.8)
		if len(r.beats(at-0.2, at+0.2)) != 0 || len(r.beats(to-0.2, to+0.2)) != 1 || len(r.beats(to-0.003, to+0.003)) != 1 || len(r.beats(300, 303.9)) != 0 || len(r.beats(304, 310)) < 6 ||
			len(added) != 1 || added[0]["label"]+added[0]["source"] != "Eexpert" || relabelled[0]["label"]+relabelled[0]["source"] != "Lexpert" {
			t.Errorf("%v: an edit of beats is lost: %v %v", flags, added, relabelled)
		}
		says(t, readFile(r.dir, "episodes.csv"), "unreadable,300.000,304.000,0,,,marked", "af,330.000,370.000,", ",rejected\n")
		says(t, readFile(r.dir, "report.html"), "A, b", "Moved a beat by &#43;100 ms")
		if r.has("af_episodes=2", "vt_runs=1", "review_status=in_progress"); r.figure("longest_rr_s") >= 3 {
			t.Errorf("%v: the added beat has not ended the pause %v", flags, pause)
		}
	}
}

func TestRemovingAFalseBeatLeavesThePause(t *testing.T) {
	r := analysed(t, eventful)
	pause := r.episodes("pause")[0]
	// The annotation file now marks a beat in the middle of the pause, which the signal lacks.
	withFalse := eventful
	withFalse.Beats = append(slices.Clone(eventful.Beats), ecg.Beat{Sample: 261*250 + 125, Label: 'N'})
	slices.SortFunc(withFalse.Beats, func(a, b ecg.Beat) int { return int(a.Sample - b.Sample) })
	r.annotate(withFalse)
	r.edit(0, "remove,261.55,,")
	if now := r.episodes("pause"); len(now) != 1 || now[0]["start_s"] != pause["start_s"] || now[0]["end_s"] != pause["end_s"] || len(r.episodes("unreadable")) != 0 {
		t.Errorf("the pause %v has become %v", pause, now)
	}
	says(t, r.summary()["findings"], "long_pause")
}

func TestARejectionGivesWayToTheNext(t *testing.T) {
	r := analysed(t, eventful)
	r.has("v_longest_run_beats=8", "vt_runs=2", "pauses=1", "af_episodes=1")
	was, unchecked := r.summary(), r.figure("unchecked_findings")
	r.edit(0, "reject,200,201,v_run\nreject,0,400,pause\nreject,100,100,af")
	r.has("v_longest_run_beats=4", "vt_runs=1", "pauses=0", "af_episodes=0", "af_burden_pct=0", "v_beats="+fmt.Sprint(rt.Must(strconv.Atoi(was["v_beats"]))-8))
	if r.figure("longest_rr_s") >= 2 || r.episodes("pause")[0]["status"] != "rejected" || r.figure("unchecked_findings") != unchecked-2 || strings.Contains(readFile(r.dir, "r.kb"), "(AFIB") {
		t.Errorf("a rejected episode still counts, or has lost its row: %v", r.summary())
	}
	for column, kind := range map[string]string{"max_bpm": "highest_rate", "min_bpm": "lowest_rate", "longest_rr_s": "longest_rr"} {
		before := r.figure(column)
		if r.edit(0, "reject,0,400,"+kind); (r.figure(column) > before) != (kind == "lowest_rate") || r.figure(column) == before {
			t.Errorf("%s goes from %g to %g", column, before, r.figure(column))
		}
	}
	r.edit(0, "confirm,200,201,v_run\nconfirm,0,400,pause\nconfirm,100,100,af")
	r.has("v_longest_run_beats=8", "pauses=1", "af_s="+was["af_s"], "v_beats="+was["v_beats"])
}

func TestEveryKindCanBeMarked(t *testing.T) {
	r := analysed(t, synth.Rhythm{Seconds: 400, PerMinute: 72}.Spec(1, 250))
	beats := r.summary()["beats"]
	counts := map[string]string{
		"af": "af_episodes", "atrial_flutter": "atrial_flutter_episodes", "vf": "vf_episodes", "v_run": "v_runs", "s_run": "s_runs", "pause": "pauses",
		"av_block": "av_block_episodes", "paced": "paced_episodes", "tachycardia": "tachycardia_episodes", "bradycardia": "bradycardia_episodes",
	}
	for i, kind := range slices.Sorted(maps.Keys(counts)) {
		start := 20 + 30*i
		r.edit(0, fmt.Sprintf("mark,%d,%d,%s", start, start+10, kind))
		rows := r.episodes(kind)
		if r.has(counts[kind]+"=1", "unchecked_findings=0"); len(rows) != 1 || rows[0]["status"] != "marked" || math.Abs(rt.Must(strconv.ParseFloat(rows[0]["start_s"], 64))-float64(start)) > 1 {
			t.Errorf("%s: %v", kind, rows)
		}
		r.edit(0, fmt.Sprintf("reject,%d,%d,%s", start, start+10, kind))
		r.has(counts[kind]+"=0", "beats="+beats, "n_beats="+beats)
	}
}

func TestAReadableStretchGetsItsBeatsBack(t *testing.T) {
	spec := synth.Rhythm{Seconds: 200, PerMinute: 72}.Spec(1, 250)
	r := analysed(t, spec, "--beats", "detect")
	all := len(r.beats(100, 110))
	r.edit(0, "relabel,100,110,X")
	if len(r.episodes("unreadable")) != 1 {
		t.Fatal("ten seconds of artefacts are readable")
	}
	r.edit(0, "mark,95,115,readable")
	r.has("analysable_pct=100", "pauses=0", "artefacts=0")
	if back := r.beats(100, 110); len(back) != all || back[0]["class"]+back[0]["source"] != "Nsuggested" {
		t.Errorf("%d of %d beats are back: %v", len(back), all, back)
	}
	says(t, r.edit(0, "mark,95,115,readable"), "line 2: nothing there is unreadable", "nothing to change")
}

func TestManyBeatsAreOneEntryAndNoLesson(t *testing.T) {
	r := analysed(t, eventful)
	masters, rows := len(rowsOf(readFile(r.dir, "masters.csv"))), ""
	for i, beat := range r.beats(0, 400) {
		rows += fmt.Sprintf("relabel,%s,,%c\n", beat["time_s"], "RB"[i%2])
	}
	r.edit(0, rows)
	r.has("v_beats=0", "s_beats=0", "expert_labels=0", "label_source=reviewed")
	next, _ := keybeat(t, 0, "next", r.dir)
	if log := readFile(r.dir, "labels.jsonl"); strings.Count(log, "\n") != 1 || strings.Count(log, "relabel") != 2 || len(rowsOf(readFile(r.dir, "masters.csv"))) != masters || len(rowsOf(next)) != 0 {
		t.Errorf("there are more masters or questions, or the log is %.300s", log)
	}
}

func TestOnlyASignedReadingIsCalledReviewed(t *testing.T) {
	r := analysed(t, eventful)
	sign := func(code int, flags ...string) string {
		t.Helper()
		_, said := keybeat(t, code, append([]string{"sign", r.dir}, flags...)...)
		return said
	}
	const name, conclusion = "=HYPERLINK(1) </style><b>", "AF <script>alert(1)</script>"
	says(t, sign(2), "--reviewer is required")
	r.edit(0, "confirm,0,400,af\nconfirm,0,400,pause\nconfirm,200,201,v_run")
	says(t, sign(1, "--reviewer", name), "Non-sustained ventricular tachycardia (1 of 2, kind v_run)", "--force")
	if r.has("review_status=in_progress"); strings.Contains(readFile(r.dir, "report.html"), "Reviewed") {
		t.Error("the report says that it is reviewed")
	}
	sign(0, "--reviewer", "day", "--force")
	says(t, readFile(r.dir, "report.html"), "with 1 urgent finding unchecked")

	r.edit(0, "reject,230,231,v_run")
	r.has("review_status=in_progress", "changed_since_signed=true")
	says(t, readFile(r.dir, "report.html"), "Changed since it was signed", "does not cover this report")
	sign(0, "--reviewer", name, "--conclusion", conclusion)
	r.has("review_status=signed", "changed_since_signed=false", "signed_by='"+name)
	report := readFile(r.dir, "report.html")
	if says(t, report, "Reviewed and signed", "AF &lt;script&gt;", "&lt;/style&gt;&lt;b&gt;"); strings.Contains(report, "<script") {
		t.Error("text has become markup")
	}

	says(t, r.edit(0, "note,5,6,later"), "changed since")
	r.has("review_status=in_progress")
	keybeat(t, 0, "undo", r.dir, "--reviewer", "day")
	r.has("review_status=signed")
	r.run("--seed", "2")
	r.has("review_status=signed")
	r.run("--beats", "detect", "--lead", "1")
	r.has("review_status=in_progress", "changed_since_signed=true")
}

func TestASecondReaderIsToldWhomTheyOverwrite(t *testing.T) {
	r := analysed(t, eventful)
	beat := r.beats(20, 22)[0]["time_s"]
	r.edit(0, "label,"+beat+",,V\nconfirm,0,400,af")
	before, rows := r.files(), "relabel,19,23,N\nreject,0,400,af"
	says(t, r.edit(0, rows, "--reviewer", "night", "--dry-run"), "at "+beat+` s, "day" said V and this says N`, `"day" said atrial fibrillation confirmed`)
	if r.files() != before {
		t.Error("a dry run has changed the reading")
	}
	r.edit(0, rows, "--reviewer", "night")
	r.has("expert_labels=0") // the model no longer learns from a label that was overruled
	keybeat(t, 0, "undo", r.dir, "--reviewer", "night")
	r.has("expert_labels=1")
	says(t, r.edit(0, rows, "--reviewer", "night", "--dry-run"), `"day" said V`)
	_, said := keybeat(t, 1, "undo", r.dir, "--reviewer", "night")
	says(t, said, "nothing to undo")
}

func TestEditsNeverPassToAnotherRecording(t *testing.T) {
	r := analysed(t, eventful)
	r.edit(0, "mark,300,340,af")
	_, said := keybeat(t, 1, "run", syntheticRecord(t, synth.Typical(9, 400)), "--out", r.out, "--runs", "3")
	says(t, said, "different recording")
}

func TestALaterEditOverrulesAnEarlierVerdict(t *testing.T) {
	r := analysed(t, eventful)
	pause := r.episodes("pause")[0]
	for rows, want := range map[string]string{
		"mark,259.6,263.4,pause":                                                                                "longest_pause_s=" + r.summary()["longest_pause_s"], // a little too wide
		"mark,300,340,v_run\nrelabel,300,340,N":                                                                 "vt_runs=2 v_runs=2",
		"mark,300,340,af\nmark,290,350,unreadable":                                                              "af_episodes=1",
		"mark,300,340,af\nmark,310,315,unreadable":                                                              "af_episodes=2",
		"mark,300,304,pause\nmark,290,350,unreadable":                                                           "pauses=1",
		"mark,300,310,vf\nmark,290,350,unreadable":                                                              "vf_episodes=0",
		"reject,200,201,v_run\nrelabel,200.1,201.6,V":                                                           "vt_runs=2",
		"reject,200,201,v_run\nnote,1,,x\nconfirm,0,400,v_run":                                                  "vt_runs=1",
		"reject,0,400,pause\nremove," + pause["end_s"] + ",,":                                                   "pauses=1",
		"label," + pause["end_s"] + ",,F\nrelabel," + pause["end_s"] + ",,F\nwithdraw," + pause["end_s"] + ",,": "f_beats=0",
	} {
		t.Log(rows)
		r.edit(0, rows)
		r.has(strings.Fields(want)...)
		keybeat(t, 0, "undo", r.dir, "--reviewer", "day")
	}
}

func TestASpanKeepsItsEdgeBeatsWhenTheyShift(t *testing.T) {
	r := analysed(t, eventful)
	three := r.beats(20, 24)[:3]
	r.edit(0, fmt.Sprintf("relabel,%s,%s,E", three[0]["time_s"], three[2]["time_s"]))
	for _, shift := range []int64{-20, 20} {
		shifted := eventful
		shifted.Beats = slices.Clone(eventful.Beats)
		for i := range shifted.Beats {
			shifted.Beats[i].Sample += shift
		}
		r.annotate(shifted)
		if n := strings.Count(readFile(r.dir, "beats.csv"), ",E,expert,"); n != 3 {
			t.Errorf("shifted by %d samples, %d beats are relabelled", shift, n)
		}
	}
}

func TestOneAddedBeatDoesNotClassifyARecord(t *testing.T) {
	r := analysed(t, eventful, "--suggest", "none")
	r.edit(0, "add,261,,N")
	r.has("vt_runs=", "v_burden_pct=")
	says(t, r.summary()["not_assessed"], "sustained_vt")
}
