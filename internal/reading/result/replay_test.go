package result

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/keybeat/keybeat/internal/analysis/pipeline"
	"github.com/keybeat/keybeat/internal/reading"
	"github.com/keybeat/keybeat/internal/reading/artifact"
	"github.com/keybeat/keybeat/internal/reading/draft"
	"github.com/keybeat/keybeat/internal/reading/finding"
	"github.com/keybeat/keybeat/internal/reading/labellog"
	"github.com/keybeat/keybeat/internal/study/synth"
	"github.com/keybeat/keybeat/pkg/ecg"
)

// A plainLine is a line of the log, as docs/results.md describes it.
type plainLine struct {
	text    string
	ID, Who string
	Labels  []struct {
		Sample int64
		Label  string
	}
	Edits []labellog.Edit
	Undo  []string
}

// standingLines reads a log without package labellog, and strikes out what is undone or cut short.
func standingLines(dir string) (lines []plainLine) {
	data, _ := os.ReadFile(filepath.Join(dir, labellog.File))
	for text := range strings.Lines(string(data)) {
		line := plainLine{text: strings.TrimSpace(text) + "\n"}
		if json.Unmarshal([]byte(text), &line) == nil && line.Undo == nil {
			lines = append(lines, line)
		}
		lines = slices.DeleteFunc(lines, func(l plainLine) bool { return slices.Contains(line.Undo, l.ID) })
	}
	return lines
}

// A plainBeat has the label that a reader gave it, if any did.
type plainBeat struct {
	Sample     int64
	Label, Who string
}

// plainReplay plays the edits of beats in the simplest way. It knows of no label but a reader's.
func plainReplay(t ecg.Timeline, lines []plainLine) []plainBeat {
	type beat struct {
		plainBeat
		// detected is where the analysis has it or -1, taught is the model's lesson, and stated says that an edit gave the label.
		detected int64
		taught   plainBeat
		stated   bool
	}
	var beats []*beat
	for _, sample := range t.Beats {
		beats = append(beats, &beat{plainBeat: plainBeat{Sample: sample}, detected: sample})
	}
	hidden := make([]bool, t.Samples+1)
	near := func(sample int64, seconds float64, place func(*beat) int64) (nearest *beat) {
		for _, b := range beats {
			if away := math.Abs(t.Seconds(place(b) - sample)); away <= seconds {
				nearest, seconds = b, away-1e-9
			}
		}
		return nearest
	}
	now := func(b *beat) int64 { return b.Sample }
	reach := func(label string) float64 { return map[bool]float64{true: 0.075, false: 0.15}[label == "X"] }
	class := func(label string) ecg.Class { l, _ := ecg.ParseLabel(label); return l.Class() }
	for _, line := range lines {
		give := func(b *beat, label string) {
			if b == nil || b.Label == label {
				return
			}
			if b.Label, b.Who, b.stated = label, line.Who, true; class(label) != class(b.taught.Label) {
				b.taught = plainBeat{}
			}
		}
		put := func(from, to int64) *beat {
			b := near(from, 0.15, now)
			if b == nil {
				b = near(to, 0.15, now)
			}
			if b == nil {
				b = &beat{detected: -1000}
			}
			beats = slices.DeleteFunc(beats, func(other *beat) bool { return other == b })
			if other := near(to, 0.075, now); other != nil && b.Sample != to {
				beats = slices.DeleteFunc(beats, func(o *beat) bool { return o == other })
			}
			b.Sample, beats = to, append(beats, b)
			slices.SortFunc(beats, func(a, b *beat) int { return int(a.Sample - b.Sample) })
			return b
		}
		for _, e := range line.Edits {
			switch b := near(e.Start, 0.15, now); e.Action {
			case "add":
				give(put(e.Start, e.Start), e.Value)
			case "move":
				put(e.Start, e.End)
			case "remove":
				b = near(e.Start, 0.075, now)
				beats = slices.DeleteFunc(beats, func(other *beat) bool { return other == b })
			case "withdraw":
				if b != nil && b.stated {
					b.Label, b.Who, b.stated = b.taught.Label, b.taught.Who, false
				}
			case "relabel":
				for _, sample := range e.Beats {
					give(near(sample, reach(e.Value), now), e.Value)
				}
				for _, b := range beats {
					if e.Beats == nil && b.Sample >= e.Start && b.Sample <= e.End {
						give(b, e.Value)
					}
				}
			case "mark":
				for sample := e.Start; sample < e.End && strings.HasSuffix(e.Value, "readable"); sample++ {
					hidden[sample] = e.Value == "unreadable"
				}
				for _, sample := range e.Beats {
					if b := near(sample, 0.15, now); b == nil {
						put(sample, sample)
					} else if b.Label == "X" {
						b.Label, b.Who, b.stated, b.taught = "", "", false, plainBeat{}
					}
				}
			}
		}
		for _, c := range line.Labels {
			if b := near(c.Sample, reach(c.Label), func(b *beat) int64 { return b.detected }); b != nil && (c.Label != "" || !b.stated) {
				b.taught = plainBeat{Label: c.Label, Who: map[bool]string{true: line.Who}[c.Label != ""]}
				b.Label, b.Who, b.stated = b.taught.Label, b.taught.Who, false
			} else if b != nil {
				b.taught = plainBeat{}
			}
		}
	}
	var shown []plainBeat
	for _, b := range beats {
		if !hidden[b.Sample] {
			shown = append(shown, b.plainBeat)
		}
	}
	return shown
}

func plainBeats(r *reading.Reading) (beats []plainBeat) {
	for i, sample := range r.Timeline.Beats {
		if beats = append(beats, plainBeat{Sample: sample}); r.Source(i) == reading.Expert {
			beats[i].Label, beats[i].Who = r.Labels[i].String(), r.Author(i).Who
		}
	}
	return beats
}

// request draws an edit near the beats of a reading, which may be refused. Marks are of the kinds given.
func request(t *rapid.T, r *reading.Reading, marks []string) draft.Request {
	start := rapid.Float64Range(20, 100).Draw(t, "start")
	if beat, _ := reading.NearestBeat(r.Timeline, int64(start*r.Timeline.Hz)); len(r.Labels) > 0 && rapid.IntRange(0, 3).Draw(t, "on a beat") > 0 {
		start = r.Timeline.Seconds(r.Timeline.Beats[beat])
	}
	q := draft.Request{Action: rapid.SampledFrom(strings.Fields("add remove move relabel label withdraw mark mark confirm reject note")).Draw(t, "action"), Start: &start}
	label, end := rapid.SampledFrom(strings.Fields("N L V S F X")).Draw(t, "label"), start+rapid.Float64Range(0, 20).Draw(t, "length")
	switch q.Value = label; q.Action {
	case "add":
		start += 0.4
	case "move":
		q.End = new(start + rapid.Float64Range(-0.3, 0.3).Draw(t, "shift"))
	case "relabel":
		q.End, q.Value = &end, rapid.SampledFrom([]string{"", "N>", "V>"}).Draw(t, "only")+label
	case "mark":
		q.End, q.Value = &end, rapid.SampledFrom(marks).Draw(t, "kind")
	case "confirm", "reject":
		all := slices.Concat(r.Rhythm().Rows(), r.Rhythm().Standing(finding.HighestRate), r.Rhythm().Standing(finding.LongestRR))
		if all = slices.DeleteFunc(all, func(e finding.Episode) bool { return e.Kind == finding.Unreadable && !slices.Contains(marks, "vf") }); len(all) > 0 {
			e := rapid.SampledFrom(all).Draw(t, "episode")
			start, end, q.End, q.Value = r.Timeline.Seconds(e.First), r.Timeline.Seconds(e.Last), &end, string(e.Kind)
		}
	}
	return q
}

// The reading of a folder that has lived through all this must be that of a new folder with
// only the lines that stand, file for file, and its beats those of plainReplay.
func TestAnyHistoryGivesTheReadingOfAPlainReplay(t *testing.T) {
	spec := synth.Typical(1, 120).VentricularRun(40, 5, 150).Pause(70, 3.2)
	detect, nearest := quick(), quick()
	detect.Beats, detect.Leads, nearest.Method = pipeline.Detect, []string{"1"}, "kiranyaz"
	runs := []string{stage(t, spec, quick()), stage(t, spec, detect), stage(t, spec, nearest)}
	root, folders := t.TempDir(), 0
	copyOf := func(run string) string {
		folders++
		dir := filepath.Join(root, fmt.Sprint(folders))
		check(os.CopyFS(dir, os.DirFS(run)))
		return dir
	}
	rapid.Check(t, func(t *rapid.T) {
		// The plain replay knows only the marks that relabel nothing.
		marks, allMarks := strings.Fields("unreadable readable af atrial_flutter av_block tachycardia"), rapid.Bool().Draw(t, "all marks")
		if allMarks {
			marks = append(marks, strings.Fields("vf v_run s_run pause paced bradycardia")...)
		}
		run := runs[0]
		dir := copyOf(run)
		f := must(Open(dir))
		defer func() { check(f.Close()) }()
		reopen := func() {
			check(f.Close())
			f = must(Open(dir))
		}
		save := func(requests ...draft.Request) {
			before := f.Reading()
			_, err := f.Edit(Edit{Who: rapid.SampledFrom([]string{"day", "night"}).Draw(t, "who"), Requests: requests})
			if err != nil && (!errors.As(err, new(draft.Refusal)) || f.Reading() != before) {
				t.Fatalf("it failed, or was refused and yet changed the reading: %v", err)
			}
		}
		for range rapid.IntRange(1, 25).Draw(t, "steps") {
			switch rapid.SampledFrom(strings.Fields("edit edit edit edit edit file undo undo sign crash rerun")).Draw(t, "step") {
			case "edit":
				save(request(t, f.Reading(), marks))
			case "file":
				save(request(t, f.Reading(), marks), request(t, f.Reading(), marks), request(t, f.Reading(), marks))
			case "undo":
				if lines := standingLines(dir); len(lines) > 0 {
					save(draft.Request{Action: draft.Undo, Value: rapid.SampledFrom(lines).Draw(t, "line").ID})
				}
			case "sign":
				if check(f.Sign(Signing{Who: "day", Force: true})); f.Reading().Status() != reading.Signed {
					t.Fatal("it is not signed")
				}
			case "crash": // while a line is being written, and before anything is published
				before := f.Reading().Answers.LogBytes
				save(request(t, f.Reading(), marks))
				if after := f.Reading().Answers.LogBytes; after > before {
					check(os.Truncate(filepath.Join(dir, labellog.File), rapid.Int64Range(before, after).Draw(t, "bytes")))
				}
				reopen()
			case "rerun":
				run = rapid.SampledFrom(runs).Draw(t, "run")
				check(Install(copyOf(run), dir))
				reopen()
			}
		}

		r, lines, fresh := f.Reading(), standingLines(dir), copyOf(run)
		if diff := cmp.Diff(plainReplay(f.Timeline, lines), plainBeats(r)); diff != "" && !allMarks {
			t.Fatalf("the beats (-plain +reading):\n%s", diff)
		}
		if len(slices.Compact(slices.Clone(r.Timeline.Beats))) != len(r.Labels) || !slices.IsSorted(r.Timeline.Beats) {
			t.Fatal("the beats do not rise")
		}
		var log strings.Builder
		for _, line := range lines {
			log.WriteString(line.text)
		}
		write(fresh, labellog.File, log.String())
		g := must(Open(fresh))
		defer func() { check(g.Close()) }()
		if diff := cmp.Diff(tables(g.Reading()), tables(r)); diff != "" || g.Reading().Digest() != r.Digest() {
			t.Fatalf("the digests differ, or the files (-plain +reading):\n%s", diff)
		}
	})
}

// tables returns the artifacts, less the two that tell of the log itself.
func tables(r *reading.Reading) map[string]string {
	var mu sync.Mutex
	files := map[string]string{}
	meta := must(artifact.Write(func(name string, write func(io.Writer) error) error {
		var content bytes.Buffer
		err := write(&content)
		mu.Lock()
		defer mu.Unlock()
		files[name] = content.String()
		return err
	}, r))
	delete(files, artifact.ReportFile)
	files["result.json"] = string(must(json.Marshal(meta.Rhythm)))
	return files
}
