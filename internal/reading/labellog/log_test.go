package labellog

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	rt "github.com/keybeat/keybeat/internal/study/recordtest"
)

const soundLine = `{"format_version":1,"time":"2026-01-02T03:04:05Z","who":"a","labels":[{"sample":5,"label":"V"}]}` + "\n"

const declaringLine = `{"format_version":2,"time":"2026-02-02T00:00:00Z","who":"keybeat","labels":[],"earlier":[{"fs":180,"samples":900,"times":["2026-01-02T03:04:05Z"]}]}` + "\n"

func TestADeclarationReachesTheEntriesThatItNames(t *testing.T) {
	dir := t.TempDir()
	later := strings.Replace(soundLine, "03:04:05", "03:04:06", 1)
	rt.Must(0, os.WriteFile(filepath.Join(dir, File), []byte(later+soundLine+soundLine), 0o666))
	want := []TimeBase{{500, 2500}, {180, 900}, {360, 1800}, {128, 640}}
	rt.Must(0, rt.Must(Read(dir)).Append(Entry{Base: want[3], Changes: []Change{{Sample: 7, Label: 'N'}}}))
	rt.Must(0, rt.Must(Read(dir)).Declare(time.Now(), want))

	whole := rt.Must(os.ReadFile(filepath.Join(dir, File)))
	for removed, data := range [][]byte{whole, whole[len(later):]} {
		var got []TimeBase
		for _, e := range rt.Must(parse(File, data)).Entries {
			got = append(got, e.Base)
		}
		if !slices.Equal(got, want[removed:]) {
			t.Errorf("less %d lines: %v, want %v", removed, got, want[removed:])
		}
	}
}

func TestOnlyAnUnfinishedLineIsPassedOver(t *testing.T) {
	two, zeros := soundLine+soundLine, strings.Repeat("\x00", 9)
	for _, content := range []string{
		strings.ReplaceAll(two, "\n", "\r"), strings.ReplaceAll(two, "\n", "\r\n"),
		two + soundLine[:40], two + zeros, two + soundLine[:40] + zeros, two + strings.TrimSpace(soundLine) + zeros,
	} {
		if log, err := parse(File, []byte(content)); err != nil || len(log.Entries) != 2 || log.whole < int64(len(two)) {
			t.Errorf("%q gives %d entries in %d bytes, error %v", content, len(log.Entries), log.whole, err)
		}
	}
	if _, err := parse(File, []byte(strings.ReplaceAll(two, "\n", ""))); err == nil {
		t.Error("two entries on one line pass for an unfinished one")
	}
}

func TestADamagedLogIsRefusedByLine(t *testing.T) {
	for content, want := range map[string]string{
		strings.Replace(soundLine, `_version":1`, `_version":2`, 1):  "lacks fs",
		soundLine + strings.Replace(declaringLine, "180", "0", 1):    "line 2",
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
	f.Add([]byte(soundLine + declaringLine))
	f.Add([]byte(soundLine + `{"format_version":3,"id":"a","fs":1,"samples":9,"edits":[{"action":"mark","start":1,"end":5,"value":"readable","beats":[2],"suggested":"N"}],"undo":["b"]}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		log, err := parse(File, data)
		if err != nil {
			return
		}
		// What the next writer keeps must hold the same entries.
		if kept, err := parse(File, data[:log.whole]); err != nil || len(kept.Entries) != len(log.Entries) {
			t.Errorf("%d entries become %d, error %v", len(log.Entries), len(kept.Entries), err)
		}
		// Reading on from any whole line gives the same as reading it all.
		start, _ := parse(File, data[:bytes.IndexByte(data, '\n')+1])
		if whole, err := start.extended(data); err != nil || len(whole.Entries) != len(log.Entries) || whole.whole != log.whole {
			t.Errorf("read in two parts, %d entries become %d, error %v", len(log.Entries), len(whole.Entries), err)
		}
	})
}
