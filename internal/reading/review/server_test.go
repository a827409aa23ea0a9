package review_test

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/keybeat/keybeat/internal/analysis/stored"
	"github.com/keybeat/keybeat/internal/reading/artifact"
	"github.com/keybeat/keybeat/internal/reading/labellog"
	"github.com/keybeat/keybeat/internal/reading/result"
	"github.com/keybeat/keybeat/internal/reading/review"
	"github.com/keybeat/keybeat/internal/reading/summary"
	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/internal/study/synth"
)

func TestRefusals(t *testing.T) {
	parent := t.TempDir()
	out := synthetic(t, patient, filepath.Join(parent, "out"))
	rt.Must(0, os.CopyFS(filepath.Join(parent, "beside"), os.DirFS(filepath.Join(out, "r"))))
	address, _ := serve(t, out)
	bare := func(path string) string { return strings.Replace(route(address, path), "token=", "other=", 1) }
	for _, c := range []struct {
		url, host, origin string
		want              int
	}{
		{url: address, want: 200},
		{url: address, host: "localhost:9", want: 200},
		{url: address, host: "[::1]:9", origin: "http://[::1]:9", want: 200},
		{url: bare("/web/main.js"), want: 200},
		{url: bare("/web/index.html"), want: 404},
		{url: bare("/"), want: 401},
		{url: bare("/api/worklist"), want: 401},
		{url: bare("/report"), want: 401},
		{url: address + "x", want: 401},
		{url: address, host: "other.example", want: 403},
		{url: address, origin: "http://other.example", want: 403},
		{url: address, origin: "null", want: 403},
		{url: route(address, "/api/record?record=../beside"), want: 400},
		{url: route(address, "/report?record=nobody"), want: 400},
		{url: route(address, "/api/strip?start=0&end=999999"), want: 400},
		{url: route(address, "/api/cluster?sample=1"), want: 400},
		{url: route(address, "/api/questions?n=many"), want: 400},
		{url: route(address, "/api/labels"), want: 405},
	} {
		req := rt.Must(http.NewRequest(http.MethodGet, c.url, nil))
		if req.Host = c.host; c.origin != "" {
			req.Header.Set("Origin", c.origin)
		}
		status, body, header := send(req)
		if status != c.want || !strings.HasPrefix(header.Get("Content-Security-Policy"), "default-src 'none'") {
			t.Errorf("%+v: %d %.80s", c, status, body)
		}
	}

	good := fmt.Sprintf(`{"sample":%d,"label":"N"}`, patient.Beats[0].Sample)
	recording := recordingOf(t, address)
	for _, c := range [][2]string{
		{recording, "[" + good}, {recording, "[" + good + `,{"sample":1,"label":"N"}]`},
		{recording, "[" + strings.Replace(good, "N", "Z", 1) + "]"}, {"another", "[" + good + "]"},
	} {
		if status, answer := post(address, c[0], c[1]); status != 400 || result.Unpublished(filepath.Join(out, "r")) {
			t.Errorf("%s: %d %s", c, status, answer)
		}
	}
}

func TestTheCommandNamesTheRemedy(t *testing.T) {
	empty := t.TempDir()
	for want, args := range map[string][]string{
		"1 keybeat: " + empty + " holds no results": {empty},
		"2 keybeat: --listen":                       {empty, "--listen", "8417"},
		"2 keybeat: --page-token":                   {empty, "--page-token", "short"},
	} {
		if code, output := keybeat(t, "", append([]string{"review"}, args...)...); !strings.HasPrefix(fmt.Sprint(code, " ", output), want) {
			t.Errorf("%v: %d %s", args, code, output)
		}
	}
}

func TestTabsAndTheLabelCommandLoseNothing(t *testing.T) {
	out := synthetic(t, patient, t.TempDir())
	dir := filepath.Join(out, "r")
	address, stop := serve(t, out)
	want := map[int64]string{}
	var writers sync.WaitGroup
	for i, b := range patient.Beats[:15] {
		want[b.Sample] = b.Label.String()
		writers.Go(func() {
			if i%3 > 0 {
				label(t, address, b.Sample, b.Label.String())
			} else if code, output := keybeat(t, fmt.Sprintf("sample,label\n%d,%s\n", b.Sample, b.Label), "label", dir, "-"); code != 0 {
				t.Error(output)
			}
		})
	}
	writers.Wait()
	if got := get[struct{ Answers []any }](t, address, "/api/state").Answers; len(got) != len(want) {
		t.Errorf("the page is told of %d labels", len(got))
	}
	last := patient.Beats[20].Sample // and this one is published by the shutdown
	want[last] = "X"
	label(t, address, last, "X")
	rt.Must(0, stop())
	if diff := cmp.Diff(want, published(dir)); diff != "" {
		t.Error(diff)
	}
}

func TestAKilledServerLosesNothing(t *testing.T) {
	out := synthetic(t, patient, t.TempDir())
	dir, sample := filepath.Join(out, "r"), patient.Beats[3].Sample
	before := map[string]string{artifact.BeatsFile: text(dir, artifact.BeatsFile), stored.ManifestFile: text(dir, stored.ManifestFile)}

	address, kill := serveAsProcess(t, out, "night shift")
	label(t, address, sample, "V")
	kill()
	for name, content := range before { // in case it was quick enough to publish
		rt.Must(0, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o666))
	}

	serve(t, out)
	eventually(t, "the next server to publish the label", func() bool { return published(dir)[sample] == "V" })
	if log := text(dir, labellog.File); !strings.Contains(log, `"who":"night shift"`) {
		t.Error(log)
	}
}

func TestAFailureToPublishIsShownAndMended(t *testing.T) {
	out := synthetic(t, patient, t.TempDir())
	address, stop := serve(t, out)
	blocked := filepath.Join(out, "r", artifact.BeatsFile)
	rt.Must(0, os.Remove(blocked))
	rt.Must(0, os.MkdirAll(filepath.Join(blocked, "in the way"), 0o777))
	label(t, address, patient.Beats[0].Sample, "N")
	eventually(t, "the failure", func() bool {
		return strings.Contains(get[struct{ Failure string }](t, address, "/api/state").Failure, "are saved, but")
	})
	rt.Must(0, os.RemoveAll(blocked))
	rt.Must(0, stop())
	if len(published(filepath.Dir(blocked))) != 1 {
		t.Error("the label is not in beats.csv")
	}
}

func TestARecordCanBeRunAgainWhileItIsOpen(t *testing.T) {
	out := synthetic(t, patient, t.TempDir())
	address, stop := serve(t, out)
	recording := recordingOf(t, address)
	label(t, address, patient.Beats[0].Sample, "N")
	synthetic(t, patient, out, "--method", "kiranyaz")
	if status, answer := post(address, recording, fmt.Sprintf(`[{"sample":%d,"label":"V"}]`, patient.Beats[1].Sample)); status != 200 {
		t.Error(answer)
	}
	method := get[struct{ Method string }](t, address, "/api/record").Method
	rt.Must(0, stop())
	if given := published(filepath.Join(out, "r")); method != "kiranyaz" || len(given) != 2 {
		t.Errorf("%s, with %v", method, given)
	}
}

func TestTheWorklistHasFailuresAndCopies(t *testing.T) {
	out := synthetic(t, synth.Typical(1, 60), t.TempDir())
	rt.Must(0, summary.Update(out, []summary.Outcome{{Record: "lost", Status: summary.Failed, Cause: "=no signal"}}))
	type row struct{ Record, Status, Note, Labels string }
	want := []row{{"lost", "failed", "=no signal", ""}, {"r", "done", "", "1"}}
	address, _ := serve(t, out)
	for i := range 5 { // more than stay open
		name := fmt.Sprint("ward/", i)
		rt.Must(0, os.CopyFS(filepath.Join(out, name), os.DirFS(filepath.Join(out, "r"))))
		get[any](t, address, "/api/record?record="+name)
		want = append(want, row{name, "done", "", "0"})
	}
	label(t, address, get[int64](t, address, "/api/find?from=0"), "N")
	if diff := cmp.Diff(want, get[struct{ Rows []row }](t, address, "/api/worklist").Rows); diff != "" {
		t.Error(diff)
	}
}

func TestQuestionsAreThoseOfNextAfterEachAnswer(t *testing.T) {
	dir := filepath.Join(synthetic(t, patient, t.TempDir()), "r")
	address, _ := serve(t, dir)
	for _, symbol := range "NVNSNNVFNNNVNN" { // past the masters
		cards := get[[]struct{ Sample int64 }](t, address, "/api/questions?n=3")
		_, table := keybeat(t, "", "next", dir, "-n", "3")
		for i, row := range strings.Fields(table)[1:] {
			if !strings.HasPrefix(row, fmt.Sprint(cards[i].Sample, ",")) {
				t.Fatalf("the cards are %v, but next prints\n%s", cards, table)
			}
		}
		label(t, address, cards[0].Sample, string(symbol))
	}
}

func TestARecordIsOpenedWhileItsPageLoads(t *testing.T) {
	s, _ := start(t, synthetic(t, synth.Typical(1, 60), t.TempDir()))
	for _, name := range []string{"nobody", "r"} {
		if status, body, _ := send(rt.Must(http.NewRequest(http.MethodGet, s.URL()+"&record="+name, nil))); status != http.StatusOK {
			t.Fatalf("%s: %d %s", name, status, body)
		}
	}
	eventually(t, "the record", func() bool { return s.OpenRecords() == 1 })
}

// A class that no master has must still be offered, or Enter would never name it. Where
// labels replace the suggestions, one that overrules it ends that; where they refine them, not.
func TestAClassIsSuggestedUntilTheExpertHasRuledOnIt(t *testing.T) {
	for method, stays := range map[string]bool{"kiranyaz": false, "adaptive": true} {
		t.Run(method, func(t *testing.T) { overruleOneVBeat(t, method, stays) })
	}
}

func overruleOneVBeat(t *testing.T, method string, stays bool) {
	dir := filepath.Join(synthetic(t, patient, t.TempDir(), "--budget", "1", "--method", method), "r")
	address, _ := serve(t, dir)
	type card struct {
		Sample int64
		Guess  string
	}
	ventricular := func() (card, bool) {
		cards := get[[]card](t, address, "/api/questions?n=20")
		i := slices.IndexFunc(cards, func(c card) bool { return c.Guess == "V" })
		return cards[max(i, 0)], i >= 0
	}
	label(t, address, get[[]card](t, address, "/api/questions?n=1")[0].Sample, "N") // the only master
	c, offered := ventricular()
	if !offered {
		t.Fatal("no card suggests V")
	}
	label(t, address, c.Sample, "Q")
	if _, offered := ventricular(); offered != stays {
		t.Errorf("after the expert has overruled one V beat, V is suggested: %t", offered)
	}
}

func TestAPreviewHasTheLabelAndGivesWayToWhatTheModelLearns(t *testing.T) {
	review.PreviewAlways(t)
	out := synthetic(t, patient, t.TempDir())
	address, _ := serve(t, out)
	type state struct{ Learning bool }
	paced := func() int {
		return int(get[struct{ Headline map[string]float64 }](t, address, "/api/overview").Headline["q_beats"])
	}
	previews := 0
	for n, beat := range patient.Beats[:8] {
		before := paced()
		label(t, address, beat.Sample, "Q")
		// On a busy machine the model may get there first.
		if get[state](t, address, "/api/state?fresh=true").Learning {
			previews++
		}
		if now := paced(); now < n+1 {
			t.Errorf("%d labels give %d Q beats, after %d", n+1, now, before)
		}
	}
	eventually(t, "the model", func() bool {
		return !get[state](t, address, "/api/state").Learning && !result.Unpublished(filepath.Join(out, "r"))
	})
	if published := *rt.Must(artifact.ReadMeta(filepath.Join(out, "r"))).Rhythm.QBeats; paced() != published || previews == 0 {
		t.Errorf("after %d previews the page has %d Q beats, and result.json %d", previews, paced(), published)
	}
}
