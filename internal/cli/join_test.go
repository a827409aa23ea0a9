package cli_test

import (
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"testing"

	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/internal/study/synth"
	"github.com/keybeat/keybeat/pkg/ecg"
)

func TestRunJoinsAFolderAsItGrows(t *testing.T) {
	t.Chdir(t.TempDir())
	spec := synth.Rhythm{Seconds: 30, PerMinute: 74}.Spec(1, 130)
	lead := rt.Must(ecg.ReadAll(spec.Reader()))[0]
	write := func(part int) {
		table := rt.Table("time,ecg\n", 1300, func(i int) string {
			i += 1300 * part
			return fmt.Sprint(1717165800_000_000_000+int64(i)*7692308, ",", int(1000*lead[i]))
		})
		rt.Must(0, os.CopyFS("night", rt.FS(fmt.Sprint("part", part, ".csv"), table)))
	}
	run := func(seconds float64) (row map[string]string, errs string) {
		t.Helper()
		_, errs = keybeat(t, 0, "run", "night", "--join", "--out", "out", "--runs", "3")
		rows := rowsOf(readFile("out", "summary.csv"))
		var result struct {
			Inputs    []struct{ File string }
			Recording struct {
				Seconds float64 `json:"duration_s"`
			}
		}
		rt.Must(0, json.Unmarshal([]byte(readFile("out", "night", "result.json")), &result))
		if len(rows) != 1 || int(result.Recording.Seconds+0.5) != int(seconds) || len(result.Inputs) != int(seconds)/10 {
			t.Fatalf("%v, %+v", rows, result)
		}
		return rows[0], errs
	}
	write(0)
	write(1)
	run(20)
	_, errs := run(20)
	rt.Says(t, "1 of 1 records are up to date", errs)
	write(2)
	if row, _ := run(30); row["record"] != "night" || row["beats"] != fmt.Sprint(len(spec.Beats)) || row["pauses"] != "0" || row["warnings"] != "" {
		t.Errorf("%v, want %d beats", row, len(spec.Beats))
	}
	out, _ := keybeat(t, 0, "info", "night", "--join")
	rt.Says(t, "piece part2.csv (20.000 to 30.000 s)", strings.Join(strings.Fields(out), " "))
}

func TestSkippedFilesAreCountedAndListed(t *testing.T) {
	t.Chdir(t.TempDir())
	rt.Must(0, os.CopyFS("my data", rt.FS("a.edf", "", "a.gdf", "GDF 2.20\x00", "only/b.zip", "PK", "README", "none")))
	const line = "warning: 2 files that may be recordings are skipped; list each with the reason:  keybeat info --skipped 'my data'\n"
	_, errs := keybeat(t, 1, "run", "my data", "--out", "out")
	rt.Says(t, line, errs)

	var records, files []map[string]any
	out, errs := keybeat(t, 1, "info", "my data", "--json")
	rt.Must(0, json.Unmarshal([]byte(out), &records))
	rt.Says(t, line, errs)
	out, _ = keybeat(t, 0, "info", "my data", "--skipped", "--json")
	if rt.Must(0, json.Unmarshal([]byte(out), &files)); len(records) != 1 || len(files) != 2 || files[0]["file"] == nil || files[0]["reason"] == nil {
		t.Errorf("%v, %v", records, files)
	}
	out, _ = keybeat(t, 0, "info", "my data/only", "--skipped")
	rt.Says(t, "b.zip: Keybeat does not look into packed files", out)
}
