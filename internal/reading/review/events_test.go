package review_test

import (
	"path/filepath"
	"testing"

	"github.com/keybeat/keybeat/internal/study/refdata"
)

// Record 207 has no beats marked in its ventricular flutter.
func TestSteppingThroughThePausesOfRecord207(t *testing.T) {
	record := filepath.Join(refdata.Dir(t, "mitdb"), "207")
	p := browser(t)
	address, _ := serve(t, filepath.Join(run(t, record, t.TempDir(), "--runs", "3"), "207"))
	p.open(address)
	p.shows("#figures", "The signal is not still in")
	p.press("o")
	p.shows("#event-list", "⚠ Longest pause")
	p.click("#event-kinds > :nth-child(2)", 0.5, 0.5)
	p.until(`$('#event-list').children.length == 8`)
	p.click("#event-list > :nth-child(2)", 0.5, 0.5)
	p.until(`$('#event-list .visited').innerText.replace(/\s+/g, ' ') == '⚠ Signal not still 14.74 s 00:04:07'`)
	p.shows("#span", "00:04:06 – 00:04:16")
}
