package kmeans_test

import (
	"bytes"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/internal/study/refdata"
	"github.com/keybeat/keybeat/pkg/dsp"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/features"
	"github.com/keybeat/keybeat/pkg/frames"
	"github.com/keybeat/keybeat/pkg/kmeans"
	"github.com/keybeat/keybeat/pkg/labels"
	"github.com/keybeat/keybeat/pkg/wfdb"
)

// The default options of a run.
const kMin, kMax, runs, budget = 2, 25, 100, 50

// A recording is a signal with its annotated beats.
type recording struct {
	ecg.Recording
	leads    [][]float32
	timeline ecg.Timeline
}

// join reads the records of mitdb whose names match a pattern, end to end.
func join(t testing.TB, pattern string) recording {
	t.Helper()
	folder, r := os.DirFS(refdata.Dir(t, "mitdb")), recording{leads: make([][]float32, 2)}
	for _, header := range recordtest.Must(fs.Glob(folder, pattern+".hea")) {
		signal := recordtest.Must(wfdb.Open(folder, header))
		r.Recording = signal.Recording()
		file := recordtest.Must(fs.ReadFile(folder, strings.TrimSuffix(header, ".hea")+".atr"))
		for _, beat := range wfdb.Beats(recordtest.Must(wfdb.ReadAnnotations(bytes.NewReader(file), r.Hz))) {
			r.timeline.Beats = append(r.timeline.Beats, int64(len(r.leads[0]))+beat.Sample)
		}
		for n, x := range recordtest.Must(ecg.ReadAll(signal)) {
			r.leads[n] = append(r.leads[n], x...)
		}
		if err := signal.Close(); err != nil {
			t.Fatal(err)
		}
	}
	r.Samples = int64(len(r.leads[0]))
	r.timeline.Hz, r.timeline.Samples = r.Hz, r.Samples
	return r
}

func (r recording) cut(t testing.TB, add func(beat int, w dsp.Window)) {
	t.Helper()
	if err := dsp.Cut(dsp.Clean(ecg.NewReader(r.Recording, r.leads)), r.timeline.Beats, add); err != nil {
		t.Fatal(err)
	}
}

// methods lists those that sweep, with the points that each clusters and the most
// masters that its pass 2 chooses.
var methods = []struct {
	name    string
	masters int
	points  func(t testing.TB, r recording) ecg.Vectors
}{
	{"adaptive", labels.FirstRound(budget), func(t testing.TB, r recording) ecg.Vectors {
		e := features.NewAdaptive(r.Recording, r.timeline)
		r.cut(t, e.Add)
		all := e.Vectors()
		points := ecg.NewVectors(all.Len(), e.SweepDim())
		for i := range all.Len() {
			copy(points.Row(i), all.Row(i))
		}
		return points
	}},
	{"kiranyaz", budget, func(t testing.TB, r recording) ecg.Vectors {
		e := features.NewKiranyaz(r.timeline)
		r.cut(t, e.Add)
		return e.Vectors()
	}},
}

// The records are of DS1.
func TestRecordedFramesEndAsInFloat64(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under emulation")
	}
	for _, name := range []string{"101", "119", "203"} {
		r := join(t, name)
		for _, method := range methods {
			frame := method.points(t, r).Slice(0, frames.DefaultSize)
			alike, ours, plain := kmeans.Agreement(frame, kmeans.Options{Ks: kmeans.Range(kMin, kMax), Runs: 8})
			if t.Logf("%s, %s: %.2f alike, best Qe %g against %g", method.name, name, alike, ours, plain); alike < 0.75 || ours > 1.01*plain {
				t.Fail()
			}
		}
	}
}

// BenchmarkWork counts the work of both passes, which is the same on any machine.
func BenchmarkWork(b *testing.B) {
	const sampledFrames, keysPerDay = 24, 8800
	wholeDay, onePatient := join(b, "[12][0-9][0-9]"), join(b, "101")
	for _, method := range methods {
		day, patient := method.points(b, wholeDay), method.points(b, onePatient)
		var sample []ecg.Vectors
		for i := range sampledFrames {
			frame := (2*i + 1) * (day.Len() / frames.DefaultSize) / (2 * sampledFrames)
			sample = append(sample, day.Slice(frame*frames.DefaultSize, (frame+1)*frames.DefaultSize))
		}
		count(b, method.name+"/frame", kmeans.Options{Ks: kmeans.Range(kMin, kMax), Runs: runs}, sample...)
		for _, days := range []int{1, 10} {
			n, pass2 := days*keysPerDay, kmeans.Options{Ks: kmeans.Ladder(kMin, method.masters), Runs: 5}
			count(b, fmt.Sprintf("%s/mixed/%d", method.name, n), pass2, day.Select(evenly(n, day.Len())))
			count(b, fmt.Sprintf("%s/one-patient/%d", method.name, n), pass2, resample(patient, n))
		}
	}
}

// evenly returns n numbers below limit, evenly spread from 0.
func evenly(n, limit int) []int {
	numbers := make([]int, n)
	for i := range numbers {
		numbers[i] = int(int64(i) * int64(limit) / int64(n))
	}
	return numbers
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
