package qrs_test

import (
	"math"
	"slices"
	"testing"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/qrs"
)

// A fault replaces the signal of every lead, and should be listed with a cause.
type fault struct {
	name, cause string
	signal      func(seed uint64) source
}

func (f fault) String() string { return f.name }

func always(s source) func(uint64) source { return func(uint64) source { return s } }

var (
	deadSignals = []fault{
		{"NaN", "missing", always(constant(nan))},
		{"infinity", "missing", always(constant(float32(math.Inf(1))))},
		{"zero", "flat", always(constant(0))},
		{"upper rail", "clipped", always(constant(5))},
		{"lower rail", "clipped", always(constant(-5))},
	}
	noises = []fault{
		{"white", "noise", func(seed uint64) source { return noise(seed, 1, 0) }},
		{"loud", "noise", func(seed uint64) source { return noise(seed, 20, 0.5) }},
		{"pink", "noise", func(seed uint64) source { return noise(seed, 1, 0.8) }},
		{"movement", "noise", func(seed uint64) source { return noise(seed, 2, 0.98) }},
		{"50 Hz", "noise", always(sine(50, 3))},
		{"60 Hz", "noise", always(sine(60, 3))},
	}
)

func TestUnreadableStretches(t *testing.T) {
	each(t, slices.Concat(deadSignals, noises), func(t *testing.T, seed uint64, f fault) {
		each(t, [][2]float64{{0, 20}, {50, 54}, {60, 80}, {110, 131}, {135, seconds}}, func(t *testing.T, _ uint64, when [2]float64) {
			r := render(t, heart(seed, 250))
			from, to := when[0], when[1]
			alter(r.Leads, r.Hz, from, to, f.signal(seed))
			r.Beats = without(r.Beats, r.Hz, from, to)
			found := detect(t, r)

			// A beat that the edge cuts may go either way, and a gap of noise reaches
			// to the waves of the nearest beats.
			edge, slack := 0.1, 0.0
			if f.cause == "noise" {
				edge, slack = 0.4, 1.2
			}
			missed, extra := mistakes(r, found)
			if slices.ContainsFunc(slices.Concat(missed, extra), func(at float64) bool { return min(math.Abs(at-from), math.Abs(at-to)) > edge }) {
				t.Errorf("missed %.2f, false %.2f", missed, extra)
			}
			if len(found.Gaps) != 1 {
				t.Fatalf("gaps %v, want one", found.Gaps)
			}
			g := found.Gaps[0]
			if g.Cause != f.cause || math.Abs(found.Seconds(g.Start)-from) > slack || math.Abs(found.Seconds(g.End)-to) > slack {
				t.Errorf("got %+v, want %s from %v to %v s", g, f.cause, from, to)
			}
			if longest := slices.Max(slices.DeleteFunc(found.RRSeconds(), math.IsNaN)); longest > 1.5 {
				t.Errorf("an RR interval of %.1f s spans the gap", longest)
			}
		})
	})
}

func TestNoBeatsWithoutAHeart(t *testing.T) {
	each(t, slices.Concat(deadSignals, noises), func(t *testing.T, seed uint64, f fault) {
		each(t, []float64{128, 360}, func(t *testing.T, _ uint64, hz float64) {
			each(t, []int{1, 2}, func(t *testing.T, _ uint64, leads int) {
				const length = 1200
				r := record{Hz: hz, Leads: ecg.NewBuffer(leads, int(length*hz))}
				alterAll(r.Leads, hz, f.signal(seed))
				if found := detect(t, r); len(found.Beats) > 0 || len(found.Gaps) != 1 || gapSeconds(found) != length {
					t.Errorf("%d beats, and %d gaps of %.1f s in all", len(found.Beats), len(found.Gaps), gapSeconds(found))
				}
			})
		})
	})
}

// A few jolts look like beats, and the quiet between them like long pauses.
func TestJoltsOfAnIdleRecorderAreNoHeart(t *testing.T) {
	r := record{Hz: 250, Leads: ecg.NewBuffer(1, 80*250), Beats: []ecg.Beat{{Sample: 2000}, {Sample: 2200}, {Sample: 9000}, {Sample: 15000}}}
	alterAll(r.Leads, r.Hz, noise(1, 0.01, 0))
	addWaves(r, 0, 0.05, 1)
	if found := detect(t, r); len(found.Beats) > 0 || gapSeconds(found) != 80 {
		t.Errorf("got %+v", found)
	}
}

func TestClippedPeaksAndBriefDropoutsAreNoGaps(t *testing.T) {
	for name, s := range map[string]source{
		"clipped peaks": func(_ float64, v float32) float32 { return min(max(v, -0.7), 0.7) },
		"coarse steps":  func(_ float64, v float32) float32 { return float32(math.Round(float64(v)*20) / 20) },
		"dropouts": func(at float64, v float32) float32 {
			if math.Mod(at, 0.7) < 0.01 {
				return nan
			}
			return v
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := render(t, heart(1, 250))
			alterAll(r.Leads, r.Hz, s)
			wantEveryBeat(t, r)
		})
	}
}

func TestSurveyListsTheDeadStretchesAlone(t *testing.T) {
	r := render(t, heart(1, 250))
	alter(r.Leads, r.Hz, 10, 20, constant(nan))
	alter(r.Leads[:1], r.Hz, 30, 40, constant(nan))
	alter(r.Leads, r.Hz, 50, 51, constant(5))
	alter(r.Leads, r.Hz, 110, 130, constant(0))
	got, err := qrs.Survey(r.Reader())
	want := []ecg.Gap{
		{Span: ecg.Span{Start: 2500, End: 5000}, Cause: "missing"},
		{Span: ecg.Span{Start: 12500, End: 12750}, Cause: "clipped"},
		{Span: ecg.Span{Start: 27500, End: 32500}, Cause: "flat"},
	}
	if err != nil || got.Samples != seconds*250 || len(got.Beats) > 0 || !slices.Equal(got.Gaps, want) {
		t.Errorf("got %+v, %v", got, err)
	}
}
