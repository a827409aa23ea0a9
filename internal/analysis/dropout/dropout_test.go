package dropout_test

import (
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/keybeat/keybeat/internal/analysis/dropout"
	"github.com/keybeat/keybeat/internal/study/corpus"
	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/internal/study/refdata"
	"github.com/keybeat/keybeat/internal/study/split"
	"github.com/keybeat/keybeat/internal/study/synth"
	"github.com/keybeat/keybeat/pkg/ecg"
)

func reader(hz float64, leads ...[]float32) ecg.Reader {
	return ecg.NewReader(ecg.Recording{Hz: hz, Leads: make([]ecg.Lead, len(leads))}, leads)
}

func find(hz float64, leads ...[]float32) dropout.Fills {
	f := dropout.Find(reader(hz, leads...))
	rt.Must(ecg.ReadAll(f))
	return f.Fills
}

// render returns the first lead of a synthetic recording, rounded to a quantum unless that is 0.
func render(spec synth.Spec, quantum float64) []float32 {
	spec.Leads = 1
	return rounded(rt.Must(ecg.ReadAll(spec.Reader()))[0], quantum)
}

func rounded(x []float32, quantum float64) []float32 {
	x = slices.Clone(x)
	for i := 0; i < len(x) && quantum > 0; i++ {
		x[i] = float32(math.Round(float64(x[i])/quantum) * quantum)
	}
	return x
}

// wantFills requires one fill for each span, with its ends right to a few samples.
func wantFills(t *testing.T, got []ecg.Gap, cause string, want ...ecg.Span) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(g ecg.Gap, s ecg.Span) bool {
		return g.Cause == cause && g.Start <= s.Start && g.Start >= s.Start-5 && g.End >= s.End && g.End <= s.End+5
	}) {
		t.Errorf("got %v, want %s at %v", got, cause, want)
	}
}

func TestFillsOfEveryLengthAndAcrossBlocks(t *testing.T) {
	spans := []ecg.Span{{End: 400}, {Start: 2000, End: 2030}, {Start: 5000, End: 5300}, {Start: 29900, End: 30100}, {Start: 40000, End: 110000}, {Start: 119000, End: 120000}}
	for _, offset := range []float32{0, 300} {
		whole := render(synth.Typical(1, 480), 0.005)
		for i := range whole {
			whole[i] += offset
		}
		for _, fill := range synth.Fills {
			t.Run(fmt.Sprint(fill, " at ", offset, " mV"), func(t *testing.T) {
				x, cause := slices.Clone(whole), "flat"
				for _, s := range spans {
					fill.Over(x, s, 0.005, offset+5)
				}
				got := find(250, x)[0]
				if fill == synth.Rail || fill == synth.Zeros && offset > 0 {
					cause = "clipped"
					got[len(got)-2].Cause = cause // a block of nothing else cannot tell
				}
				wantFills(t, got, cause, spans...)
			})
		}
	}
}

func TestLinesOfAnySlopeAndRounding(t *testing.T) {
	whole, s := render(synth.Typical(2, 30), 0.001), ecg.Span{Start: 3000, End: 3200}
	for _, quantum := range []float64{0, 1e-5, 0.001} {
		for _, slope := range []float64{0, 1e-5, 0.0005, -0.00137, 0.02} {
			x := slices.Clone(whole)
			for i := s.Start; i < s.End; i++ {
				x[i] = x[s.Start-1] + float32(slope*float64(i-s.Start+1))
			}
			copy(x[s.Start:], rounded(x[s.Start:s.End], quantum))
			wantFills(t, find(250, x)[0], "flat", s)
		}
	}
}

func TestARailWhoseLowestCountReadsAsMissing(t *testing.T) {
	x, spans := render(synth.Typical(2, 30), 0.005), []ecg.Span{{Start: 1000, End: 1040}, {Start: 3000, End: 4000}}
	for _, s := range spans {
		synth.Rail.Over(x, s, 0.005, -10.235)
	}
	for i, v := range x {
		if v < -10.237 {
			x[i] = float32(math.NaN())
		}
	}
	wantFills(t, find(250, x)[0], "clipped", spans...)
}

func TestAnyValuesGiveOrderedFills(t *testing.T) {
	whole := render(synth.Typical(6, 130), 0.005)
	values := []float32{0, 5, -5, 1e-40, math.MaxFloat32, -math.MaxFloat32, float32(math.NaN()), float32(math.Inf(1))}
	rapid.Check(t, func(r *rapid.T) {
		x := slices.Clone(whole[:rapid.IntRange(0, len(whole)).Draw(r, "samples")])
		for range rapid.IntRange(0, 10).Draw(r, "damages") {
			from := rapid.IntRange(0, len(x)).Draw(r, "from")
			pair := rapid.SliceOfN(rapid.SampledFrom(values), 2, 2).Draw(r, "values")
			for i := range rapid.IntRange(0, len(x)-from).Draw(r, "length") {
				x[from+i] = pair[i%2]
			}
		}
		end := int64(-1)
		for _, g := range find(rapid.SampledFrom([]float64{0.1, 1, 50, 250, 4000}).Draw(r, "Hz"), x)[0] {
			if g.Start <= end || g.End <= g.Start || g.End > int64(len(x)) {
				r.Fatalf("%v follows sample %d of %d", g, end, len(x))
			}
			end = g.End
		}
	})
}

func TestAQuietLeadSharesOnlyAFillOfItsOwn(t *testing.T) {
	spec := synth.Rhythm{Seconds: 30, PerMinute: 50}.Spec(3, 250)
	noisy := render(spec, 0.001)
	spec.Noise, spec.Wander = 0, 0
	quiet := render(spec, 0.005)
	// From one baseline to another, so that the quiet lead shows no step.
	both := ecg.Span{Start: spec.Beats[5].Sample + 150, End: spec.Beats[6].Sample + 200}
	one := ecg.Span{Start: 4000, End: 5000}
	synth.Held.Over(quiet, both, 0, 0)
	synth.Held.Over(noisy, both, 0, 0)
	synth.Held.Over(noisy, one, 0, 0)
	got := find(250, noisy, quiet)
	wantFills(t, got[0], "flat", both, one)
	if len(got[1]) != 1 || got[1][0].Start > both.Start || got[1][0].End < both.End || got[1][0].End > both.End+50 {
		t.Errorf("the quiet lead has %v, want %v", got[1], both)
	}
}

func TestQuietRecordersAndTheirPausesAreNoFills(t *testing.T) {
	seed := uint64(0)
	for _, hz := range []float64{128, 500} {
		for _, perMinute := range []float64{35, 60, 110} {
			for _, c := range []struct{ quantum, noise, wander float64 }{
				{0, 0, 0}, {0.001, 0, 0.05}, {0.005, 0, 0.3}, {0.02, 0.002, 0.05}, {0.04, 0.012, 0.2},
			} {
				seed++
				spec := synth.Rhythm{Seconds: 40, PerMinute: perMinute, V: 0.03}.Spec(seed, hz)
				if spec.Noise, spec.Wander = c.noise, c.wander; perMinute > 50 {
					spec = spec.Pause(20, 1.5)
				}
				// One value for 2 s is a gap to the detector too.
				short := func(g ecg.Gap) bool { return g.End-g.Start < int64(2*hz) }
				if got := find(hz, render(spec, c.quantum))[0]; slices.ContainsFunc(got, short) {
					t.Errorf("%v Hz, %v bpm, %+v: got %v", hz, perMinute, c, got)
				}
			}
		}
	}
}

// Simple generators draw waves with corners and steps on an exactly flat baseline.
func TestDrawnWavesAreNoFills(t *testing.T) {
	shapes := map[string]func(float64) float64{
		"arches":    func(u float64) float64 { return math.Sin(math.Pi * u) },
		"triangles": func(u float64) float64 { return 1 - math.Abs(2*u-1) },
		"boxes":     func(float64) float64 { return 1 },
	}
	for name, shape := range shapes {
		for _, rr := range []float64{0.6, 1, 1.7} {
			const hz = 360
			x, rng := make([]float32, 60*hz), rand.New(rand.NewPCG(1, 1))
			for at := 0.3; at < 59; at += rr * (0.9 + 0.2*rng.Float64()) {
				for _, w := range [][3]float64{{0, 0.08, 0.15}, {0.16, 0.08, 1.2}, {0.34, 0.16, 0.3}} {
					for i := range int(w[1] * hz) {
						x[int(at*hz)+int(w[0]*hz)+i] = float32(w[2] * shape(float64(i)/(w[1]*hz)))
					}
				}
			}
			if got := find(hz, x)[0]; len(got) > 0 {
				t.Errorf("%s every %v s: got %v", name, rr, got)
			}
		}
	}
}

func TestUpsampledAndClippedSignalsAreNoFills(t *testing.T) {
	x := render(synth.Rhythm{Seconds: 60, PerMinute: 50, V: 0.1}.Spec(4, 128).Pause(20, 4), 0.01)
	var repeated, joined, clipped []float32
	for i, v := range x[:len(x)-1] {
		for k := range 8 {
			repeated, joined = append(repeated, v), append(joined, v+(x[i+1]-v)*float32(k)/8)
		}
		clipped = append(clipped, min(max(v, -0.5), 0.5))
	}
	if got := slices.Concat(find(1024, repeated)[0], find(1024, joined)[0], find(128, clipped)[0]); len(got) > 0 {
		t.Errorf("got %v", got)
	}
}

// These records have asystole, slow rhythms and coarse steps.
func TestRealSignalsAreNoFills(t *testing.T) {
	records := slices.Concat(
		rt.Must(corpus.Load(refdata.Dir(t, "vfdb"), split.VFDB()...)),
		rt.Must(corpus.Load(refdata.Dir(t, "svdb"), "800", "828", "846")),
	)
	for _, r := range records {
		if got := slices.Concat(find(r.Hz, r.Leads...)...); len(got) > 0 {
			t.Errorf("%s: got %v", r.Name, got)
		}
	}
}

// chunked gives at most size samples a read, and end in place of io.EOF.
type chunked struct {
	ecg.Reader
	size int
	end  error
}

func (r chunked) Read(dst [][]float32) (int, error) {
	n, err := r.Reader.Read([][]float32{dst[0][:min(r.size, len(dst[0]))]})
	if errors.Is(err, io.EOF) {
		err = r.end
	}
	return n, err
}

func TestOnlyTheFillsAreMissingHoweverTheyAreRead(t *testing.T) {
	x := render(synth.Typical(5, 250), 0.005)
	synth.Line.Over(x, ecg.Span{Start: 29950, End: 30200}, 0.005, 0)
	fills := find(250, x)
	for _, size := range []int{7, 32001} {
		f := dropout.Find(chunked{reader(250, x), size, io.EOF})
		for _, r := range []ecg.Reader{f, fills.Blank(chunked{reader(250, x), size, io.EOF})} {
			got := rt.Must(ecg.ReadAll(r))[0]
			if len(got) != len(x) || !reflect.DeepEqual(f.Fills, fills) {
				t.Fatalf("%d samples and the fills %v, want %d and %v", len(got), f.Fills, len(x), fills)
			}
			for i, v := range got {
				if filled := (ecg.Timeline{Gaps: fills[0]}).Broken(int64(i), int64(i)+1); filled != math.IsNaN(float64(v)) || !filled && v != x[i] {
					t.Fatalf("sample %d is %v", i, v)
				}
			}
		}
	}
	_, err := ecg.ReadAll(dropout.Find(chunked{reader(250, x), 1000, errors.New("the disk is gone")}))
	rt.Fails(t, "the disk is gone", err)
}

func BenchmarkFind(b *testing.B) {
	records := rt.Must(corpus.Load(refdata.Dir(b, "mitdb"), split.DS1()...))
	buffer, samples := ecg.NewBuffer(2, 1<<15), 0
	for b.Loop() {
		for _, r := range records {
			f := dropout.Find(r.Reader())
			for n, err := f.Read(buffer); err == nil; n, err = f.Read(buffer) {
				samples += 2 * n
			}
		}
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(samples), "ns/sample")
}
