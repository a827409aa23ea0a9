package archive_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/keybeat/keybeat/internal/analysis/archive"
	"github.com/keybeat/keybeat/internal/analysis/recording"
	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/pkg/ecg"
)

var (
	leads  = rt.Microvolts(10, 250)
	header = "a 2 250\n100.dat 16 1000 16 0 0 0 0 I\n100.dat 16 1000 16 0 0 0 0 II\n# " + rt.Patient
	data   = string(rt.Interleaved(leads))
	edf    = string(channels(rt.Signal{Name: "ECG", Unit: "uV", Counts: leads[0]}))
	ishne  = string(rt.ISHNE(250, leads))
	table  = rt.Table("Name,"+rt.Patient+"\ntime,ecg\n", 2500, func(i int) string { return fmt.Sprint(float64(i)/250, ",", leads[0][i]) })
)

func channels(signals ...rt.Signal) []byte {
	for i := range signals {
		signals[i].PerRecord = len(signals[i].Counts) / 10
	}
	return rt.EDF{Seconds: 1, Signals: signals}.Bytes()
}

func numbers(head string, row func(i int) string) string { return rt.Table(head, 300, row) }

func TestFindGoesByContent(t *testing.T) {
	fsys := rt.FS(
		"100.hea", header, "100.DAT", data, "100.atr", "\x01\x04\x00\x00", "100.edf", edf, "100.csv.gz", rt.Gzip(table),
		"Site/Deep/A.EDF", edf, "Site/a.ecg", ishne, "Site/a.ann", string(rt.ISHNEAnnotations(250, []ecg.Beat{{Sample: 9, Label: 'N'}})),
		"misnamed.txt", edf, "misnamed2.edf", table, "bare", ishne,
		"broken.edf", "", "packed.edf.gz", rt.Gzip(edf), "holter.ecg.gz", rt.Gzip(ishne), "w.hea.gz", rt.Gzip(header),
		"norate.txt", numbers("", func(i int) string { return fmt.Sprint(leads[0][i]) }),
		// None of these is a recording.
		"README", "Seen by "+rt.Patient, "RECORDS", "100\n101\n", "scan.pdf", table, ".trash/a.edf", edf, "._100.hea", "x", "orphan.dat", data,
		"hypnogram.edf", string(rt.EDF{Kind: "C", Onsets: []float64{0}}.Bytes()),
		"rr.csv", numbers("RR (ms)\n", func(i int) string { return fmt.Sprint(800 + i%9) }),
		"acc.csv", numbers("time,acc_x,acc_y\n", func(i int) string { return fmt.Sprint(float64(i)/100, ",", i%9, ",", i%5) }),
		"patients.csv", numbers("name,age,ecg_id\n", func(i int) string { return fmt.Sprint(rt.Patient, ",", 40+i%9, ",", i*i%97) }),
		"labels.csv", numbers("sample,label\n", func(i int) string { return fmt.Sprint(300*i, ",N") }),
		"out/r/beats.csv", table, "out/r/masters.csv", "", "out/r/result.json", "",
	)
	got := map[string]string{}
	entries, _, err := archive.List(fsys)
	for _, e := range rt.Must(entries, err) {
		r, err := recording.Open(fsys, e.Path, recording.Options{})
		if err != nil {
			got[e.Name] = err.Error()
			continue
		}
		got[e.Name] = r.Recording().Format + ": " + strings.Join(e.Files, " ")
		rt.Must(0, r.Close())
	}
	if diff := cmp.Diff(map[string]string{
		"100":         "wfdb: 100.DAT 100.atr 100.hea",
		"100_edf":     "edf: 100.atr 100.edf 100.hea",
		"100_csv_gz":  "text: 100.atr 100.csv.gz 100.hea",
		"Site/Deep/A": "edf: Site/Deep/A.EDF",
		"Site/a":      "ishne: Site/a.ann Site/a.ecg",
		"misnamed":    "edf: misnamed.txt",
		"misnamed2":   "text: misnamed2.edf",
		"bare":        "ishne: bare",
		"broken":      "broken.edf: the file ends within its header; copy it again",
		"packed":      "packed.edf.gz: only tables of text are read compressed; unpack it with gunzip",
		"holter":      "holter.ecg.gz: only tables of text are read compressed; unpack it with gunzip",
		"w":           "w.hea.gz: only tables of text are read compressed; unpack it with gunzip",
		"norate":      "norate.txt: neither a time column nor the metadata gives the sampling rate; give it with --fs",
	}, got); diff != "" {
		t.Error(diff)
	}
}

func TestNoTwoRecordsShareAFolder(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		files := rapid.SliceOfDistinct(rapid.StringMatching(`((a|A|a_edf)/){0,2}(a|A|a_edf|a_edf_2|a:|a_|summary\.csv)\.(edf|EDF|ecg)`), rapid.ID).Draw(t, "files")
		fsys := rt.FS[string]()
		for _, file := range files {
			fsys[file] = rt.FS(file, ishne)[file]
		}
		entries, _, err := archive.List(fsys)
		if err != nil || len(entries) != len(files) {
			t.Fatalf("%d records, %v", len(entries), err)
		}
		for i, a := range entries {
			for j, b := range append(entries, archive.Entry{Name: "summary.csv"}) {
				if i != j && strings.HasPrefix(strings.ToLower(a.Name)+"/", strings.ToLower(b.Name)+"/") {
					t.Fatalf("%s lies in %s", a.Name, b.Name)
				}
			}
		}
	})
}

func TestResolve(t *testing.T) {
	dir := t.TempDir()
	rt.Must(0, os.CopyFS(dir, rt.FS("x/100.hea", header, "x/100.dat", data, "x/b.EDF", edf, "y/b.csv", table, "y/c.csv", table, "y/c.edf", edf, "z/notes.txt", "none")))
	for args, want := range map[string]string{
		"x/100 x/100.dat x/100.hea": "100",
		"x/b":                       "b",
		"x y/b":                     "x/100 x/b y/b",
		"y y/c.edf":                 "b c c_edf",
		"y/c":                       "could be any of c.csv, c.edf",
		"z":                         "no recording in this folder",
		"x/101":                     "no such recording",
	} {
		var paths, names []string
		for arg := range strings.FieldsSeq(args) {
			paths = append(paths, filepath.Join(dir, arg))
		}
		records, err := archive.Resolve(paths)
		for _, r := range records {
			names = append(names, r.Name)
		}
		if err != nil {
			rt.Fails(t, want, err)
		} else if got := strings.Join(names, " "); got != want {
			t.Errorf("%s: %s", args, got)
		}
	}
}
