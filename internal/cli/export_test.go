package cli_test

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/internal/study/refdata"
	"github.com/keybeat/keybeat/internal/study/synth"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/wfdb"
)

const readWithMNE = `
import json, mne
raw = mne.io.read_raw_edf('r.edf', verbose='error')
print(json.dumps(dict(
    Hz=raw.info['sfreq'], Start=raw.info['meas_date'].isoformat(), Names=raw.ch_names, Volts=raw.get_data().tolist(),
    Annotations=[dict(Onset=a['onset'], Duration=a['duration'], Text=a['description']) for a in raw.annotations])))
`

// exported runs export, and returns the files that it names.
func exported(t *testing.T, args ...string) []string {
	t.Helper()
	out, _ := keybeat(t, 0, append([]string{"export"}, args...)...)
	return strings.Split(strings.TrimSpace(out), "\n")
}

// beatSamples returns the positions of a record's beats, less the artefacts.
func beatSamples(dir string) (samples []string) {
	for _, row := range rowsOf(readFile(dir, "beats.csv")) {
		if row["label"] != "X" {
			samples = append(samples, row["sample"])
		}
	}
	return samples
}

func TestAReviewedRecordIsExported(t *testing.T) {
	// A synthetic recording at a fractional rate that starts within a second, with 5 s missing, a pause and a run.
	const hz = 130.17
	spec := synth.Rhythm{Seconds: 90, PerMinute: 72}.Spec(1, hz).Pause(20, 3.2).VentricularRun(40, 6, 160)
	leads, rec := rt.Must(ecg.ReadAll(spec.Reader())), spec.Reader().Recording()
	for _, x := range leads {
		copy(x[7800:], slices.Repeat([]float32{float32(math.NaN())}, 650))
	}
	rec.HasDate, rec.HasClock = true, true
	rt.Must(0, rec.Start.UnmarshalText([]byte("2024-05-31T23:59:30.25Z")))
	archive := t.TempDir()
	rt.Must(0, wfdb.Write(archive, "r", ecg.NewReader(rec, leads)))
	out := filepath.Join(archive, "results")
	dir := filepath.Join(out, "r")
	keybeat(t, 0, "run", archive, "--out", out, "--runs", "2")

	files := exported(t, dir, "--format", "edf")
	if want := filepath.Join(dir, "export", "r.edf"); files[0] != want {
		t.Fatalf("wrote %q, want %s first", files, want)
	}
	rt.Says(t, " unreviewed research_use_only", readFile(files[0])[:256])
	keybeat(t, 0, "edit", dir, tempFile(t, fmt.Sprintf("action,start_s,end_s,value\nmark,70,85,af\nmark,50,56,unreadable\nmark,2,12,bradycardia\nreject,2,12,bradycardia\n"+
		"relabel,%[1]s,,L\nnote,5,8,Électrode moved\n", rowsOf(readFile(dir, "beats.csv"))[3]["time_s"])))
	keybeat(t, 0, "sign", dir, "--reviewer", "night shift", "--force")
	exported(t, dir, "--format", "edf")
	rt.Says(t, "# Keybeat: signed by night shift at 20", readFile(exported(t, dir, "--format", "WFDB", "--out", filepath.Join(dir, "w", "copy.hea"))[0]))

	t.Run("MNE reads it", func(t *testing.T) {
		var got struct {
			Hz          float64
			Start       string
			Names       []string
			Volts       [][]float64
			Annotations []struct {
				Onset, Duration float64
				Text            string
			}
		}
		rt.Must(0, json.Unmarshal(refdata.Python(t, filepath.Dir(files[0]), readWithMNE, "mne"), &got))
		// MNE leaves out the start's fraction of a second, and counts all times from the first sample.
		if extra := len(got.Volts[0]) - len(leads[0]); math.Abs(got.Hz-hz) > 2e-6 || !strings.HasPrefix(got.Start, "2024-05-31T23:59:30") ||
			!slices.Equal(got.Names, []string{"ECG1", "ECG2"}) || extra < 0 || float64(extra) > 2*hz {
			t.Fatalf("%v Hz from %s, %d samples of %q", got.Hz, got.Start, len(got.Volts[0]), got.Names)
		}
		for l, x := range leads {
			for i, v := range x {
				if math.Abs(got.Volts[l][i]*1000-math.RoundToEven(float64(v)*1000)/1000) > 1e-6 {
					t.Fatalf("lead %d, sample %d is %v V, want %v mV", l, i, got.Volts[l][i], v)
				}
			}
		}
		var marks, beats []string
		for _, a := range got.Annotations {
			if len(a.Text) == 1 || a.Text == "artefact" {
				beats = append(beats, fmt.Sprintf("%.0f %s", a.Onset*got.Hz, strings.Replace(a.Text, "artefact", "X", 1)))
			} else if text, _, _ := strings.Cut(a.Text, " at "); !strings.HasSuffix(text, "padding") {
				marks = append(marks, fmt.Sprintf("%s %.3f %.3f", text, a.Onset, a.Onset+a.Duration))
			}
		}
		var wantBeats []string
		for _, row := range rowsOf(readFile(dir, "beats.csv")) {
			wantBeats = append(wantBeats, row["sample"]+" "+cmp.Or(row["label"], "?"))
		}
		if !slices.Equal(beats, wantBeats) || !strings.HasSuffix(beats[3], " L") {
			t.Errorf("beats %q, want %q", beats, wantBeats)
		}
		want := []string{
			"Keybeat: signed by night shift 0.000 0.000", "Keybeat: for research use only, not a certified medical device 0.000 0.000",
			"note: Électrode moved 5.001 7.997", "BAD_ACQ_SKIP: missing 59.922 64.915",
		}
		kinds := ""
		for _, row := range rowsOf(readFile(dir, "episodes.csv")) {
			if kinds += row["kind"] + ":" + row["status"] + " "; row["status"] != "rejected" {
				want = append(want, row["kind"]+" "+row["start_s"]+" "+row["end_s"])
			}
		}
		for _, kind := range []string{"pause:found", "v_run:found", "unreadable:found", "af:marked"} {
			rt.Says(t, kind, kinds)
		}
		if slices.Sort(want); !slices.Equal(slices.Sorted(slices.Values(marks)), want) {
			t.Errorf("annotations %q, want %q", marks, want)
		}
	})

	t.Run("Keybeat reads it", func(t *testing.T) {
		again := t.TempDir()
		keybeat(t, 0, "run", files[0], filepath.Join(dir, "w", "copy"), "--out", again, "--runs", "2")
		for _, name := range []string{"r", "copy"} {
			copied := filepath.Join(again, name)
			if got, want := beatSamples(copied), beatSamples(dir); !slices.Equal(got, want) {
				t.Errorf("%s has the beats %v, want %v", name, got, want)
			}
			if gap, pauses := secondsOf(copied, "unreadable", 59, 66), secondsOf(copied, "pause", 0, 100); gap < 4.9 || pauses != secondsOf(dir, "pause", 0, 100) {
				t.Errorf("%s has %v s of gap and %v s of pauses", name, gap, pauses)
			}
		}
	})

	t.Run("a new run leaves it alone", func(t *testing.T) {
		before := readFile(files[0])
		keybeat(t, 0, "run", archive, "--out", out, "--runs", "1")
		if rows := rowsOf(readFile(out, "summary.csv")); len(rows) != 1 || readFile(files[0]) != before {
			t.Errorf("the export has changed, or is among %v", rows)
		}
	})

	t.Run("a later edit shows", func(t *testing.T) {
		keybeat(t, 0, "edit", dir, tempFile(t, "action,start_s,end_s,value\nreject,70,85,af\n"))
		annotations := readFile(exported(t, dir, "--format", "wfdb")[2])
		if !strings.Contains(annotations, "changed since it was signed") || strings.Contains(annotations, "(AFIB") || !strings.Contains(annotations, "episode: pause, ") {
			t.Errorf("annotations %q", annotations)
		}
	})

	t.Run("errors name the remedy", func(t *testing.T) {
		fails := func(code int, want string, args ...string) {
			t.Helper()
			_, errs := keybeat(t, code, append([]string{"export"}, args...)...)
			rt.Says(t, want, errs)
		}
		fails(2, "--format is required: give edf or wfdb", dir)
		fails(2, `--format "gdf" is not known: give edf or wfdb`, dir, "--format", "gdf")
		fails(2, "name a folder, or a file such as NAME.hea", dir, "--format", "wfdb", "--out", filepath.Join(out, "a.edf"))
		fails(2, "call it a_b.hea", dir, "--format", "wfdb", "--out", filepath.Join(out, "a b.hea"))
		fails(1, "name one of them", out, "--format", "edf")
		fails(1, "is not a record's result folder", archive, "--format", "edf")
		fails(1, "is part of the recording that was analysed", dir, "--format", "wfdb", "--out", archive, "--force")
		for _, name := range []string{"signal.trace", "vectors.bin", "analysis.bin"} {
			rt.Must(0, os.Remove(filepath.Join(dir, name)))
		}
		fails(1, "collect it again without --no-signal", dir, "--format", "edf")
	})
}
