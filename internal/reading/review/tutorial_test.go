package review_test

import (
	"flag"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/keybeat/keybeat/internal/reading/artifact"
	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/pkg/wfdb"
)

var pictures = flag.String("pictures", "", "absolute `folder` in which TestTheTutorial saves the pictures of docs/tutorial.md")

func (p tab) picture(name string) {
	if *pictures != "" {
		p.until(`![...document.querySelectorAll('[aria-busy=true]')].some(e => e.checkVisibility())`)
		rt.Must(0, os.WriteFile(filepath.Join(*pictures, name+".png"), rt.Must(chromedp.Run(p.ctx, chromedp.CaptureScreenshot())), 0o666))
	}
}

// It takes the steps of docs/tutorial.md, with the demo's true labels as the answers.
func TestTheTutorial(t *testing.T) {
	p := browser(t)
	t.Chdir(t.TempDir())
	if code, output := keybeat(t, "", "demo"); code != 0 {
		t.Fatal(output)
	}
	truth := map[int64]string{}
	for _, b := range rt.Must(wfdb.ReadBeats(strings.NewReader(text("demo", "archive", "synthetic-mixed.atr")), 250)) {
		truth[b.Sample] = strings.ToLower(b.Label.Class().String())
	}
	address, _ := serve(t, "demo")
	p.open(address)
	p.shows(".row", "Long pause; AF; NSVT")
	p.do(chromedp.EmulateViewport(1440, 300))
	p.picture("worklist")
	p.do(chromedp.EmulateViewport(1440, 900))
	p.press(">")

	for sample, n := int64(-1), 0; n < 50; n++ {
		if sample = p.card(sample); n == 8 {
			p.shows("#figures", "from 8 labels")
			p.until(`[...document.querySelectorAll('#cards .size')].every(size => size.textContent)`)
			p.picture("review")
		}
		p.press(truth[sample])
	}
	p.shows("#card", "The questions are done")
	p.shows("#figures", "from 50 labels")

	p.press("2")
	p.shows("#family-list", "Family 1")
	p.picture("families")
	p.click("#family-tools > button:has(.V)", 0.5, 0.5)
	p.shows("#family-tools", "Ventricular: ")
	p.picture("grid")

	p.press("d")
	p.goTo(nineOClock, 100*60)
	p.shows("#disclosure-tools", "10:40:00 – 10:50:00")
	p.until(`$('#disclosure-rows').ariaBusy == 'false'`)
	p.drag("#disclosure-rows", [2]float64{0.057, 0.025}, [2]float64{0.53, 0.025})
	p.shows("#done", "15 s selected")
	p.picture("disclosure")
	p.does("mu", "Marked: unreadable")

	p.press("3")
	p.shows("#finding-title", "Long pause: 3.")
	p.picture("findings")
	p.does("iThe longest pause.\r", "Added a note")
	for _, next := range []string{"Long pause", "Atrial fibrillation", "Non-sustained ventricular tachycardia: 8 beats", "Lowest rate", "Highest rate"} {
		p.shows("#finding-title", next)
		p.does("y", "Confirmed")
	}
	p.until(`!$('#finding-done').hidden`)

	p.press("4")
	p.shows("#sign-state", "All findings and extremes are checked")
	p.press("Synthetic record: paroxysmal AF, one run of VT and one long pause." + kb.Escape)
	p.control("Enter")
	p.shows("#sign-state", "Reviewed and signed")
	p.picture("sign")

	p.do(chromedp.EmulateViewport(850, 720))
	p.open(strings.Replace(address, "/?", "/report?record=synthetic-mixed&", 1))
	p.shows(".basis.reviewed", "paroxysmal AF")
	p.picture("report")
	if meta := rt.Must(artifact.ReadMeta(filepath.Join("demo", "synthetic-mixed"))); meta.ReviewStatus != "signed" {
		t.Errorf("it is %s", meta.ReviewStatus)
	}
}
