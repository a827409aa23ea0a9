package detector_test

import (
	"errors"
	"os"
	"strings"
	"testing"

	"github.com/keybeat/keybeat/internal/analysis/recording"
	"github.com/keybeat/keybeat/internal/study/corpus"
	"github.com/keybeat/keybeat/internal/study/detector"
	"github.com/keybeat/keybeat/internal/study/refdata"
	"github.com/keybeat/keybeat/internal/study/split"
	"github.com/keybeat/keybeat/pkg/qrs"
	"github.com/keybeat/keybeat/pkg/score"
)

// TestAccuracy guards against regressions, and so reads only records that may be
// trained on. The embedded model has seen them all.
func TestAccuracy(t *testing.T) {
	european := strings.Fields("sele0104 sele0606")
	for _, c := range []struct {
		name, database string
		records        []string
		leads          int
		// The least sensitivity and predictivity, and the least steadiness.
		found, steady score.Ratio
	}{
		{"DS1", "mitdb", split.DS1(), 2, 0.999, 0.985},
		{"DS1, first lead alone", "mitdb", split.DS1(), 1, 0.998, 0.985},
		{"paced", "mitdb", []string{"102", "104"}, 2, 0.999, 0.985},
		{"svdb", "svdb", split.AllSVDB(), 2, 0.999, 0.98},
		{"qtdb", "qtdb", european, 2, 0.999, 0.985},
	} {
		t.Run(c.name, func(t *testing.T) {
			records, err := corpus.Load(refdata.Dir(t, c.database), c.records...)
			if err != nil {
				t.Fatal(err)
			}
			var got detector.Tally
			if err := detector.Measure(qrs.Model{}, corpus.FirstLeads(records, c.leads), &got); err != nil {
				t.Fatal(err)
			}
			t.Logf("sensitivity %v%%, predictivity %v%%, steady %v%%", got.QRSSensitivity(), got.QRSPredictivity(), got.Steadiness())
			if !(got.QRSSensitivity() >= c.found && got.QRSPredictivity() >= c.found && got.Steadiness() >= c.steady) {
				t.Errorf("want at least %v%%, %[1]v%% and %v%%", c.found, c.steady)
			}
		})
	}
}

// These files have no annotations: the counts agree with plots of the signals.
// That of the Faros recorder shows hum and movement, and no heart.
func TestFilesOfOtherRecorders(t *testing.T) {
	folder := os.DirFS(refdata.Dir(t, "formats"))
	for name, want := range map[string]struct{ beats, gaps int }{
		"text/polar_h10.csv": {175, 0}, "text/Rec2_Day19_Noisy.csv": {14, 0}, "edf/faros_500hz.EDF": {0, 1},
	} {
		r, err := recording.Open(folder, name, recording.Options{})
		if err != nil {
			t.Fatal(err)
		}
		found, err := qrs.Detect(r)
		if err = errors.Join(err, r.Close()); err != nil || len(found.Beats) != want.beats || len(found.Gaps) != want.gaps {
			t.Errorf("%s: %d beats, the gaps %v and the error %v; want %+v", name, len(found.Beats), found.Gaps, err, want)
		}
	}
}
