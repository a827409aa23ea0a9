package suggest_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/keybeat/keybeat/internal/analysis/suggest"
	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/pkg/classify"
	"github.com/keybeat/keybeat/pkg/dsp"
	"github.com/keybeat/keybeat/pkg/ecg"
)

func TestEveryBeatOfAnyRecordGetsProbabilities(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rec := ecg.Recording{
			Hz:    rapid.SampledFrom([]float64{1, 20, 128, 257.3, ecg.MaxHz}).Draw(t, "hz"),
			Leads: make([]ecg.Lead, rapid.SampledFrom([]int{1, 2, 3, 12, 20}).Draw(t, "leads")),
		}
		timeline := ecg.Timeline{Hz: rec.Hz}
		for _, step := range rapid.SliceOfN(rapid.Int64Range(1, 400), 0, 40).Draw(t, "intervals") {
			timeline.Beats = append(timeline.Beats, timeline.Samples+step-1)
			if step > 2 && rapid.IntRange(0, 5).Draw(t, "gap") == 0 {
				timeline.Gaps = append(timeline.Gaps, ecg.Gap{Span: ecg.Span{Start: timeline.Samples, End: timeline.Samples + 1}})
			}
			timeline.Samples += step
		}
		signal, random := ecg.NewBuffer(len(rec.Leads), int(timeline.Samples)), rand.New(rand.NewPCG(1, 2))
		for _, lead := range signal {
			gain := rapid.SampledFrom([]float64{1, 0, 1e-30, 1e30, math.NaN(), math.Inf(1)}).Draw(t, "gain")
			for i := range lead {
				lead[i] = float32(gain * random.NormFloat64())
			}
		}
		for _, name := range []string{"auto", "chazal", "knn"} {
			s, _, err := suggest.New(name, nil, rec, timeline)
			if err == nil {
				err = dsp.Cut(ecg.NewReader(rec, signal), timeline.Beats, s.Add)
			}
			if err != nil || len(s.Suggestions()) != len(timeline.Beats) {
				t.Fatalf("%s: error %v, or not a suggestion a beat", name, err)
			}
			for beat, p := range s.Suggestions() {
				if total := p[0] + p[1] + p[2] + p[3] + p[4]; !(total > 0.999 && total < 1.001) {
					t.Fatalf("%s: beat %d has %v", name, beat, p)
				}
			}
		}
	})
}

func TestCheckNamesTheRemedy(t *testing.T) {
	chazal, err := classify.DefaultChazal().Encode()
	rt.Must(0, err)
	rt.Must(0, suggest.Check("chazal", chazal))
	rt.Must(0, suggest.Check("none", nil))
	for name, want := range map[string]string{"auto": "change --suggest", "knn": "change --suggest", "none": "drop --model", "svm": "use auto"} {
		if err := suggest.Check(name, chazal); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", name, err, want)
		}
	}
}
