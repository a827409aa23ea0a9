package dtw_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"pgregory.net/rapid"

	"github.com/keybeat/keybeat/pkg/dtw"
)

var inf = float32(math.Inf(1))

// textbook fills the whole table, and asks of each cell whether it is in the band.
func textbook(a, b []float32, radius int) float32 {
	cost := make([][]float32, len(a)+1)
	longer := float64(max(len(a), len(b)) - 1)
	for i := range cost {
		cost[i] = make([]float32, len(b)+1)
		for j := range cost[i] {
			offLine := math.Abs(float64((i-1)*(len(b)-1) - (j-1)*(len(a)-1)))
			switch {
			case i == 0 && j == 0:
			case i == 0 || j == 0 || offLine > (float64(radius)+0.5)*longer:
				cost[i][j] = inf
			default:
				d := a[i-1] - b[j-1]
				cost[i][j] = min(cost[i-1][j-1], cost[i-1][j], cost[i][j-1]) + float32(d*d)
			}
		}
	}
	return cost[len(a)][len(b)]
}

var series = rapid.SliceOfN(rapid.Float32Range(-10, 10), 0, 40)

func TestDistanceIsTheTextbooks(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		a, b, radius := series.Draw(t, "a"), series.Draw(t, "b"), rapid.IntRange(0, 45).Draw(t, "radius")
		want := textbook(a, b, radius)
		if there, back := dtw.Distance(a, b, radius), dtw.Distance(b, a, radius); there != want || back != want {
			t.Fatalf("got %v and %v, want %v", there, back, want)
		}
	})
}

func TestEveryBandHoldsAPath(t *testing.T) {
	for n := 1; n < 30; n++ {
		for m := 1; m < 30; m++ {
			for _, radius := range []int{-1, 0, 1, math.MaxInt} {
				if d := dtw.Distance(make([]float32, n), make([]float32, m), radius); d != 0 {
					t.Fatalf("%d and %d zeros, radius %d: distance %v", n, m, radius, d)
				}
			}
		}
	}
}

// The limits that could catch a bound out are the distance and the float below it.
func TestMatcherGivesThePlainDistance(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		radius := rapid.IntRange(0, 8).Draw(t, "radius")
		m := dtw.NewMatcher(radius)
		others := rapid.SliceOfN(series, 1, 8).Draw(t, "others")
		for _, query := range append(rapid.SliceOfN(series, 1, 4).Draw(t, "queries"), others...) {
			m.SetQuery(query)
			for _, x := range others {
				want := dtw.Distance(query, x, radius)
				for _, limit := range []float32{0, want / 2, math.Nextafter32(want, 0), want, 2 * want, inf} {
					got, ok := m.Within(x, limit)
					if ok != (want <= limit) || ok && got != want || !ok && got != inf {
						t.Fatalf("%v and %v, limit %v: got %v, %v; the distance is %v", query, x, limit, got, ok, want)
					}
				}
			}
		}
	})
}

// BenchmarkNearest searches 1,000 random walks for the one nearest to another.
func BenchmarkNearest(b *testing.B) {
	const radius = 6
	rng := rand.New(rand.NewPCG(1, 2))
	walks := make([][]float32, 1001)
	for i := range walks {
		walks[i] = make([]float32, 64)
		for j := 1; j < 64; j++ {
			walks[i][j] = walks[i][j-1] + float32(rng.NormFloat64())
		}
	}
	m := dtw.NewMatcher(radius)
	m.SetQuery(walks[0])
	run := func(name string, distance func(x []float32, limit float32) float32) {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				best := inf
				for _, x := range walks[1:] {
					best = min(best, distance(x, best))
				}
			}
		})
	}
	run("plain", func(x []float32, _ float32) float32 { return dtw.Distance(walks[0], x, radius) })
	run("matcher", func(x []float32, limit float32) float32 {
		d, _ := m.Within(x, limit)
		return d
	})
}

func ExampleDistance() {
	early, late := []float32{0, 3, 0, 0, 0}, []float32{0, 0, 0, 3, 0}
	fmt.Println(dtw.Distance(early, late, 1), dtw.Distance(early, late, 2))
	// Output: 18 0
}

func ExampleMatcher() {
	m := dtw.NewMatcher(1)
	m.SetQuery([]float32{0, 3, 0, 0})
	fmt.Println(m.Within([]float32{0, 0, 2, 0}, 4))
	fmt.Println(m.Within([]float32{0, -3, 0, 0}, 4))
	// Output:
	// 1 true
	// +Inf false
}
