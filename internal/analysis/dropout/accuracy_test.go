package dropout_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/keybeat/keybeat/internal/study/corpus"
	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/internal/study/refdata"
	"github.com/keybeat/keybeat/internal/study/split"
	"github.com/keybeat/keybeat/internal/study/synth"
	"github.com/keybeat/keybeat/pkg/ecg"
)

var lostSeconds = [...]float64{0.1, 0.4, 1.5, 10}

// TestAccuracy logs the table of docs/detection.md.
func TestAccuracy(t *testing.T) {
	ds1 := rt.Must(corpus.Load(refdata.Dir(t, "mitdb"), split.DS1()...))
	svdb := rt.Must(corpus.Load(refdata.Dir(t, "svdb"), split.AllSVDB()...))
	for _, c := range []struct {
		name    string
		records []corpus.Record
		quantum float64
		// least is the share, in per cent, that must be found of each length.
		least [len(lostSeconds)]float64
	}{
		{"DS1, 360 Hz", ds1, 0.005, [...]float64{95, 98, 98, 100}},
		{"svdb, 128 Hz", svdb, 0.005, [...]float64{50, 90, 90, 100}},
		{"DS1 in steps of 40 µV", ds1, 0.04, [...]float64{0, 20, 30, 100}},
	} {
		row := "| " + c.name + " |"
		for _, fill := range synth.Fills {
			for k, share := range foundShares(c.records, fill, c.quantum) {
				if row += fmt.Sprintf(" %.0f", share); share < c.least[k] {
					t.Errorf("%s: %.1f%% of %s for %v s are found, want %v%%", c.name, share, fill, lostSeconds[k], c.least[k])
				}
			}
			row += " |"
		}
		t.Log(row)
	}
}

// foundShares fills spans of the first minutes of the first leads, and returns the
// share of each length that is found whole, in per cent.
func foundShares(records []corpus.Record, fill synth.Fill, quantum float64) (shares [len(lostSeconds)]float64) {
	const seconds, rounds = 240, 7
	rng := rand.New(rand.NewPCG(1, 1))
	for _, r := range records {
		x, at := rounded(r.Leads[0][:int(seconds*r.Hz)], quantum), 0.0
		var spans []ecg.Span
		for i := range rounds * len(lostSeconds) {
			start := at + 1 + 4*rng.Float64()
			at = start + lostSeconds[i%len(lostSeconds)]
			spans = append(spans, ecg.Span{Start: int64(start * r.Hz), End: int64(at * r.Hz)})
			fill.Over(x, spans[i], quantum, 10)
		}
		found := ecg.Timeline{Gaps: find(r.Hz, x)[0]}
		for i, s := range spans {
			if found.Broken(s.Start+1, s.Start+2) && found.Broken(s.End-2, s.End-1) {
				shares[i%len(lostSeconds)]++
			}
		}
	}
	for k := range shares {
		shares[k] = 100 * shares[k] / float64(rounds*len(records))
	}
	return shares
}
