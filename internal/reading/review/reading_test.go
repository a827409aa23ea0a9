package review_test

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/keybeat/keybeat/internal/reading/artifact"
	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/internal/study/refdata"
	"github.com/keybeat/keybeat/internal/study/synth"
	"github.com/keybeat/keybeat/pkg/wfdb"
)

// goTo puts a time in the middle of the strip. start is the clock at the record's first sample.
func (p tab) goTo(start, seconds int) {
	p.Helper()
	clock := func(s int) string { return fmt.Sprintf("%02d:%02d:%02d", s/3600, s/60%60, s%60) }
	p.press("g" + clock(start+seconds) + kb.Enter)
	p.until(`$('#span').innerText.startsWith(%q) && $('#strip').ariaBusy == 'false'`, clock(start+seconds-5))
	p.idle()
}

// across returns where on the strip, at 25 mm/s, a moment lies that is so long after its middle.
func across(seconds float64) float64 { return (11 + 25*(5+seconds)) / 261 }

// selectAround selects so many seconds on each side of the strip's middle.
func (p tab) selectAround(seconds float64) {
	p.Helper()
	p.drag("#traces", [2]float64{across(-seconds), 0.3}, [2]float64{across(seconds), 0.3}, chromedp.ModifierShift)
	p.shows("#done", "selected")
}

// does presses keys, and waits until the page says that it has saved their edit and shows it.
func (p tab) does(keys, says string) {
	p.Helper()
	p.idle()
	before := evaluate[string](p, `document.getElementById('figures').dataset.spread`)
	p.press(keys)
	p.shows("#done", says)
	p.until(`$('#figures').dataset.spread != %q && $('#strip').ariaBusy == 'false'`, before)
	p.idle()
}

// idle waits for the last command to end or to ask something. The page drops a label that is typed behind a slow one.
func (p tab) idle() {
	p.Helper()
	p.until(`!$('#station[data-busy]') || $('dialog[open]')`)
}

func number(text string) float64 { return rt.Must(strconv.ParseFloat(text, 64)) }

// between returns the rows of beats.csv from one second to another.
func between(beats [][]string, from, to float64) [][]string {
	return slices.DeleteFunc(slices.Clone(beats), func(row []string) bool { return number(row[1]) < from || number(row[1]) > to })
}

// The test plays a reader who tries each kind of edit, and is no reading of the record.
func TestRecord207FromTheRawSignalToASignedReport(t *testing.T) {
	record := filepath.Join(refdata.Dir(t, "mitdb"), "207")
	p := browser(t)
	out := run(t, record, t.TempDir(), "--beats", "detect", "--budget", "6")
	dir := filepath.Join(out, "207")
	found, flutter := table(dir, artifact.BeatsFile), slices.DeleteFunc(table(dir, artifact.EpisodesFile), func(row []string) bool { return row[0] != "vf" })
	after := func(second float64) float64 { return number(between(found, second, second+3)[0][1]) }
	address, kill := serveAsProcess(t, out, "day shift")
	p.open(address)
	p.shows(".row", "Not yet read")
	p.press(">")

	// Questions.
	for sample, n := int64(-1), 0; n < 6; n++ {
		sample = p.card(sample)
		p.press(kb.Enter)
	}
	p.shows("#figures", "from 6 labels")
	p.shows("#figures .basis", "In progress, not signed")

	// Families: the three most doubtful beats of the first.
	p.press("2")
	p.shows("#family-list", "Family 1")
	p.press(kb.Enter)
	p.until(`!$('#grid').hidden && $('#tiles').ariaBusy == 'false'`)
	p.click("#tile-selection", 0.125, 0.05, chromedp.ModifierShift)
	p.shows("#done", "3 beats selected")
	p.does("le", "Relabelled 3 beats as e")

	// Beats.
	p.press("t")
	erased, moved := after(600), after(660)
	added := (after(720) + after(after(720)+0.1)) / 2
	for _, e := range []struct {
		middle     int
		at         float64
		keys, says string
	}{{600, erased, "e", "Removed a beat"}, {660, moved + 0.1, "w", "Moved a beat by +"}, {720, added, "a", "Added a beat"}} {
		p.goTo(0, e.middle)
		p.click("#traces", across(e.at-float64(e.middle)), 0.3)
		p.does(e.keys, e.says)
	}
	p.press("v") // the added beat is selected
	p.shows("#figures", "4 corrected")

	// Spans.
	for _, e := range []struct {
		middle     int
		keys, says string
	}{{780, "f", "beats as F"}, {840, "mu", "Marked: unreadable"}, {900, "mu", "Marked: unreadable"}, {900, "mr", "Marked: readable"}, {960, "q", "beats as Q"}} {
		p.goTo(0, e.middle)
		p.selectAround(3)
		p.does(e.keys, e.says)
	}
	p.does("u", "Undone. Relabelled")
	p.goTo(0, 1080)
	p.click("#traces", across(0), 0.3)
	p.goTo(0, 1140)
	p.click("#traces", across(0), 0.3, chromedp.ModifierShift)
	p.shows("#done", "1 min 00 s selected")
	p.does("ma", "Marked: atrial fibrillation")
	const note = `<b>Electrode</b> moved, "=1+1"`
	p.does("i"+note+kb.Enter, "Added a note")

	// Findings: the longest flutter is rejected, and so is the highest rate. The rest are confirmed.
	p.press("3")
	p.shows("#finding-title", "Ventricular fibrillation or flutter: 1 min")
	p.does("r", "beats brought back")
	p.shows("#finding-title", "Ventricular fibrillation or flutter: 18 s")
	for rejectedRate := false; ; {
		p.until(`!$('#finding-done').hidden || $('#finding-items .visited.found') && $('#finding-rows').ariaBusy == 'false'`)
		title := evaluate[string](p, `document.getElementById('finding-done').hidden ? document.querySelector('#finding-title').innerText : ''`)
		if title == "" {
			break
		} else if strings.HasPrefix(title, "Highest rate") && !rejectedRate {
			p.does("r", "Rejected: highest rate")
			rejectedRate = true
		} else {
			p.does("c", "Confirmed")
		}
		p.until(`!$('#finding-done').hidden || $('#finding-title').innerText != %q`, title)
	}

	// Sign.
	p.press("4")
	p.shows("#sign-state", "All findings and extremes are checked")
	p.shows("#note-list", note)
	const conclusion = "Flutter & <i>VT</i>."
	p.until(`document.activeElement.id == 'conclusion'`)
	p.press(conclusion)
	p.control("Enter")
	p.shows("#figures .basis.signed", "Reviewed and signed")
	p.open("about:blank")
	kill()

	// Another seed makes the run start again. It leaves the classes alone, so the signature holds.
	run(t, record, out, "--beats", "detect", "--budget", "6", "--seed", "2")
	if meta := rt.Must(artifact.ReadMeta(dir)); meta.Options.Seed != 2 || meta.ReviewStatus != "signed" || *meta.UncheckedFindings != 0 {
		t.Errorf("after the run with seed %d it is %s, with %d findings unchecked", meta.Options.Seed, meta.ReviewStatus, *meta.UncheckedFindings)
	}
	longest := slices.MaxFunc(flutter, func(a, b []string) int { return int(number(a[2]) - number(a[1]) - number(b[2]) + number(b[1])) })
	beats, marks := table(dir, artifact.BeatsFile), rt.Must(wfdb.ReadAnnotations(strings.NewReader(text(dir, "207.kb")), 360))
	for _, c := range []struct {
		what        string
		from, to    float64
		label       string
		least, most int
	}{
		{"removed", erased - 0.2, erased + 0.2, "", 0, 0},
		{"moved from", moved - 0.05, moved + 0.05, "", 0, 0},
		{"moved to", moved + 0.08, moved + 0.12, "", 1, 1},
		{"added", added - 0.06, added + 0.06, "V", 1, 1},
		{"relabelled in a span", 777.1, 782.9, "F", len(between(found, 777.1, 782.9)), 99},
		{"relabelled in the grid", 0, 1806, "e", 3, 3},
		{"unreadable", 837.1, 842.9, "", 0, 0},
		{"readable again", 897, 903, "", len(between(found, 897, 903)), len(between(found, 897, 903))},
		{"undone", 957, 963, "Q", 0, 0},
		{"brought back", number(longest[1]), number(longest[2]), "", 100, 1000},
	} {
		rows := slices.DeleteFunc(between(beats, c.from, c.to), func(row []string) bool { return c.label != "" && (row[3] != c.label || row[4] != "expert") })
		annotated := slices.DeleteFunc(slices.Clone(marks), func(a wfdb.Annotation) bool {
			symbol := string(a.Code.Symbol())
			return float64(a.Sample) < 360*c.from || float64(a.Sample) > 360*c.to || strings.Contains(`+~"[]`, symbol) || c.label != "" && symbol != c.label
		})
		if len(rows) < c.least || len(rows) > c.most || len(annotated) != len(rows) {
			t.Errorf("%s: %d beats in beats.csv and %d in 207.kb, not %d to %d", c.what, len(rows), len(annotated), c.least, c.most)
		}
	}
	episodes := table(dir, artifact.EpisodesFile)
	for _, c := range []struct {
		kind, status string
		from, to     float64
		mark         string
	}{{"af", "marked", 1080, 1140, "+(AFIB"}, {"unreadable", "marked", 837, 843, "~"}, {"vf", "rejected", number(longest[1]), number(longest[2]), ""}, {"vf", "confirmed", number(flutter[0][1]), number(flutter[0][2]), "["}} {
		listed := slices.ContainsFunc(episodes, func(row []string) bool {
			return row[0] == c.kind && row[6] == c.status && math.Abs(number(row[1])-c.from)+math.Abs(number(row[2])-c.to) < 0.1
		})
		starts := func(mark string) bool {
			return slices.ContainsFunc(marks, func(a wfdb.Annotation) bool {
				return string(a.Code.Symbol())+a.Aux == mark && math.Abs(float64(a.Sample)/360-c.from) < 0.1
			})
		}
		if !listed || c.mark != "" && !starts(c.mark) || c.mark == "" && starts("[") {
			t.Errorf("%s %s from %g s is not in episodes.csv (%t), or 207.kb disagrees", c.status, c.kind, c.from, listed)
		}
	}
	if !slices.ContainsFunc(marks, func(a wfdb.Annotation) bool { return a.Aux == "note: "+note }) ||
		slices.ContainsFunc(episodes, func(row []string) bool { return row[0] == "unreadable" && math.Abs(number(row[1])-897) < 1 }) {
		t.Error("207.kb lacks the note, or episodes.csv has the stretch that was made readable")
	}
	p.open("file://" + filepath.ToSlash(filepath.Join(dir, artifact.ReportFile)))
	for _, phrase := range []string{
		"Reviewed and signed", "Signed by day shift", conclusion, note, rt.Must(artifact.ReadMeta(dir)).Signature.Digest,
		"Relabelled 3 beats as e", "Removed a beat", "Moved a beat by +", "Added a beat", "Relabelled 1 beat as V", "beats as F", "Marked: unreadable stretch",
		"Marked: readable", "Marked: atrial fibrillation", "Marked by a reader", "Rejected: VF or flutter", "Rejected: highest rate", "Confirmed",
	} {
		p.shows("body", phrase)
	}
	p.until(`!document.body.innerText.includes('beats as Q') && !document.body.innerText.includes('Not checked')`)
}

const nineOClock = 9 * 3600 // when a synthetic record starts

func TestASecondReaderIsAskedBeforeOverwriting(t *testing.T) {
	p := browser(t)
	dir := filepath.Join(synthetic(t, patient, t.TempDir()), "r")
	const first = "<i>night</i> shift"
	keybeat(t, "action,start_s,end_s,value\nrelabel,55,65,V\n", "edit", dir, "-", "--reviewer", first)
	keybeat(t, "", "sign", dir, "--reviewer", first, "--force")
	address, _ := serve(t, dir)
	p.open(address)
	p.shows("#figures .signed", "by "+first)
	p.goTo(nineOClock, 60)
	p.shows("#card", "by "+first)

	p.press("n")
	p.shows("#choose[open]", first+" said V")
	p.press("k")
	p.selectAround(2)
	p.press("n")
	p.shows("#choose[open]", "you say N")
	p.shows("#figures .signed", "Reviewed")
	p.does("o", "beats as N")
	p.shows("#figures .basis", "Changed since signed")
	p.press("4")
	p.shows("#disagreement-list", first+": V. lab: N.")

	p.does(kb.Escape+"u", "Undone")
	p.shows("#figures .signed", "Reviewed")
	p.press("1")
	p.goTo(nineOClock, 60)
	p.shows("#card", "by "+first)
}

func TestMeasuringAndFullDisclosure(t *testing.T) {
	p := browser(t)
	settled(t, p, synthetic(t, synth.Typical(1, 900), t.TempDir()))
	p.press("g8:00" + kb.Enter)
	p.shows("#ask-hint", "no time in the recording")
	p.press(kb.Escape + "t")
	p.goTo(nineOClock, 700)

	// A second across, and ten millimetres up.
	p.press("z")
	p.shows("#done", "Drag on the strip")
	tenMillimetres := evaluate[float64](p, `(c => 10 * c.clientWidth / 261 / c.clientHeight)(document.getElementById('traces'))`)
	p.drag("#traces", [2]float64{across(0), 0.3}, [2]float64{across(1), 0.3 + tenMillimetres})
	p.until(`/Calipers: (99\d|1,00\d) ms · 60 bpm · (0\.9[7-9]|1\.0[0-3]) mV/.test($('#done').innerText)`)
	p.press(kb.Escape + "j")
	p.shows("#scale", "50 mm/s")
	p.until(`/09:11:3[78] – 09:11:4[23]/.test($('#span').innerText)`)

	names := `{
		const names = new Set(), {fillText} = CanvasRenderingContext2D.prototype;
		CanvasRenderingContext2D.prototype.fillText = function (text) { if (this.canvas.id == 'traces' && text.startsWith('ECG')) names.add(text); };
		dispatchEvent(new Event('resize'));
		CanvasRenderingContext2D.prototype.fillText = fillText;
		[...names].join();
	}`
	p.click("#choose-leads", 0.5, 0.5)
	p.click("#lead-list input", 0.5, 0.5)
	p.press(kb.Escape)
	if shown := evaluate[string](p, "%s", names); shown != "ECG2" {
		t.Errorf("the strip shows %s", shown)
	}

	p.press("d")
	p.shows("#disclosure-tools", "09:10:00 – 09:15:00")
	p.press(kb.PageUp)
	p.shows("#disclosure-tools", "09:00:00 – 09:10:00")
	p.until(`$('#disclosure-rows').ariaBusy == 'false'`)
	p.until(`(c => new Set(new Uint32Array(c.getContext('2d').getImageData(0, 0, c.width, c.height).data.buffer)).size == 5)($('#disclosure-rows :nth-child(2)'))`) // none, N, S, V and F
	p.drag("#disclosure-rows", [2]float64{0.5, 0.125}, [2]float64{0.5, 0.325})
	p.does("ma", "Marked: atrial fibrillation")
	p.until(`/AF burden\s+13\.3%%/.test($('#figures').innerText)`) // four rows of 30 s, in 900 s
}

func TestTriage(t *testing.T) {
	p := browser(t)
	archive, spec := t.TempDir(), synth.Rhythm{Seconds: 240, PerMinute: 72}.Spec(1, 250)
	for name, s := range map[string]synth.Spec{"af": spec.Fibrillate(60, 120), "clean": spec, "pause": spec.Pause(100, 3.2), "signed": spec.Pause(100, 5)} {
		rt.Must(0, s.Write(archive, name))
	}
	out := run(t, archive, t.TempDir(), "--runs", "3")
	keybeat(t, "", "sign", filepath.Join(out, "signed"), "--reviewer", "=night shift", "--force")
	address, _ := serve(t, out)
	p.open(address)
	lists := func(want string) {
		p.Helper()
		p.until(`[...document.querySelectorAll('.row .record')].map(cell => cell.innerText).join(' ') == %q`, want)
	}
	set := func(id, value string) {
		evaluate[bool](p, `Object.assign(document.getElementById(%q), {value: %q}).dispatchEvent(new Event('input'))`, id, value)
	}
	lists("pause signed af clean")
	p.shows(".row.signed", "Signed by =night shift")
	for _, c := range [][3]string{{"filter-pause", "4.5", "signed"}, {"filter-af", "10", "af"}, {"filter-review", "unsigned", "pause af clean"}, {"filter-finding", "Long pause", "pause signed"}} {
		set(c[0], c[1])
		lists(c[2])
		set(c[0], "")
	}
	p.click("#columns :nth-child(4)", 0.5, 0.5)
	lists("signed pause af clean")
	for _, next := range []string{"pause", "af", "clean", "pause"} {
		p.press(">")
		p.until(`$('#title').innerText == %q && $('#figures .basis')`, next)
	}
}

func TestAKeyChangesOnlyWhatIsOnTheScreen(t *testing.T) {
	p := browser(t)
	out := synthetic(t, synth.Rhythm{Seconds: 400, PerMinute: 72}.Spec(1, 250).Pause(100, 5).Pause(200, 4).Pause(300, 3.2), t.TempDir())
	settled(t, p, out)
	p.press("te")
	p.shows("#notices", "Click the false beat")

	p.click("#traces", 0.5, 0.3)
	p.goTo(nineOClock, 102) // in a pause, and away from that click
	p.press("a")
	p.shows("#notices", "Click on the strip where the beat is")

	// A selection in the grid does not outlast a jump of the strip.
	p.press("2")
	p.shows("#family-list", "Family 1")
	p.press(kb.Enter)
	p.shows("#family-tools", "Select all")
	p.control("a")
	p.shows("#done", "beats selected")
	p.goTo(nineOClock, 60)
	p.does("f", "")
	p.until(`/Fusion\s+1\s/.test($('#figures').innerText)`)

	// N is no verdict, nor is a key that comes before its episode.
	p.press("3")
	p.shows("#finding-title", "1 of 3")
	p.idle()
	p.press("n")
	p.shows("#notices", "Not applied")
	evaluate[any](p, `for (const key of 'rrr') dispatchEvent(new KeyboardEvent('keydown', {key}))`)
	p.shows("#notices", "before this episode")
	p.shows("#finding-title", "1 of 2")
	p.does("u", "Undone")
	p.shows("#finding-title", "1 of 3")
}
