package result

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// testdata/v1 holds folders of a synthetic record as format version 1 wrote
// them, less the report. They stand for what users have stored: never rewrite them.
func TestFoldersOfVersion1OpenWhole(t *testing.T) {
	for _, method := range []string{"adaptive", "kiranyaz"} {
		t.Run(method, func(t *testing.T) {
			stored, dir := filepath.Join("testdata", "v1", method), t.TempDir()
			check(os.CopyFS(dir, os.DirFS(stored)))
			f := open(t, dir)
			if len(f.History()) != 3 || len(f.Answers()) != 11 || len(f.Next(5)) != 5 {
				t.Errorf("%d entries, %d answers, %d questions", len(f.History()), len(f.Answers()), len(f.Next(5)))
			}
			if leads := must(f.Trace().Read(0, f.Timeline.Samples)); len(leads) != 2 || len(leads[1]) != 60*128 {
				t.Error("the signal is not two leads of a minute")
			}

			check(f.Publish())
			was, is := strings.Fields(text(stored, BeatsFile)), strings.Fields(text(dir, BeatsFile))
			if len(is) != len(was) {
				t.Fatalf("%d rows, not %d", len(is), len(was))
			}
			for i := range was {
				// Up to the source: a better method may choose other masters.
				if want := strings.Join(strings.Split(was[i], ",")[:5], ","); !strings.HasPrefix(is[i], want+",") {
					t.Errorf("row %q was %q", is[i], was[i])
				}
			}
		})
	}
}
