package ecgtext_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/ecgtext"
)

func TestAnyRateSurvivesRoundedTimes(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		hz := float64(rapid.IntRange(100, 2000).Draw(t, "hz"))
		decimals := rapid.IntRange(3, 7).Draw(t, "decimals")
		origin := rapid.SampledFrom([]float64{0, 12.3456, 86000, 1717000000.25}).Draw(t, "origin")
		separator := rapid.SampledFrom([]string{",", ";", "\t", " ", "|", ", "}).Draw(t, "separator")
		comma := separator[0] != ',' && rapid.Bool().Draw(t, "decimal comma")
		head := rapid.SampledFrom([]string{"", "time" + separator + "ecg\n", "Study 12\n\nt" + separator + "II\n"}).Draw(t, "head")
		// The gap is long enough to show through the rounding.
		rows, gapAt, gap := int(2*hz), rapid.IntRange(10, 190).Draw(t, "gap at"), rapid.SampledFrom([]int{0, 10, 5000}).Draw(t, "gap")
		text := rt.Table(head, rows, func(i int) string {
			sample := i + gap*min(1, i/gapAt)
			line := fmt.Sprintf("%.*f%s%.3f", decimals, origin+float64(sample)/hz, separator, float64(signal[0][i%n])/1000)
			if comma {
				return strings.ReplaceAll(line, ".", ",")
			}
			return line
		})
		r, err := open(text, 0)
		if err != nil {
			t.Fatal(err)
		}
		// A time rounded to q seconds leaves that much of the two seconds open.
		q := math.Pow10(-decimals)
		if got := r.Recording().Hz; math.Abs(got/hz-1) > q/2 {
			t.Fatalf("%v Hz", got)
		}
		got := rt.Must(ecg.ReadAll(r))
		found := len(got[0]) - rows
		if math.Abs(float64(found-gap)) > q*(hz+float64(gap)/2)+0.5 || gap == 0 && found != 0 {
			t.Fatalf("a gap of %d", found)
		}
		all := slices.Repeat(signal[0], 3)[:rows]
		rt.Equal(t, got, [][]int{slices.Concat(all[:gapAt], slices.Repeat([]int{rt.Missing}, found), all[gapAt:])})
	})
}

func FuzzOpen(f *testing.F) {
	for _, pattern := range [][2]string{
		{"time,I,II\ns,mV,mV\n", "{s},{a},{b}"},
		{"# fs=360\nStart: 2024-05-31\nEKG\n", "{a,}"},
		{"Date;Time;ECG [uV]\n", "{@02.01.2006};{@3:04:05.000 PM};{A}"},
		{"'sample #' 'II'\n", "{i} {A}"},
	} {
		f.Add([]byte(rt.Table(pattern[0], 12, func(i int) string { return row(pattern[1], i) })), true)
	}
	f.Fuzz(func(t *testing.T, data []byte, given bool) {
		if r, err := open(string(data), map[bool]float64{true: 250}[given]); err == nil {
			_, _ = rt.Drain(t, r, 1<<18)
		}
	})
}

func BenchmarkRead(b *testing.B) {
	for name, format := range map[string]string{"time and two leads": "%.3[1]f,%.3[2]f,%.3[3]f", "one lead": "%.3[2]f"} {
		fsys := rt.FS("a.csv", rt.Table("", 1<<21, func(i int) string {
			return fmt.Sprintf(format, float64(i)/360, float64(signal[0][i%n])/1000, float64(signal[1][i%n])/1000)
		}))
		b.Run(name, func(b *testing.B) {
			rt.Benchmark(b, func() (ecg.Reader, error) { return ecgtext.Open(fsys, "a.csv", 360) })
		})
	}
}

// The time per day must not grow with the length.
func BenchmarkLossyLink(b *testing.B) {
	link := rt.Link{Hz: 360, Packet: 73, Stamping: rt.OnArrival, Jitter: 0.01, Rounding: 1e-3, Lost: 0.02, Repeated: 0.02, Stalled: 0.002}
	for _, hours := range []int{1, 10} {
		rows := link.Deliver(rand.New(rand.NewPCG(1, 2)), hours*3600*360)
		fsys := rt.FS("a.csv", rt.Table("time,ecg\n", len(rows), func(i int) string {
			return fmt.Sprint(millis(rows[i].Seconds), ",", long[rows[i].Sample%len(long)])
		}))
		b.Run(fmt.Sprint(hours, " h"), func(b *testing.B) {
			rt.Benchmark(b, func() (ecg.Reader, error) { return ecgtext.Open(fsys, "a.csv", 0) })
		})
	}
}

// Short cells are remembered, until too many are new.
func TestRepeatedAndNewCellsGiveTheirOwnValues(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	want := make([]int, 60000)
	for i := range want {
		spread := map[bool]int{true: 2000, false: 999999}[i < 30000]
		want[i] = max(rt.Missing+1, random.IntN(spread)-spread/100)
	}
	r := rt.Must(open(rt.Table("ecg (uV)\n", len(want), func(i int) string { return fmt.Sprint(want[i]) }), 360))
	rt.Equal(t, rt.Must(ecg.ReadAll(r)), [][]int{want})
}
