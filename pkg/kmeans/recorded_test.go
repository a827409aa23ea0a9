package kmeans_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"testing"

	"github.com/keybeat/keybeat/internal/dayrecord"
	"github.com/keybeat/keybeat/internal/peers"
	"github.com/keybeat/keybeat/internal/pipeline"
	"github.com/keybeat/keybeat/internal/refdata"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/kmeans"
)

func points(t testing.TB, dir, header, method string) ecg.Vectors {
	t.Helper()
	v, err := peers.Points(t.Context(), os.DirFS(dir), header, method)
	if err != nil {
		t.Fatal(err)
	}
	return v
}

func TestRecordedFramesEndAsInFloat64(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under emulation")
	}
	o := pipeline.Defaults()
	for _, method := range peers.Methods {
		for _, header := range []string{"101.hea", "119.hea", "203.hea"} {
			frame := points(t, refdata.Dir(t, "mitdb"), header, method).Slice(0, o.Frame)
			alike, ours, plain := kmeans.Agreement(frame, kmeans.Options{Ks: kmeans.Range(o.KMin, o.KMax), Runs: 8})
			if t.Logf("%s, %s: %.2f alike, best Qe %g against %g", method, header, alike, ours, plain); alike < 0.75 || ours > 1.01*plain {
				t.Fail()
			}
		}
	}
}

// BenchmarkWork counts the work of both passes, which is the same on any machine.
func BenchmarkWork(b *testing.B) {
	dir, mitdb := b.TempDir(), refdata.Dir(b, "mitdb")
	if err := dayrecord.Write(mitdb, dir, "day", 1); err != nil {
		b.Fatal(err)
	}
	for _, method := range peers.Methods {
		o, day, patient := pipeline.Defaults(), points(b, dir, "day.hea", method), points(b, mitdb, "101.hea", method)
		o.Method = method
		count(b, method+"/frame", kmeans.Options{Ks: kmeans.Range(o.KMin, o.KMax), Runs: o.Runs}, peers.Sample(day, peers.Frames)...)
		for _, days := range []int{1, 10} {
			n, pass2 := days*peers.KeysPerDay, kmeans.Options{Ks: pipeline.MasterKs(o), Runs: 5}
			count(b, fmt.Sprintf("%s/mixed/%d", method, n), pass2, peers.Thin(day, n))
			count(b, fmt.Sprintf("%s/one-patient/%d", method, n), pass2, resample(patient, n))
		}
	}
}

func count(b *testing.B, name string, o kmeans.Options, sets ...ecg.Vectors) {
	b.Run(name, func(b *testing.B) {
		var w kmeans.Work
		for b.Loop() {
			for _, set := range sets {
				if err := w.Sweep(b.Context(), set, o); err != nil {
					b.Fatal(err)
				}
			}
		}
		b.ReportMetric(w.Rounds/w.Runs, "rounds/run")
		b.ReportMetric(w.Scores/w.Runs/float64(sets[0].Len()), "scores/point/run")
		b.ReportMetric(w.Products/w.Runs, "pairs/run")
	})
}

// resample makes n synthetic beats, each a real one shifted by half the
// difference of two others. Such a cloud, without gaps, is the slowest to settle.
func resample(beats ecg.Vectors, n int) ecg.Vectors {
	random, out := rand.New(rand.NewPCG(1, 1)), ecg.NewVectors(n, beats.Dim)
	draw := func() []float32 { return beats.Row(random.IntN(beats.Len())) }
	for i := range n {
		a, b, c := draw(), draw(), draw()
		for j := range a {
			out.Row(i)[j] = a[j] + (b[j]-c[j])/2
		}
	}
	return out
}
