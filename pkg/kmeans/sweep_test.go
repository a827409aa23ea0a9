package kmeans

import (
	"context"
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/keybeat/keybeat/pkg/ecg"
)

func mustSweep(t rapid.TB, points ecg.Vectors, o Options) Result {
	t.Helper()
	r, err := Sweep(context.Background(), points, o)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestIndexIsEquation2(t *testing.T) {
	// Around 2 the squared distances are 4, 1 and 9; around 101 they are 1 and 1.
	// The mean over the clusters differs from the mean over the points, 16/5.
	points := ecg.Vectors{Dim: 1, Data: []float32{0, 100, 1, 102, 5}}
	for _, alpha := range []float64{0, 0.7, 1, 2.5, maxAlpha} {
		r := mustSweep(t, points, Options{Ks: []int{2}, Runs: 5, Alpha: alpha})
		want := (14.0/3 + 2.0/2) / 2 * math.Pow(2, alpha)
		if math.Abs(r.Index/want-1) > 1e-12 || !slices.Equal(r.Keys, []int{1, 2}) {
			t.Errorf("alpha %v gives %+v, want the index %v and the keys 1 and 2", alpha, r, want)
		}
	}
}

// The sweep measures exactly only the runs that may be the best.
func TestNoBetterRunIsPassedOver(t *testing.T) {
	for _, n := range []int{120, maxTabled + 40} {
		for _, alpha := range []float64{0, 0.3, 1} {
			points, o := blobs(8, n, 6), Options{Ks: []int{2, 4, 5, 6, 14}, Runs: 8, Alpha: alpha}
			whole := mustSweep(t, points, o)
			var each []Result
			for o.Parts = len(o.Ks) * o.Runs; o.Part < o.Parts; o.Part++ {
				each = append(each, mustSweep(t, points, o))
			}
			if want := Best(each...); !reflect.DeepEqual(whole, want) {
				t.Errorf("%d points, alpha %v: got %+v; run by run, %+v", n, alpha, whole, want)
			}
		}
	}
}

func TestFewDistinctPoints(t *testing.T) {
	negativeZero := float32(math.Copysign(0, -1))
	for name, c := range map[string]struct {
		points ecg.Vectors
		keys   []int
	}{
		"one point":        {ecg.Vectors{Dim: 3, Data: []float32{1, 2, 3}}, []int{0}},
		"two points":       {ecg.Vectors{Dim: 1, Data: []float32{1, 2}}, []int{0, 1}},
		"identical points": {ecg.Vectors{Dim: 2, Data: slices.Repeat([]float32{0.1, 7}, 300)}, []int{0}},
		"zeros":            {ecg.Vectors{Dim: 1, Data: []float32{0, negativeZero, 0}}, []int{0}},
		"three values":     {ecg.Vectors{Dim: 1, Data: slices.Repeat([]float32{5, 5, 1, 9}, 75)}, []int{0, 2, 3}},
		"many of three":    {ecg.Vectors{Dim: 1, Data: slices.Repeat([]float32{5, 5, 1, 9}, 500)}, []int{0, 2, 3}},
		"the least apart":  {ecg.Vectors{Dim: 1, Data: []float32{0, math.SmallestNonzeroFloat32}}, []int{0, 1}},
		"the most apart":   {ecg.Vectors{Dim: 1, Data: []float32{-math.MaxFloat32, math.MaxFloat32}}, []int{0, 1}},
	} {
		for _, kernel := range Kernels() {
			r := mustSweep(t, c.points, Options{Ks: Range(2, 25), Runs: 4, Kernel: kernel})
			if r.K != len(c.keys) || r.Index != 0 || !slices.Equal(r.Keys, c.keys) {
				t.Errorf("%s, %s: got %+v, want the index 0 and the keys %v", name, kernel, r, c.keys)
			}
		}
	}
}

func TestSweepsAreSoundAndPartsEqualTheWhole(t *testing.T) {
	value := rapid.OneOf(rapid.Float32Range(-1, 1), rapid.SampledFrom([]float32{0, 1, 2}), rapid.Float32Range(-math.MaxFloat32, math.MaxFloat32))
	rapid.Check(t, func(t *rapid.T) {
		points := ecg.Vectors{Dim: 2, Data: rapid.SliceOfN(value, 2, 60).Draw(t, "values")}
		points = points.Slice(0, points.Len())
		if rapid.Bool().Draw(t, "blobs") {
			points = anyPoints(t, 80)
		}
		given := slices.Clone(points.Data)
		o := Options{
			Ks:    rapid.SliceOfN(rapid.IntRange(1, 30), 1, 4).Draw(t, "ks"),
			Runs:  rapid.IntRange(1, 5).Draw(t, "runs"),
			Alpha: rapid.Float64Range(0, 2).Draw(t, "alpha"),
			Seed:  rapid.Uint64().Draw(t, "starts"),
		}
		whole := mustSweep(t, points, o)
		var u sampler
		u.fill(points.Select(whole.Keys))
		if len(u.distinct) != whole.K || len(whole.Keys) != whole.K || whole.K > slices.Max(o.Ks) || !slices.IsSorted(whole.Keys) ||
			!(whole.Index >= 0) || math.IsInf(whole.Index, 0) || !slices.Equal(points.Data, given) {
			t.Fatalf("unsound: %+v", whole)
		}
		var parts []Result
		for o.Parts = rapid.IntRange(1, 9).Draw(t, "parts"); o.Part < o.Parts; o.Part++ {
			o.Kernel = rapid.SampledFrom(Kernels()).Draw(t, "kernel")
			parts = append(parts, mustSweep(t, points, o))
		}
		if joined := Best(rapid.Permutation(parts).Draw(t, "order")...); !reflect.DeepEqual(joined, whole) {
			t.Fatalf("the parts give %+v, the whole %+v", joined, whole)
		}
	})
}

func TestPartsShareEveryKEvenly(t *testing.T) {
	const runs, parts = 10, 7
	total := map[int]int{}
	for part := range parts {
		s, l, done, all := newSweeper(), *supported[0], map[int]int{}, 0
		l.tally = func(s *state, clusters []int32) { done[s.k]++; supported[0].tally(s, clusters) }
		s.lloyd.loops = &l
		if _, err := s.sweep(t.Context(), blobs(9, 50, 8), Options{Ks: Range(2, 8), Runs: runs, Part: part, Parts: parts}); err != nil {
			t.Fatal(err)
		}
		for k := 2; k <= 8; k++ {
			total[k], all = total[k]+done[k], all+done[k]
			if done[k] < runs/parts || done[k] > runs/parts+1 {
				t.Errorf("part %d did %d runs with K = %d", part, done[k], k)
			}
		}
		if all != runs {
			t.Errorf("part %d did %d runs in all", part, all)
		}
	}
	for k, n := range total {
		if n != runs {
			t.Errorf("the parts did %d runs with K = %d", n, k)
		}
	}
}

func TestStartsAreDistinctAndEven(t *testing.T) {
	const rows, k, runs = 20, 5, 4000
	points, drawn := blobs(10, rows, 3), make([]int, rows)
	points.Data = append(points.Data, points.Data[:9]...)
	eachStart(points, Options{Ks: []int{k}, Runs: runs}, func(starts []int32) {
		for i, row := range starts {
			if drawn[row]++; slices.Contains(starts[:i], row) {
				t.Fatalf("the starts %v repeat a row", starts)
			}
		}
	})
	if mean := runs * k / rows; slices.Min(drawn) < mean*9/10 || slices.Max(drawn) > mean*11/10 {
		t.Errorf("the rows were drawn %v times", drawn)
	}
}

func TestBadInputIsNamed(t *testing.T) {
	good := ecg.Vectors{Dim: 2, Data: []float32{1, 2, 3, 4}}
	for want, spoil := range map[string]func(*ecg.Vectors, *Options){
		"feature 1 of point 1, counting from 0, is NaN":  func(p *ecg.Vectors, _ *Options) { p.Data[3] = float32(math.NaN()) },
		"feature 0 of point 0, counting from 0, is -Inf": func(p *ecg.Vectors, _ *Options) { p.Data[0] = float32(math.Inf(-1)) },
		"no points":                      func(p *ecg.Vectors, _ *Options) { *p = ecg.Vectors{} },
		"4 values do not make rows of 3": func(p *ecg.Vectors, _ *Options) { p.Dim = 3 },
		"values of K are []":             func(_ *ecg.Vectors, o *Options) { o.Ks = nil },
		"values of K are [2 0]":          func(_ *ecg.Vectors, o *Options) { o.Ks = []int{2, 0} },
		"number of runs is 0":            func(_ *ecg.Vectors, o *Options) { o.Runs = 0 },
		"alpha is NaN":                   func(_ *ecg.Vectors, o *Options) { o.Alpha = math.NaN() },
		"no part 2 of 2":                 func(_ *ecg.Vectors, o *Options) { o.Part, o.Parts = 2, 2 },
		`kernel "mmx" is unknown`:        func(_ *ecg.Vectors, o *Options) { o.Kernel = "mmx" },
	} {
		points, o := good.Select([]int{0, 1}), Options{Ks: []int{2}, Runs: 1}
		spoil(&points, &o)
		if _, err := Sweep(t.Context(), points, o); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestCancellingEndsASweep(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Sweep(ctx, blobs(11, 300, 21), Options{Ks: Range(2, 25), Runs: math.MaxInt32}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestLadder(t *testing.T) {
	for _, c := range []struct {
		kmin, budget int
		want         []int
	}{
		{2, 1, []int{1}},
		{2, 4, []int{2, 3, 4}},
		{24, 26, []int{24, 25, 26}},
		{23, 50, []int{23, 24, 25, 35, 50}},
		{50, 300, []int{50, 70, 100, 140, 200, 280, 300}},
		{60, 40, []int{40}},
	} {
		if got := Ladder(c.kmin, c.budget); !slices.Equal(got, c.want) {
			t.Errorf("Ladder(%d, %d) = %v, want %v", c.kmin, c.budget, got, c.want)
		}
	}
}
