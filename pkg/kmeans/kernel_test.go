package kmeans

import (
	"cmp"
	"fmt"
	"hash/crc32"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/keybeat/keybeat/pkg/ecg"
)

// A spy wraps a kernel. For each call it moves the state's slices between guard
// values, at odd addresses, and it notes a digest of what the call put out. The
// guards differ by kernel, so a kernel that reads one disagrees with the others.
type spy struct {
	t       rapid.TB
	guard   int16
	crosses bool
	calls   []call
}

type call struct {
	name   string
	digest uint32
}

// fence swaps *s for a guarded copy, until the function that it returns is called.
func fence[T int16 | int32 | float32 | float64](y *spy, s *[]T) func() {
	const margin = 33
	home, guards := *s, slices.Repeat([]T{T(y.guard)}, margin)
	before, fenced := slices.Clone(home), slices.Concat(guards, home, guards)
	*s = fenced[margin:][:len(home):len(home)]
	return func() {
		if !slices.Equal(fenced[:margin], guards) || !slices.Equal(fenced[margin+len(home):], guards) {
			y.t.Fatalf("call %d wrote outside a slice of %d", len(y.calls), len(home))
		}
		if !slices.Equal(*s, before) { // some slices that are only read share memory with others
			copy(home, *s)
		}
		*s = home
	}
}

// watch runs f, which returns the outputs of a call.
func (y *spy) watch(name string, s *state, f func() [][]int32) {
	defer fence(y, &s.rows)()
	defer fence(y, &s.centroids)()
	for _, slice := range []*[]int32{&s.sums, &s.banks, &s.list, &s.stale, &s.points, &s.ahead, &s.scores, &s.least, &s.was, &s.moved, &s.columns, &s.lengths, &s.slacks, &s.due} {
		defer fence(y, slice)()
	}
	var digest uint32
	for _, output := range f() {
		for _, x := range output {
			digest = (digest^uint32(x))*16777619 + digest>>16
		}
	}
	y.calls = append(y.calls, call{name, digest})
}

func widen(values []int16) []int32 {
	words := make([]int32, len(values))
	for i, x := range values {
		words[i] = int32(x)
	}
	return words
}

func (y *spy) on(l *loops) *loops {
	type outputs = [][]int32
	return &loops{
		crosses: y.crosses,
		gather:  func(s *state) { y.watch("gather", s, func() outputs { l.gather(s); return nil }) },
		score: func(s *state) {
			y.watch("score", s, func() outputs { l.score(s); return outputs{s.scores} })
		},
		begin: func(s *state, table, starts []int32) {
			defer fence(y, &table)()
			defer fence(y, &starts)()
			y.watch("begin", s, func() outputs { l.begin(s, table, starts); return outputs{s.least} })
		},
		assign: func(s *state) (n int) {
			y.watch("assign", s, func() outputs { n = l.assign(s); return outputs{s.least, s.was, s.moved[:n]} })
			return n
		},
		rank: func(s *state) (n int) {
			y.watch("rank", s, func() outputs { n = l.rank(s); return outputs{s.least, s.was, s.slacks, s.moved[:n]} })
			return n
		},
		expire: func(s *state) (n int) {
			y.watch("expire", s, func() outputs { n = l.expire(s); return outputs{s.slacks, s.due[:n]} })
			return n
		},
		tally: func(s *state, clusters []int32) {
			defer fence(y, &clusters)()
			y.watch("tally", s, func() outputs { l.tally(s, clusters); return outputs{s.sums, s.banks} })
		},
		move: func(s *state, moves int) (changed uint64) {
			y.watch("move", s, func() outputs {
				changed = l.move(s, moves)
				return outputs{s.sums, {int32(changed), int32(changed >> 32)}}
			})
			return changed
		},
		weigh: func(s *state, n int) (sum int32) {
			y.watch("weigh", s, func() outputs { sum = l.weigh(s, n); return outputs{{sum}} })
			return sum
		},
		centre: func(s *state, changed uint64) (n int) {
			y.watch("centre", s, func() outputs { n = l.centre(s, changed); return outputs{widen(s.centroids), s.list[:n]} })
			return n
		},
	}
}

// strategies are both, whatever the number of points.
var strategies = map[string]func(*sweeper) strategy{
	"tabled":  func(s *sweeper) strategy { return &s.tabled },
	"bounded": func(s *sweeper) strategy { return &s.bounded },
}

// convergeWith does one run on the grid, and returns its clusters if it is kept.
func convergeWith(l *loops, name string, points ecg.Vectors, k int) (clusters []int32) {
	s := newSweeper()
	s.lloyd.loops = l
	s.sampler.fill(points)
	s.lloyd.load(points)
	strategy := strategies[name](s)
	strategy.prepare(s.sampler.distinct)
	k = min(k, len(s.sampler.distinct))
	s.lloyd.setK(k)
	if s.lloyd.converge(strategy, s.sampler.draw(1, k), never) == kept {
		strategy.spread(math.Inf(1))
		for _, word := range strategy.clusters() {
			clusters = append(clusters, word&s.lloyd.mask)
		}
	}
	return clusters
}

// anyPoints draws points, not all alike, that try the edges of the kernels:
// every length of row, ties, and the farthest distances that the grid holds.
func anyPoints(t *rapid.T, most int) ecg.Vectors {
	points := blobs(rapid.Uint64().Draw(t, "seed"), most-rapid.IntRange(0, most-2).Draw(t, "fewer"), rapid.OneOf(rapid.IntRange(1, 140), rapid.Just(endCrossed)).Draw(t, "dim"))
	alter(points, rapid.SampledFrom([]func(i, j int, x float32) float32{
		func(_, _ int, x float32) float32 { return x },
		func(_, _ int, x float32) float32 { return float32(int(x)) },
		func(i, _ int, x float32) float32 { return x + float32(i%2*1000) },
		func(i, j int, x float32) float32 { return x * choose(j == 0, float32(i%2*2-1)*1e4, 1) },
		func(i, _ int, x float32) float32 { return x * choose(i == 1, 200, 1) },
	}).Draw(t, "shape"))
	points.Data[0] = points.Row(1)[0] + 1
	return points
}

func TestKernelsAgreeInEveryCallAndKeepWithinTheirSlices(t *testing.T) {
	if len(supported) == 1 {
		t.Skip("this processor has the Go kernel alone")
	}
	rapid.Check(t, func(t *rapid.T) {
		points, k := anyPoints(t, 2*stripe+10), rapid.IntRange(1, 70).Draw(t, "k")
		crosses := rapid.Bool().Draw(t, "crosses")
		for name := range strategies {
			var want []call
			for i, l := range slices.Backward(supported) {
				y := &spy{t: t, guard: int16(0x5a5a - 0x4321*i), crosses: crosses}
				convergeWith(y.on(l), name, points, k)
				if l.name == Go {
					want = y.calls
				}
				for n := range want {
					if n == len(y.calls) || y.calls[n] != want[n] {
						t.Fatalf("%s, %s: call %d, %s, differs from the Go kernel's", l.name, name, n, want[n].name)
					}
				}
			}
		}
	})
}

// Two points lie far out along features that are crossed with each other, up to and
// beyond where their sum would overflow.
func TestFeaturesAreCrossedOnlyWhereTheirSumsFit(t *testing.T) {
	crossed := map[bool]int{}
	for reach := float32(0); reach < 30; reach += 0.5 {
		points := blobs(3, 100, endCrossed)
		points.Row(0)[0], points.Row(0)[firstCrossed], points.Row(1)[firstCrossed+2] = 30, 30, -reach
		var want []int32
		for _, l := range slices.Backward(supported) {
			s, crossing := newSweeper(), *l
			crossing.crosses, s.lloyd.loops = true, &crossing
			s.load(points)
			if crossed[s.lloyd.crossed]++; l.name == Go {
				want = s.tabled.table
			}
			if !slices.Equal(s.tabled.table, want) {
				t.Errorf("%s gives other scores than the Go kernel at a reach of %v", l.name, reach)
			}
		}
	}
	if len(crossed) < 2 {
		t.Errorf("the cases do not lie on both sides of the limit: %v", crossed)
	}
}

func TestTheRoughSpreadIsALowerBound(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s, _ := loaded(anyPoints(t, 2*stripe))
		k := min(rapid.IntRange(1, 40).Draw(t, "k"), len(s.sampler.distinct))
		s.lloyd.setK(k)
		if s.lloyd.converge(&s.tabled, s.sampler.draw(1, k), never) != kept {
			return
		}
		if rough, exact := s.tabled.roughSpread(), s.tabled.spread(math.Inf(1)); rough > exact {
			t.Fatalf("the rough spread is %v, above the spread of %v", rough, exact)
		}
	})
}

func TestKernelsAgreeOnDistancesInFloat64(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		centroids := blobs(rapid.Uint64().Draw(t, "seed"), group*rapid.IntRange(1, 4).Draw(t, "groups"), rapid.IntRange(1, 30).Draw(t, "dim"))
		point, columns := blobs(1, 1, centroids.Dim).Data, make([]float64, len(centroids.Data))
		for i, x := range centroids.Data {
			columns[i] = float64(x) / 3
		}
		want := make([]float64, centroids.Len())
		distancesGo(want, point, columns)
		for _, l := range supported {
			y, got := &spy{t: t, guard: 999}, make([]float64, len(want))
			fences := []func(){fence(y, &got), fence(y, &point), fence(y, &columns)}
			l.distances(got, point, columns)
			for _, check := range fences {
				check()
			}
			if !slices.Equal(got, want) {
				t.Fatalf("%s gives %v, want %v", l.name, got, want)
			}
		}
	})
}

func TestBoundsChangeNoCluster(t *testing.T) {
	most := 700
	if testing.Short() {
		most = 60
	}
	rapid.Check(t, func(t *rapid.T) {
		points, k := anyPoints(t, most), rapid.IntRange(1, 70).Draw(t, "k")
		if !slices.Equal(convergeWith(supported[0], "bounded", points, k), convergeWith(supported[0], "tabled", points, k)) {
			t.Fatal("the two strategies end in different clusters")
		}
	})
}

// Stored results must be the same on every processor and in every release, so
// these digests are fixed. "make test-arm64" checks them on another processor.
func TestResultsAreTheSameBitsEverywhere(t *testing.T) {
	outlier := func(i, _ int, x float32) float32 { return x * choose(i == 0, 1e6, 1) }
	for _, c := range []struct {
		name   string
		points ecg.Vectors
		digest uint32
	}{
		{"a frame", blobs(5, 300, 21), 0x25e785f9},
		{"crossed features", blobs(8, 300, endCrossed), 0xdbb821f4},
		{"many points", blobs(6, 2500, 12), 0x59bdb900},
		{"float64", alter(blobs(7, 100, 6), outlier), 0x5eacc5b7},
	} {
		for _, kernel := range Kernels() {
			var text []byte
			for _, k := range []int{2, 9, 25, 40} {
				r := mustSweep(t, c.points, Options{Ks: []int{k}, Runs: 3, Alpha: 0.3, Seed: 1, Frame: 2, Kernel: kernel})
				text = fmt.Append(text, r.K, r.Run, math.Float64bits(r.Index), r.Keys)
			}
			if digest := crc32.ChecksumIEEE(text); digest != c.digest {
				t.Errorf("%s, %s: the digest is %#x, want %#x", c.name, kernel, digest, c.digest)
			}
		}
	}
}

func TestTheEnvironmentChoosesTheKernel(t *testing.T) {
	for _, kernel := range append(Kernels(), "") {
		t.Setenv(kernelVariable, string(kernel))
		if l, err := environmentLoops(); err != nil || l.name != cmp.Or(kernel, Kernels()[0]) {
			t.Errorf("%q gives %v, %v", kernel, l, err)
		}
	}
	t.Setenv(kernelVariable, "mmx")
	if _, err := environmentLoops(); err == nil || !strings.Contains(err.Error(), `KEYBEAT_KERNEL: kernel "mmx" is unknown: use `) {
		t.Errorf("an unknown kernel gives %v", err)
	}
}
