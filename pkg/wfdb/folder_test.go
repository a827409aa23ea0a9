package wfdb_test

import (
	"strings"
	"testing"

	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/wfdb"
)

func headerNaming(record, file string) string {
	return record + " 2 250 1000\n" + strings.ReplaceAll(signalLines, "a.dat", file)
}

func TestFoldersInNames(t *testing.T) {
	for _, c := range []struct{ stem, record, file, warning string }{
		{"a", "folder/a", "folder/a.dat", ""},
		{"a", "folder/a", "a.dat", ""},
		{"a", `out\day\a`, `out\day\a.dat`, ""},
		{"a", "./out/a", "./out/a.dat", ""},
		{"a", "../a", "../a.dat", ""},
		{"a", "/home/x/a", "/home/x/a.dat", ""},
		{"100", "mitdb/100", "mitdb/100.dat", ""},
		{"a", "a", "folder/a.dat", "a folder that is not there"},
	} {
		// The files that a name would lead to outside the folder hold other samples.
		fsys := rt.FS("d/"+c.stem+".hea", headerNaming(c.record, c.file), "d/"+c.stem+".dat", data, "a.dat", data[4:], "folder/a.dat", data[4:])
		r := rt.Must(wfdb.Open(fsys, "d/"+c.stem+".hea"))
		rt.Equal(t, rt.Must(ecg.ReadAll(r)), leads)
		rt.Says(t, c.warning, r.Warnings()...)
	}
}

func TestFoldersInTheNamesOfSegments(t *testing.T) {
	for stem, header := range map[string]string{"m": "out/m/1 2 250\nout/a 1000\n", "1": "1/1 2 250\na 1000\n"} {
		r := rt.Must(wfdb.Open(rt.FS(stem+".hea", header, "a.hea", headerNaming("out/a", "out/a.dat"), "a.dat", data), stem+".hea"))
		rt.Equal(t, rt.Must(ecg.ReadAll(r)), leads)
	}
}

func TestAFolderInANameLeadsNowhereElse(t *testing.T) {
	for want, header := range map[string]string{
		"not in the record's folder": headerNaming("../a", "../../b.dat"),
		"signal file is missing":     headerNaming("a", "folder/b.dat"),
		"number of segments":         headerNaming("a/0", "a.dat"),
	} {
		_, err := wfdb.Open(rt.FS("d/e/a.hea", header, "d/e/b.dat", data, "b.dat", data), "d/e/a.hea")
		rt.Fails(t, want, err)
	}
}
