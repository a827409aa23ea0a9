package review_test

import (
	"path/filepath"
	"testing"

	"github.com/keybeat/keybeat/internal/study/corpus"
	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/internal/study/refdata"
	"github.com/keybeat/keybeat/pkg/wfdb"
)

// Record 207 has no beats marked in its ventricular flutter, and record 112 has no finding.
func TestFromTheWorklistToTheFlutterOfRecord207(t *testing.T) {
	mitdb := refdata.Dir(t, "mitdb")
	p := browser(t)
	address, _ := serve(t, run(t, filepath.Join(mitdb, "207"), t.TempDir(), filepath.Join(mitdb, "112"), "--runs", "3"))
	p.open(address)
	p.shows(".row .urgent", "VF; ") // the most urgent record comes first
	p.shows(".row + .row .priority", "None")
	p.click(".row", 0.1, 0.5)
	p.shows("#figures .urgent", "Ventricular fibrillation or flutter")
	p.press("o")
	p.shows("#event-kinds > :nth-child(2)", "VF or flutter")
	p.click("#event-kinds > :nth-child(2)", 0.5, 0.5)
	p.shows("#event-list > :first-child", "00:25:4")
	p.click("#event-list > :first-child", 0.5, 0.5)
	p.shows("#span", "– 00:25:")
}

func TestARecordThatHoldsOnlyVFOpens(t *testing.T) {
	arrest, archive := rt.Must(corpus.Load(refdata.Dir(t, "cudb"), "cu01"))[0], t.TempDir()
	rt.Must(0, wfdb.Write(archive, "r", arrest.Cut(300*250, 360*250).Reader()))
	p := browser(t)
	address, _ := serve(t, filepath.Join(run(t, archive, t.TempDir()), "r"))
	p.open(address)
	p.shows("#figures .urgent", "Ventricular fibrillation or flutter")
	p.press("o")
	p.shows("#event-kinds", "VF or flutter")
}
