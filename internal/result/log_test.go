package result

import (
	"bytes"
	"strings"
	"testing"
)

func TestACrashAtAnyByteLosesOnlyTheUnsavedLine(t *testing.T) {
	_, dir := installed(t)
	f, changes := open(t, dir), truth(5)
	must(f.Append("a", changes[:2]))
	saved := len(text(dir, LogFile))
	must(f.Append("a", changes[2:4]))
	whole := text(dir, LogFile)

	for cut := saved; cut <= len(whole); cut++ {
		write(dir, LogFile, whole[:cut])
		must(f.Append("a", changes[4:]))
		want := 3
		if cut >= len(whole)-1 { // all but the newline was written
			want = 5
		}
		if got := len(f.Answers()); got != want {
			t.Fatalf("cut at byte %d of %d: %d labels, want %d", cut, len(whole), got, want)
		}
	}
}

const soundLine = `{"format_version":1,"time":"2026-01-02T03:04:05Z","who":"a","labels":[{"sample":5,"label":"V"}]}` + "\n"

func TestADamagedLogIsRefusedByLine(t *testing.T) {
	for content, want := range map[string]string{
		soundLine + "{oops\n" + soundLine:                           "line 2",
		strings.Replace(soundLine, `"V"`, `"Z"`, 1):                 "line 1",
		strings.Replace(soundLine, `_version":1`, `_version":2`, 1): "upgrade",
	} {
		if _, err := parseLog(LogFile, []byte(content)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", content, err, want)
		}
	}
}

func FuzzLog(f *testing.F) {
	f.Add([]byte(soundLine + soundLine[:30]))
	f.Fuzz(func(t *testing.T, data []byte) {
		log, err := parseLog(LogFile, data)
		if err != nil {
			return
		}
		// What the next writer keeps must hold the same entries.
		if kept, err := parseLog(LogFile, data[:log.whole]); err != nil || len(kept.entries) != len(log.entries) {
			t.Errorf("%d entries become %d, error %v", len(log.entries), len(kept.entries), err)
		}
	})
}

func FuzzAnalysis(f *testing.F) {
	_, dir := installed(f)
	f.Add([]byte(text(dir, AnalysisFile)))
	f.Add([]byte(text(dir, VectorsFile)))
	f.Fuzz(func(t *testing.T, data []byte) {
		var again bytes.Buffer
		if v, _, err := ReadVectors(bytes.NewReader(data), int64(len(data))); err == nil && 4*len(v.Data) > len(data) {
			t.Errorf("%d values from %d bytes", len(v.Data), len(data))
		}
		if r, sum, err := readAnalysis(bytes.NewReader(data), int64(len(data))); err == nil && must(writeAnalysis(&again, r)) != sum {
			t.Error("what was read is written differently")
		}
	})
}
