package labellog

import (
	"strings"
	"testing"
)

const soundLine = `{"format_version":1,"time":"2026-01-02T03:04:05Z","who":"a","labels":[{"sample":5,"label":"V"}]}` + "\n"

func TestADamagedLogIsRefusedByLine(t *testing.T) {
	for content, want := range map[string]string{
		soundLine + "{oops\n" + soundLine:                            "line 2",
		strings.Replace(soundLine, `"V"`, `"Z"`, 1):                  "line 1",
		strings.Replace(soundLine, `_version":1`, `_version":99`, 1): "upgrade",
	} {
		if _, err := parse(File, []byte(content)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", content, err, want)
		}
	}
}

func FuzzLog(f *testing.F) {
	f.Add([]byte(soundLine + soundLine[:30]))
	f.Fuzz(func(t *testing.T, data []byte) {
		log, err := parse(File, data)
		if err != nil {
			return
		}
		// What the next writer keeps must hold the same entries.
		if kept, err := parse(File, data[:log.whole]); err != nil || len(kept.Entries) != len(log.Entries) {
			t.Errorf("%d entries become %d, error %v", len(log.Entries), len(kept.Entries), err)
		}
	})
}
