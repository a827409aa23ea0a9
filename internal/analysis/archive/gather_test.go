package archive_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/keybeat/keybeat/internal/analysis/archive"
	"github.com/keybeat/keybeat/internal/analysis/recording"
	rt "github.com/keybeat/keybeat/internal/study/recordtest"
)

const (
	beatMarks = "\x09\x04\x2c\x05\x00\x00"
	gdf       = "GDF 2.20\x00\x00\x01\x02"
)

func TestWhatMayBeARecordingIsListed(t *testing.T) {
	doubtful := map[string][2]string{ // content and reason
		"100.gdf": {gdf, "GDF"}, "a.SCP": {gdf, "SCP"}, "a.dcm": {gdf, "DICOM"}, "a.xml": {"<AnnotatedECG/>", "XML"}, "a.acq": {gdf, "AcqKnowledge"},
		"a.adicht": {gdf, "LabChart"}, "a.xdf": {"XDF:", "XDF"}, "a.h5": {gdf, "HDF5"}, "a.fit": {gdf, "FIT"}, "a.zip": {"PK", "unpack"},
		"a.tar.gz": {rt.Gzip("x"), "unpack"}, "a.xlsx": {"PK", "save the sheet"}, "a.json": {"[1,2]", "JSON"}, "summary.json.gz": {rt.Gzip("{}"), "JSON"},
		"orphan.dat": {data, ".hea"}, "100.raw": {data + "\x00\x00\x00\x00", "not a recording"}, "IM0001": {gdf, "not a recording"},
		"a.edf.part": {edf, "unfinished"}, ".b.edf": {edf, "hidden"}, "empty.csv": {"", "not a recording"},
		"packets.log": {numbers("", func(i int) string { return fmt.Sprintf("got packet %x", i*i*7919) }), "not a recording"},
		"acc.csv":     {numbers("time,acc_x,acc_y\n", func(i int) string { return fmt.Sprint(float64(i)/100, ",", i%9, ",", i%5) }), "no channel is an ECG lead"},
	}
	fsys := rt.FS(
		"100.hea", header, "100.dat", data, "100.atr", beatMarks, "100.q1c", beatMarks, "100.ecg", beatMarks, "100.xws", "x", "100.hea-", header, "101.atr", beatMarks,
		"RECORDS", "100\n101\n", "RECORDS-adults", "100\n", "ANNOTATORS", "atr\treference\n", "SHA256SUMS.txt", "0123 100.dat\n", "LICENSE.txt", "ODC 1.0", "index.html", "<p>",
		"REFERENCE.csv", "100,N\n", "notes.txt", "The electrodes were changed on day 2.\n", "scan.pdf", "%PDF", ".DS_Store", gdf, "._100.hea", gdf, "out/summary.csv", "record,status\n",
		"hypnogram.edf", string(rt.EDF{Kind: "C", Onsets: []float64{0}}.Bytes()),
	)
	for name, file := range doubtful {
		fsys[name] = rt.FS(name, file[0])[name]
	}
	entries, skipped, err := archive.List(fsys)
	if len(entries) != 1 || err != nil {
		t.Errorf("%v, %v", entries, err)
	}
	for _, s := range skipped {
		if want, ok := doubtful[s.File]; !ok || !strings.Contains(s.Reason, want[1]) {
			t.Errorf("%s is listed: %s", s.File, s.Reason)
		}
		delete(doubtful, s.File)
	}
	for name := range doubtful {
		t.Errorf("%s passes in silence", name)
	}
}

func TestANamedFileIsNotReplacedByItsNeighbour(t *testing.T) {
	t.Chdir(t.TempDir())
	fsys := rt.FS("a.csv", table, "a.gdf", gdf, "a.qrs", beatMarks, "a.dat", data, "100.hea", header, "100.dat", data, "100.atr", beatMarks, "100.gdf", gdf, "100.bin", gdf, "100.xws", "x", "b.csv", table, "b/c.gdf", gdf)
	rt.Must(0, os.CopyFS(".", fsys))
	for args, want := range map[string]string{
		"a.gdf": "a.gdf", "a.qrs": "a.qrs", "a.dat": "a.dat", "100.gdf": "100.gdf", "100.bin": "100.bin", "100.dat": "100.hea", "100.atr": "100.hea",
		"a.csv a.gdf a.qrs": "a.csv a.gdf", "100.atr 100.dat 100.hea 100.xws": "100.hea",
	} {
		var got []string
		for _, r := range rt.Must(archive.Resolve(strings.Fields(args))) {
			got = append(got, r.Path)
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%s gives %s", args, got)
		}
		if entries, _ := archive.NewTree(fsys).Named(args); (len(entries) == 1) != (want == "100.hea" && !strings.Contains(args, " ")) {
			t.Errorf("as a URL, %s gives %v", args, entries)
		}
	}
	_, err := recording.Open(fsys, "a.gdf", recording.Options{})
	rt.Fails(t, "a.gdf: Keybeat does not read GDF", err)
	_, err = archive.NewTree(fsys).Named("a.gdf")
	rt.Fails(t, "does not read GDF", err)
	_, err = archive.Resolve([]string{"b"})
	rt.Fails(t, "1 file that may be a recording is skipped", err)
}

func TestJoinedRecordsAreNamedAfterTheirFolders(t *testing.T) {
	dir := t.TempDir()
	rt.Must(0, os.CopyFS(dir, rt.FS("x/night/1.edf", edf, "x/night/100.hea", header, "x/night/100.dat", data, "x/night/3.gdf", gdf, "x/day/1.edf", edf, "x/day/late/1.edf", edf, "y/night/1.edf", edf)))
	t.Chdir(filepath.Join(dir, "x", "night"))
	for args, want := range map[string]string{
		".":                         "night[1.edf 100.hea] 1",
		"../night/":                 "night[1.edf 100.hea] 1",
		"..":                        "day/late[1.edf] day_record[1.edf] night[1.edf 100.hea] 1",
		"100.dat ../day/1.edf":      "day[1.edf] night[100.hea] 0",
		"1.edf ../night/100 1.edf":  "night[1.edf 100.hea] 0",
		". ../../y/night":           "x/night[1.edf 100.hea] y/night[1.edf] 1",
		"3.gdf ../../x ../day/late": "day/late[1.edf] day_record[1.edf] night[1.edf 100.hea 3.gdf] 0",
	} {
		records, skipped, err := archive.Gather(strings.Fields(args), true)
		var got []any
		for _, r := range records {
			got = append(got, fmt.Sprint(r.Name, r.Pieces))
			for _, file := range r.Files {
				rt.Must(os.Stat(filepath.Join(r.Dir, file)))
			}
		}
		if line := strings.TrimSpace(fmt.Sprintln(append(got, len(skipped))...)); line != want {
			t.Errorf("%s gives %s (%v)", args, line, err)
		}
	}
}
