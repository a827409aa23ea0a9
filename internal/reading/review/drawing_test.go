package review_test

import (
	"path/filepath"
	"slices"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/keybeat/keybeat/internal/study/synth"
	"github.com/keybeat/keybeat/pkg/ecg"
)

// settled opens the one record of a folder, and waits until nothing more is to come.
func settled(t *testing.T, p tab, out string) {
	t.Helper()
	address, _ := serve(t, filepath.Join(out, "r"))
	p.open(address)
	p.until(`$('#figures .basis') && [...document.querySelectorAll('#cards [data-sample] .size')].filter(size => size.textContent).length == 3`)
}

// What makes a strip quick is all that is not drawn again.
func TestAJumpDrawsOnlyWhatItChanges(t *testing.T) {
	p := browser(t)
	settled(t, p, synthetic(t, patient, t.TempDir()))
	p.click("#navigator", 0.3, 0.5) // the questions move along, to make room
	p.shows("#card", "Selected beat")
	p.shows("#card .size", "like it")
	before := p.card(-1)
	evaluate[any](p, `{
		window.touched = new Set();
		const note = (element) => touched.add(element.closest('[id]').id);
		const { clearRect } = CanvasRenderingContext2D.prototype;
		CanvasRenderingContext2D.prototype.clearRect = function (...area) { note(this.canvas); clearRect.apply(this, area); };
		new MutationObserver((changes) => changes.forEach((change) => note(change.target))).observe(document.body, {childList: true, subtree: true});
	}`)
	p.click("#navigator", 0.8, 0.5)
	p.card(before)
	p.shows("#card .size", "like it")
	touched := evaluate[[]string](p, `[...touched].filter(id => id != 'rate').sort()`) // which may or may not change
	if want := []string{"card", "marks", "span", "traces"}; !slices.Equal(touched, want) {
		t.Errorf("drawn again: %v, not %v", touched, want)
	}
	p.until(`((chart, cursor) => Math.abs(cursor.x + cursor.width / 2 - chart.x - 0.8 * chart.width) < 2)(
		$('#navigator').getBoundingClientRect(), $('#navigator + .cursor').getBoundingClientRect())`)
}

func TestNothingIsHiddenInTheNarrowestWindow(t *testing.T) {
	p := browser(t)
	settled(t, p, synthetic(t, patient, t.TempDir()))
	for _, width := range []int64{1100, 1340} {
		// The page redraws on the resize event, which comes with a later frame. Its own listener runs before this one.
		evaluate[bool](p, `(addEventListener('resize', () => { window.drawnWidth = innerWidth; }), true)`)
		p.do(chromedp.EmulateViewport(width, 700))
		p.until(`window.drawnWidth == %d`, width)
		for _, view := range [][2]string{{"d", "$('#disclosure-rows').ariaBusy == 'false'"}, {"3", "$('#finding-rows').ariaBusy == 'false'"}, {"1", "$('#card:not(.browsing)').dataset.sample"}} {
			p.press(view[0])
			p.until("%s", view[1])
			hidden := evaluate[[]string](p, `[...document.querySelectorAll('#station .tools, #scale, .card .size, #leads')]
				.filter(e => e.scrollWidth > e.clientWidth + 1 || e.id == 'leads' && e.scrollHeight > e.clientHeight + 1).map(e => e.id + e.textContent)`)
			if len(hidden) > 0 {
				t.Errorf("cut off at %d pixels after the key %s: %q", width, view[0], hidden)
			}
		}
	}
}

func TestAShortFastRecord(t *testing.T) {
	p := browser(t)
	spec := synth.Typical(1, 10)
	spec.Beats = nil
	for i := range int64(30) {
		spec.Beats = append(spec.Beats, ecg.Beat{Sample: 100 + 70*i, Label: 'N'}) // 280 ms apart
	}
	address, _ := serve(t, filepath.Join(synthetic(t, spec, t.TempDir()), "r"))
	p.open(address)
	p.card(-1)
	p.shows("#given", "0 of 30 labelled")
	p.shows("#rate", "214 bpm")
	written := evaluate[int](p, `{
		let intervals = 0;
		CanvasRenderingContext2D.prototype.fillText = function (text) { intervals += this.canvas.id == 'marks' && text == '280'; };
		dispatchEvent(new Event('resize'));
		intervals;
	}`)
	if written != 29 {
		t.Errorf("%d of 29 intervals are written", written)
	}
}
