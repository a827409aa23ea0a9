package review_test

import (
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/keybeat/keybeat/internal/analysis/stored"
	"github.com/keybeat/keybeat/internal/reading/artifact"
	"github.com/keybeat/keybeat/internal/reading/summary"
	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/internal/study/synth"
)

// partlyCollected returns results in which r is whole, tables lacks the signal, and ward/row has no folder.
func partlyCollected(t *testing.T) string {
	out := synthetic(t, synth.Typical(1, 60), t.TempDir())
	rt.Must(0, os.CopyFS(filepath.Join(out, "tables"), os.DirFS(filepath.Join(out, "r"))))
	for _, name := range stored.SignalFiles() {
		rt.Must(0, os.Remove(filepath.Join(out, "tables", name)))
	}
	rt.Must(0, summary.Update(out, []summary.Outcome{
		{Record: "tables", Status: summary.Done}, summary.WithoutFolder("ward/row", rt.Must(artifact.ReadMeta(filepath.Join(out, "r")))),
	}))
	return out
}

func TestRecordsWithoutTheSignalAreListedButNotOpened(t *testing.T) {
	s, _ := start(t, partlyCollected(t))
	label(t, s.URL(), get[int64](t, s.URL(), "/api/find?from=0"), "N")
	type row struct {
		Record, Status, Note, Beats string
		NoSignal                    bool
	}
	rows := get[struct{ Rows []row }](t, s.URL(), "/api/worklist").Rows
	if len(rows) != 3 {
		t.Fatal(rows)
	}
	for _, r := range rows {
		if lacks := r.Record != "r"; r.Status != summary.Done || r.Beats == "" || r.NoSignal != lacks || strings.Contains(r.Note, "without the signal") != lacks {
			t.Errorf("%+v", r)
		}
	}
	for name, remedy := range map[string]string{"tables": "without --no-signal", "ward/row": "without --summary-only"} {
		if status, body, _ := send(rt.Must(http.NewRequest(http.MethodGet, route(s.URL(), "/api/record?record="+name), nil))); status == http.StatusOK || !strings.Contains(body, remedy) {
			t.Errorf("%s: %d %s", name, status, body)
		}
	}
}

func TestTheNextUnsignedRecordHasItsSignal(t *testing.T) {
	p := browser(t)
	address, _ := serve(t, partlyCollected(t))
	p.open(address)
	p.shows("#tally", "3 records")
	p.press("tables")
	p.shows("#row-note", "without the signal")
	p.click("#next-unsigned", 0.5, 0.5)
	p.shows("body", "No record with its signal")
	p.click(".row", 0.1, 0.5)
	p.shows("body", "collect it again without --no-signal")
}
