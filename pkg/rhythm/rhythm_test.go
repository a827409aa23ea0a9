package rhythm_test

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"pgregory.net/rapid"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/rhythm"
)

// script lays out beats at 1,000 Hz, each after the next of rrMs, the last of
// which repeats. A '|' is a gap of 10 s and a '.' a beat with no label.
func script(symbols string, rrMs ...int64) (ecg.Timeline, []ecg.Label) {
	t := ecg.Timeline{Hz: 1000}
	var labels []ecg.Label
	for _, symbol := range []byte(symbols) {
		if symbol == '|' {
			t.Gaps = append(t.Gaps, ecg.Gap{Span: ecg.Span{Start: t.Samples + 1, End: t.Samples + 10001}, Cause: "noise"})
			t.Samples += 10000
			continue
		}
		t.Samples += rrMs[min(len(labels), len(rrMs)-1)]
		if symbol == '.' {
			symbol = 0
		}
		t.Beats, labels = append(t.Beats, t.Samples), append(labels, ecg.Label(symbol))
	}
	t.Samples += 1000
	return t, labels
}

func analyse(symbols string, rrMs ...int64) *rhythm.Analysis {
	t, labels := script(symbols, rrMs...)
	return rhythm.Analyse(t, labels, 0)
}

func check[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got, cmpopts.EquateApprox(0, 0.001), cmpopts.EquateNaNs(), cmpopts.EquateEmpty()); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func ExampleAnalyse() {
	timeline := ecg.Timeline{Hz: 100, Samples: 800, Beats: []int64{50, 150, 210, 350, 450, 700}}
	a := rhythm.Analyse(timeline, []ecg.Label("NNVNNN"), 0)
	fmt.Printf("%.0f bpm, V burden %.1f%%, %d pause\n", a.Whole.MeanBPM, a.Whole.Percent(ecg.V), len(a.Pauses))
	// Output: 46 bpm, V burden 16.7%, 1 pause
}

func TestEctopicPatterns(t *testing.T) {
	type counts struct{ Singles, Couplets, Runs, Longest, Bigeminy, Trigeminy int }
	for symbols, want := range map[string]counts{
		"NVNNVVNVVVNrEVVN":   {1, 1, 2, 4, 0, 0},
		"NVNVN":              {2, 0, 0, 0, 0, 0},
		"VNVLV":              {3, 0, 0, 0, 1, 0},
		"VNVNVNNVNNVNNNVNNV": {7, 0, 0, 0, 1, 1},
		"VNVNVV":             {2, 1, 0, 0, 0, 0},
		"VNVFV":              {3, 0, 0, 0, 0, 0},
		"VNV|NV":             {3, 0, 0, 0, 0, 0},
		"VNVN|V":             {3, 0, 0, 0, 0, 0},
		"NVV|VN":             {1, 1, 0, 0, 0, 0},
		"NVXVVN":             {0, 0, 1, 3, 0, 0},
	} {
		h := analyse(symbols, 600).Headline
		check(t, symbols, counts{*h.VSingles, *h.VCouplets, *h.VRuns, *h.VLongestRun, *h.VBigeminy, *h.VTrigeminy}, want)
		h = analyse(strings.NewReplacer("V", "A", "r", "J", "E", "S").Replace(symbols), 600).Headline
		check(t, symbols+" as S", counts{*h.SSingles, *h.SCouplets, *h.SRuns, *h.SLongestRun, *h.SBigeminy, *h.STrigeminy}, want)
	}
	v := analyse("VVVVNVVV", 500, 500, 500, 500, 900, 400, 300).Ventricular
	check(t, "longest", *v.Longest, rhythm.Episode{First: 500, Last: 2000, Beats: 4, BPM: 120})
	check(t, "fastest", *v.Fastest, rhythm.Episode{First: 3300, Last: 3900, Beats: 3, BPM: 200})
}

func TestAPauseEndsARow(t *testing.T) {
	v := analyse("VVVVV", 500, 1999, 2000, 400, 100000).Ventricular
	check(t, "runs, couplets and singles", []int{len(v.Runs), len(v.Couplets), len(v.Singles)}, []int{0, 2, 1})
}

func TestListsPutTheLongestFirst(t *testing.T) {
	a := analyse("VVVNVVVVNN", 1000, 1000, 1000, 2000, 400, 400, 400, 400, 3000, 2500)
	check(t, "lists", a.Lists(1), []rhythm.List{
		{rhythm.PauseList, 3, []rhythm.Episode{*a.LongestInterval}},
		{rhythm.VRunList, 2, []rhythm.Episode{*a.Ventricular.Longest}}, // not the slow one, which lasts longer
	})
}

func TestPauses(t *testing.T) {
	a := analyse("NNNN|NXNXN", 1000, 1999, 2000, 3000, 1000, 400, 400, 1500, 1500)
	check(t, "pauses", a.Pauses, []rhythm.Episode{{2999, 4999, 2, 30}, {4999, 7999, 2, 20}})
	check(t, "obscured", a.Obscured, []rhythm.Episode{{19799, 22799, 2, 20}})
	check(t, "longest", *a.Headline.LongestRRSeconds, 3)
	check(t, "analysed", a.Whole.AnalysedSeconds, 23.799-10-3)
	check(t, "mean", a.Whole.MeanBPM, 4*60/7.799)
	check(t, "beats", a.Whole.Beats, 7)
}

func TestRatesAndEpisodes(t *testing.T) {
	block := func(n int, ms int64) []int64 { return slices.Repeat([]int64{ms}, n) }
	// 60 bpm, with 50 s at 120, 20 s at 150, 60 s at 40 and 60 s at exactly 100.
	rr := slices.Concat(block(20, 1000), block(100, 500), block(20, 1000), block(50, 400),
		block(20, 1000), block(40, 1500), block(20, 1000), block(100, 600))
	a := analyse(strings.Repeat("N", len(rr)), rr...)
	check(t, "fastest", *a.Fastest, rhythm.Episode{First: 90000, Last: 93200, Beats: 9, BPM: 150})
	check(t, "slowest", *a.Slowest, rhythm.Episode{First: 130000, Last: 142000, Beats: 9, BPM: 40})
	check(t, "extremes", []float64{a.Whole.MinBPM, a.Whole.MaxBPM}, []float64{40, 150})
	// A window is above 100 bpm with seven intervals of 0.5 s, and below 50 with four of 1.5 s.
	check(t, "tachycardia", a.Tachycardia, []rhythm.Episode{{21500, 68500, 95, 120}})
	check(t, "bradycardia", a.Bradycardia, []rhythm.Episode{{130000, 190000, 41, 40}})
}

func TestVariability(t *testing.T) {
	// The NN intervals are 800, 850, 790 and, after the V, 900 and 1000.
	a := analyse("NNNNVNNNjNN", 500, 800, 850, 790, 500, 1100, 900, 1000, 1300, 900, 2500)
	check(t, "short", a.Variability, rhythm.Variability{
		Intervals: 5, MeanMs: 868, SDNNMs: math.Sqrt(29480.0 / 4), SDANNMs: math.NaN(),
		RMSSDMs: math.Sqrt((2500 + 3600 + 10000) / 3.0), PNN50Percent: 200.0 / 3,
	})
	// Segments with means of 1,000, 500 and 750 ms, and one too empty to count.
	rr := slices.Concat([]int64{999}, slices.Repeat([]int64{1000}, 299), slices.Repeat([]int64{500}, 600),
		slices.Repeat([]int64{750}, 400), slices.Repeat([]int64{1400}, 100))
	check(t, "SDANN", analyse(strings.Repeat("N", len(rr)), rr...).Variability.SDANNMs, 250)
}

func TestHoursFollowTheClock(t *testing.T) {
	timeline, labels := script(strings.Repeat("N", 7199), 1000)
	start := time.Date(2020, 1, 1, 23, 45, 0, 0, time.UTC)
	var got [][2]float64
	for _, h := range rhythm.Analyse(timeline, labels, rhythm.Clock(ecg.Recording{Start: start, HasClock: true})).Hours {
		got = append(got, [2]float64{h.Seconds, float64(h.Beats)})
	}
	check(t, "seconds and beats", got, [][2]float64{{900, 899}, {3600, 3600}, {2700, 2700}})
}

func TestWithoutLabelsOnlyRatesAreStated(t *testing.T) {
	timeline, _ := script("............", 750)
	h := rhythm.Analyse(timeline, nil, 0).Headline
	if *h.MeanBPM != 80 || h.VBeats != nil || h.VPercent != nil || h.SRuns != nil || h.SDNNMs != nil {
		t.Errorf("got %+v", h)
	}
}

func TestPartsAddUp(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		symbols := rapid.StringOfN(rapid.RuneFrom([]rune("NNNNVVSFQX.|")), 0, 80, -1).Draw(t, "symbols")
		a := analyse(symbols, rapid.SliceOfN(rapid.Int64Range(2, 3000), 1, 80).Draw(t, "rr")...)
		if _, err := json.Marshal(a.Headline); err != nil {
			t.Fatal(err)
		}
		v := len(a.Ventricular.Singles) + 2*len(a.Ventricular.Couplets)
		for _, run := range a.Ventricular.Runs {
			v += run.Beats
		}
		if v != strings.Count(symbols, "V") {
			t.Fatalf("patterns hold %d V beats", v)
		}
		rest := a.Whole
		for _, p := range a.Periods(7*time.Second, 3*time.Second) {
			rest.Beats, rest.Pauses, rest.VRuns = rest.Beats-p.Beats, rest.Pauses-p.Pauses, rest.VRuns-p.VRuns
			rest.AnalysedSeconds -= p.AnalysedSeconds
		}
		if rest.Beats != 0 || rest.Pauses != 0 || rest.VRuns != 0 || math.Abs(rest.AnalysedSeconds) > 1e-9 {
			t.Fatalf("the periods leave %+v", rest)
		}
		for turn := range a.Turns() {
			if turn.Label == 'X' || max(turn.BeforeSeconds, turn.AfterSeconds) > *a.Headline.LongestRRSeconds {
				t.Fatalf("turn %+v", turn)
			}
		}
	})
}

func BenchmarkAnalyseDay(b *testing.B) {
	timeline, labels := script(strings.Repeat("NNNNNNNVNNNSNNNNNVVN", 5500), 790)
	for b.Loop() {
		rhythm.Analyse(timeline, labels, 0)
	}
}

func TestEventsNameEachEpisodeOnce(t *testing.T) {
	var names []string
	for _, e := range analyse("NNVVVNNANNVVNNNN", 800, 800, 400, 400, 400, 2400, 800, 500, 800).Events() {
		names = append(names, e.Name)
	}
	// The one run is both the longest and the fastest.
	check(t, "events", names, []string{"Lowest rate", "Highest rate", "Longest pause", "Longest V run", "Fastest V couplet", "First S single"})
	check(t, "events of one beat", analyse("N", 800).Events(), nil)
}

func TestChartPeriodsSuitTheRecording(t *testing.T) {
	for length, want := range map[time.Duration][2]time.Duration{
		10 * time.Second: {5 * time.Second, 5 * time.Second},
		31 * time.Minute: {5 * time.Minute, time.Minute},
		7 * time.Hour:    {time.Hour, time.Hour},
		240 * time.Hour:  {24 * time.Hour, time.Hour},
		720 * time.Hour:  {72 * time.Hour, time.Hour},
	} {
		a := rhythm.Analyse(ecg.Timeline{Hz: 1, Samples: int64(length.Seconds())}, nil, 0)
		check(t, length.String(), [2]time.Duration{a.RoundLength(12), a.EctopyLength()}, want)
	}
}
