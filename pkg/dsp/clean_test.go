package dsp

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"testing"

	"github.com/keybeat/keybeat/internal/study/synth"
	"github.com/keybeat/keybeat/pkg/ecg"
)

func oneLead(hz float64, x []float32) ecg.Reader {
	return ecg.NewReader(ecg.Recording{Hz: hz, Leads: make([]ecg.Lead, 1)}, [][]float32{x})
}

func firstLead(t testing.TB, r ecg.Reader) []float32 {
	t.Helper()
	leads, err := ecg.ReadAll(r)
	if err != nil {
		t.Fatal(err)
	}
	return leads[0]
}

func heart(t testing.TB, hz, seconds float64) []float32 {
	return firstLead(t, synth.Rhythm{Seconds: seconds, PerMinute: 70, V: 0.1}.Spec(1, hz).Reader())
}

// fullRate follows the paper to the letter: both medians on every raw sample,
// then the low-pass.
func fullRate(x []float32, hz float64) []float32 {
	median := func(x []float32, seconds float64) []float32 {
		reach, out := int(math.Round(seconds*hz/2)), make([]float32, len(x))
		var window []float32
		for i := -reach; i < len(x); i++ {
			if i+reach < len(x) {
				at, _ := slices.BinarySearch(window, x[i+reach])
				window = slices.Insert(window, at, x[i+reach])
			}
			if i > reach {
				at, _ := slices.BinarySearch(window, x[i-reach-1])
				window = slices.Delete(window, at, at+1)
			}
			if i >= 0 {
				out[i] = window[len(window)/2]
			}
		}
		return out
	}
	base, taps, out := median(median(x, 0.2), 0.6), lowPass(hz), make([]float32, len(x))
	for i := range out {
		for k, tap := range taps {
			j := min(max(i+k-len(taps)/2, 0), len(x)-1)
			out[i] += tap * (x[j] - base[j])
		}
	}
	return out
}

func microvoltsApart(a, b []float32) float64 {
	sum := 0.0
	for i := range a {
		sum += math.Pow(float64(a[i]-b[i]), 2)
	}
	return 1000 * math.Sqrt(sum/float64(len(a)))
}

func ExampleClean() {
	x := slices.Repeat([]float32{5}, 720) // two seconds, 5 mV off zero
	x[360]++
	y, _ := ecg.ReadAll(Clean(ecg.NewReader(ecg.Recording{Hz: 360, Leads: []ecg.Lead{{Name: "II"}}}, [][]float32{x})))
	fmt.Printf("%.2f %.2f\n", y[0][100], y[0][359:362])
	// Output: 0.00 [0.21 0.23 0.21]
}

func TestCleanFollowsThePaperAtAnyRate(t *testing.T) {
	for _, hz := range []float64{50, 100, 128, 130.2, 151, 250, 360, 1000, 4000} {
		x := heart(t, hz, 70)
		y := firstLead(t, Clean(oneLead(hz, x)))
		if len(y) != len(x) {
			t.Fatalf("at %v Hz %d samples became %d", hz, len(x), len(y))
		}
		if d := microvoltsApart(y, fullRate(x, hz)); !(d < 8) {
			t.Errorf("at %v Hz the result is %.1f µV from the paper's", hz, d)
		}
	}
}

func TestCleanKeepsMissingSamplesToThemselves(t *testing.T) {
	const hz = 360
	x := heart(t, hz, 60)
	for i := range x {
		x[i] += 100
	}
	whole := firstLead(t, Clean(oneLead(hz, x)))
	for name, missing := range map[string]func(i int) bool{
		"long gaps":    func(i int) bool { return i%3001 > 2000 },
		"single":       func(i int) bool { return i%97 == 0 },
		"every third":  func(i int) bool { return i%3 == 0 },
		"an island":    func(i int) bool { return i < 9000 || i > 9900 },
		"a whole lead": func(int) bool { return true },
	} {
		holed := slices.Clone(x)
		for i := range holed {
			if missing(i) {
				holed[i] = float32(math.NaN())
			}
		}
		for i, v := range firstLead(t, Clean(oneLead(hz, holed))) {
			if missing(i) != math.IsNaN(float64(v)) || math.Abs(float64(v-whole[i])) > 0.4 {
				t.Errorf("%s: sample %d is %v, and %v with none missing", name, i, v, whole[i])
				break
			}
		}
	}
}

// trickle returns a few samples a read, and err in place of io.EOF.
type trickle struct {
	ecg.Reader
	most int
	err  error
}

func (r trickle) Read(dst [][]float32) (int, error) {
	n, err := r.Reader.Read([][]float32{dst[0][:min(r.most, len(dst[0]))]})
	if err != nil {
		err = r.err
	}
	return n, err
}

func TestCleanIgnoresChunksAndTakesAnyLength(t *testing.T) {
	x := heart(t, 360, 60)
	for _, n := range []int{0, 1, 2, 50, 18431, 18432, 18433, 18600, len(x)} {
		want := firstLead(t, Clean(oneLead(360, x[:n])))
		got := firstLead(t, trickle{Clean(trickle{oneLead(360, x[:n]), 37, io.EOF}), 101, io.EOF})
		if len(got) != n || !slices.Equal(got, want) {
			t.Errorf("%d samples: short reads give %d samples, or other values", n, len(got))
		}
	}
}

func TestCleanPassesErrorsOn(t *testing.T) {
	broken := errors.New("the disk is gone")
	if _, err := ecg.ReadAll(Clean(trickle{oneLead(360, heart(t, 360, 60)), 1000, broken})); !errors.Is(err, broken) {
		t.Errorf("got %v", err)
	}
}

func BenchmarkClean(b *testing.B) {
	x := slices.Repeat(heart(b, 360, 60), 60)
	buf := ecg.NewBuffer(1, 1<<15)
	for b.Loop() {
		r := Clean(oneLead(360, x))
		for _, err := r.Read(buf); err == nil; {
			_, err = r.Read(buf)
		}
	}
	b.ReportMetric(float64(b.Elapsed())/float64(b.N*len(x)), "ns/sample")
}
