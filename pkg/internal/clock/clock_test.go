package clock_test

import (
	"errors"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/pkg/internal/clock"
)

// add appends a row whose value tells it from all others.
func add(t *clock.Table, seconds float64, value int) {
	t.Rows, t.Values = append(t.Rows, clock.Row{Time: seconds, Other: math.NaN(), Line: len(t.Rows)}), append(t.Values, float32(value))
}

// follow calls visit with the place and the value of each row that comes out.
func follow(t *clock.Table, p clock.Pace, visit func(at int64, value int)) error {
	f := clock.Follow(p, 1, t.Source())
	for at := int64(0); ; {
		missing, values, err := f.Next()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		at += missing
		for _, v := range values {
			visit(at, int(v))
			at++
		}
	}
}

// The rows are many times what a follower holds, and the rate is fitted to the first.
func TestEachSampleComesOnceAndInItsPlace(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		link := rt.Link{
			Hz: rapid.SampledFrom([]float64{128, 130.17, 250}).Draw(t, "Hz"), Packet: rapid.SampledFrom([]int{20, 32, 73}).Draw(t, "packet"),
			Stamping: rt.Stamping(rapid.IntRange(0, int(rt.Stampings)-1).Draw(t, "stamping")), Jitter: 0.003, Rounding: 1e-3,
			Lost: 0.02, Repeated: 0.02, Stalled: 0.005,
		}
		if link.Stamping < rt.OnArrival {
			link.Swapped = 0.02
		}
		table, arrived := clock.Table{Width: 1}, map[int]bool{}
		for _, row := range link.Deliver(rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0)), 40000) {
			add(&table, row.Seconds, row.Sample)
			arrived[row.Sample/link.Packet] = true
		}
		fit := clock.Fit(&clock.Table{Rows: table.Rows[:10000], Values: table.Values[:10000], Width: 1}, 0)
		if math.Abs(fit.Hz/link.Hz-1) > 1e-3 || fit.Senseless || fit.Strained {
			t.Fatalf("%+v", fit)
		}
		rows := 0
		err := follow(&table, fit.Pace, func(at int64, sample int) {
			if rows++; at != int64(sample) {
				t.Fatalf("sample %d is at %d", sample, at)
			}
		})
		if err != nil || rows != len(arrived)*link.Packet {
			t.Fatalf("%d rows of %d, and the error %v", rows, len(arrived)*link.Packet, err)
		}
	})
}

// Each pair of bytes is a step in time and how often it comes.
func FuzzStamps(f *testing.F) {
	f.Add([]byte{8, 200, 60, 1, 8, 200, 200, 1, 8, 255})
	f.Add(slices.Repeat([]byte{0, 24, 32, 1}, 40))
	f.Add([]byte{8, 1, 127, 1, 8, 255, 128, 1, 8, 255})
	f.Fuzz(func(t *testing.T, data []byte) {
		table, now := clock.Table{Width: 1}, 0.0
		for i := 0; i+1 < min(len(data), 400); i += 2 {
			for range data[i+1] {
				step := float64(int8(data[i]))
				now += step * step * step * 8e-6
				add(&table, now, len(table.Rows))
			}
		}
		fit := clock.Fit(&table, 0)
		if !clock.Plausible(fit.Hz) {
			return
		}
		// No two rows are alike, so none may be dropped or doubled.
		seen, rows := make([]bool, len(table.Rows)), 0
		err := follow(&table, fit.Pace, func(_ int64, value int) { seen[value], rows = true, rows+1 })
		if err == nil && (rows != len(seen) || slices.Contains(seen, false)) {
			t.Errorf("%d rows of %d come out", rows, len(seen))
		}
	})
}
