package suggest_test

import (
	"os"
	"testing"

	"github.com/keybeat/keybeat/internal/analysis/recording"
	"github.com/keybeat/keybeat/internal/analysis/suggest"
	"github.com/keybeat/keybeat/internal/study/dayrecord"
	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/internal/study/refdata"
	"github.com/keybeat/keybeat/pkg/dsp"
	"github.com/keybeat/keybeat/pkg/ecg"
)

// BenchmarkDay measures each classifier on the day record, which is read and
// filtered beforehand.
func BenchmarkDay(b *testing.B) {
	dir := b.TempDir()
	rt.Must(0, dayrecord.Write(refdata.Dir(b, "mitdb"), dir, "day", 1))
	signal, err := recording.Open(os.DirFS(dir), "day.hea", recording.Options{})
	rt.Must(0, err)
	defer signal.Close()
	rec := signal.Recording()
	beats, _, err := recording.Beats(os.DirFS(dir), "day.hea", "atr", rec.Hz)
	rt.Must(0, err)
	leads, err := ecg.ReadAll(dsp.Clean(signal))
	rt.Must(0, err)
	t := ecg.Timeline{Hz: rec.Hz, Samples: rec.Samples, Beats: ecg.Samples(beats)}

	for _, name := range []string{"auto", "chazal", "knn"} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				s, _, err := suggest.New(name, nil, rec, t)
				rt.Must(0, err)
				rt.Must(0, dsp.Cut(ecg.NewReader(rec, leads), t.Beats, s.Add))
				s.Suggestions()
			}
		})
	}
}
