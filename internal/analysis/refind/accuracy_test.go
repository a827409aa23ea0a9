package refind_test

import (
	"testing"

	"github.com/keybeat/keybeat/internal/analysis/pipeline"
	"github.com/keybeat/keybeat/internal/study/corpus"
	"github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/internal/study/refdata"
	"github.com/keybeat/keybeat/internal/study/split"
)

// TestAccuracy scores the gaps that the pipeline leaves in DS1 under the training half
// of nstdb's noise. Without added noise, DS1 has too few gaps to measure.
func TestAccuracy(t *testing.T) {
	refdata.Dir(t, "nstdb")
	records := recordtest.Must(corpus.Load(refdata.Dir(t, "mitdb"), split.DS1()...))
	noise := recordtest.Must(corpus.TrainingNoise(refdata.Root()))
	for _, test := range []struct {
		name                      string
		noise                     corpus.Record
		leads                     int
		gain                      float32 // over the 6 dB of Stressed
		sensitivity, predictivity float64
	}{
		{"electrode motion, two leads, -2 dB", noise.Motion, 2, 2.5, 68, 75},
		{"muscle noise, one lead, 0 dB", noise.Muscle, 1, 2, 60, 72},
	} {
		var c tally
		for _, clean := range corpus.FirstLeads(records, test.leads) {
			r := corpus.Noise{Motion: test.noise}.Stressed(clean)
			for l, x := range r.Leads {
				for i, v := range clean.Leads[l][:len(x)] {
					x[i] = v + float32(test.gain*(x[i]-v))
				}
			}
			known := recordtest.Must(pipeline.Locate(t.Context(), r.Reader(), nil, pipeline.Options{})).Timeline
			gaps := noiseGaps(known)
			c.add(r, find(t, r, known, gaps...), gaps...)
		}
		percent := func(part, all int) float64 { return 100 * float64(part) / float64(all) }
		sensitivity, predictivity := percent(c.matched, c.truth), percent(c.matched, c.found)
		t.Logf("%s: %d beats in gaps, sensitivity %.1f%%, predictivity %.1f%%, right class %.1f%%",
			test.name, c.truth, sensitivity, predictivity, percent(c.classed, c.matched))
		if !(sensitivity >= test.sensitivity && predictivity >= test.predictivity) {
			t.Errorf("%s: want at least %g%% and %g%%", test.name, test.sensitivity, test.predictivity)
		}
	}
}
