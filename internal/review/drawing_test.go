package review_test

import (
	"path/filepath"
	"slices"
	"testing"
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
	p.shows("#card .size", "cluster")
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
	p.shows("#card .size", "cluster")
	touched := evaluate[[]string](p, `[...touched].sort()`)
	if want := []string{"card", "marks", "span", "traces"}; !slices.Equal(touched, want) {
		t.Errorf("drawn again: %v, not %v", touched, want)
	}
	p.until(`((chart, cursor) => Math.abs(cursor.x + cursor.width / 2 - chart.x - 0.8 * chart.width) < 2)(
		$('#navigator').getBoundingClientRect(), $('#navigator + .cursor').getBoundingClientRect())`)
}
