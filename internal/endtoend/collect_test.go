package endtoend

import (
	"os"
	"strings"
	"testing"

	"github.com/keybeat/keybeat/internal/reading/artifact"
)

func TestACohortIsCollectedInParts(t *testing.T) {
	enterArchive(t)
	listening, _ := start(t, "coordinator --store store --data state --listen 127.0.0.1:0", `listening address=(\S+)`)
	t.Setenv("KEYBEAT_COORDINATOR", listening[1])
	start(t, "worker --store store", "joined")
	job, _ := run(t, 0, "keybeat submit archive"+options)
	collect := "keybeat collect --wait " + job
	says := func(code int, line string, parts ...string) string {
		t.Helper()
		_, stderr := run(t, code, line)
		wantText(t, stderr, parts...)
		return stderr
	}

	says(2, collect+"--out part --records ward/[b", "--records", "malformed")
	says(2, collect+"--out part --no-signal --summary-only", "not both")
	says(1, collect+"--out part --records ward --records a,ward/b", "matches --records 'a,ward/b'")
	if _, err := os.Stat("part"); err == nil {
		t.Error("a refused command made its folder")
	}

	rows := says(1, collect+"--out part --summary-only", "rows fetched: 3", "3 of 4 records done", "without --summary-only")
	tables := says(0, collect+"--out part --no-signal --records ward", "2 of 2 records done", "without --no-signal")
	if strings.Contains(rows+tables, "keybeat review") || strings.Contains(rows, "its report") {
		t.Errorf("the messages point to what is not there:\n%s%s", rows, tables)
	}
	check(t, os.WriteFile("labels.csv", []byte("sample,label\n1,V\n"), 0o666))
	check(t, os.WriteFile("edits.csv", []byte("action,start_s,value\nnote,1,seen\n"), 0o666))
	for dir, remedy := range map[string]string{"part/a": "without --summary-only", "part/ward/b": "without --no-signal"} {
		for _, line := range []string{"next DIR", "label DIR labels.csv", "edit DIR edits.csv", "undo DIR", "sign DIR --reviewer lab", "review DIR --listen 127.0.0.1:0"} {
			says(1, "keybeat "+strings.Replace(line, "DIR", dir, 1), dir, remedy)
		}
	}

	full := says(1, collect+"--out full", "keybeat review full")
	if read(t, "part", artifact.SummaryFile) != read(t, "full", artifact.SummaryFile) {
		t.Error("summary.csv differs from that of a full collect")
	}
	for line := range strings.Lines(full) {
		if strings.HasPrefix(line, "warning: ") || strings.HasPrefix(line, "  ") { // the findings are indented
			wantText(t, rows, line)
		}
	}
	says(1, collect+"--out part", "keybeat review part")
	wantSameResults(t, "full", "part")
	run(t, 0, "keybeat next part/ward/b")
}
