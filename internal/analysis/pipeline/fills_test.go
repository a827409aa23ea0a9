package pipeline

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/internal/study/synth"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/score"
)

// quantum is the step of the converter in these tests, in mV.
const quantum = 0.001

// converted returns the leads of a synthetic recording as a converter with an offset gives them.
func converted(spec synth.Spec, offset float64) [][]float32 {
	leads := rt.Must(ecg.ReadAll(spec.Reader()))
	for _, x := range leads {
		for i, v := range x {
			x[i] = float32(math.Round((float64(v)+offset)/quantum) * quantum)
		}
	}
	return leads
}

func described(t *testing.T, spec synth.Spec, leads [][]float32, marked []int64) Description {
	open := func() ecg.Reader { return ecg.NewReader(spec.Reader().Recording(), leads) }
	return rt.Must(Describe(t.Context(), open(), rt.Must(Locate(t.Context(), open(), marked, Defaults())), Defaults(), nil))
}

func TestRandomFillsAreGapsAndMoveNoBeat(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		hz := rapid.SampledFrom([]float64{130, 250, 360}).Draw(r, "Hz")
		spec := synth.Rhythm{Seconds: 40, PerMinute: rapid.Float64Range(55, 100).Draw(r, "bpm")}.Spec(rapid.Uint64Range(1, 20).Draw(r, "patient"), hz)
		spec.Leads = rapid.IntRange(1, 2).Draw(r, "leads")
		offset, fill := rapid.SampledFrom([]float64{0, -0.4, 250}).Draw(r, "offset"), rapid.SampledFrom(synth.Fills).Draw(r, "fill")
		leads := converted(spec, offset)
		var lost ecg.Timeline
		for at, budget := 1.0, 14.0; ; {
			seconds := rapid.OneOf(rapid.Float64Range(0.12, 2), rapid.Float64Range(0.12, 0.5), rapid.Just(10.0)).Draw(r, "lost")
			if at += rapid.Float64Range(1, 6).Draw(r, "kept"); at+seconds > 38 || seconds > budget {
				break
			}
			s := ecg.Span{Start: int64(at * hz), End: int64((at + seconds) * hz)}
			for _, x := range leads {
				fill.Over(x, s, quantum, float32(offset+5))
			}
			lost.Gaps, at, budget = append(lost.Gaps, ecg.Gap{Span: s}), at+seconds, budget-seconds
		}
		var marked []int64
		if rapid.Bool().Draw(r, "annotated") {
			marked = ecg.Samples(spec.Beats)
		}
		d := described(t, spec, leads, marked)

		// A complex that an edge cuts may be lost, or be found a little off.
		got, edge := d.Timeline, int64(0.06*hz)
		if !slices.EqualFunc(got.Gaps, lost.Gaps, func(g, want ecg.Gap) bool {
			return (g.Cause == "flat" || g.Cause == "clipped") && g.Start <= want.Start && g.End >= want.End && g.End-g.Start <= want.End-want.Start+edge
		}) {
			r.Fatalf("the gaps are %v, want %v", got.Gaps, lost.Gaps)
		}
		if len(d.Warnings)+len(d.Evidence.VF)+len(d.Evidence.Asystole) > 0 || slices.ContainsFunc(got.RRSeconds(), func(rr float64) bool { return rr > 1.5 }) {
			r.Fatalf("warnings %q, VF %v, asystole %v, intervals %.2f", d.Warnings, d.Evidence.VF, d.Evidence.Asystole, got.RRSeconds())
		}
		truth := ecg.Samples(spec.Beats)
		for i, j := range score.Match(truth, got.Beats, hz) {
			label := ecg.Label('X')
			if j >= 0 {
				label, _ = d.Suggested(j)
			}
			switch {
			case i < 0 && label != 'X':
				r.Fatalf("a false %c at sample %d", label, got.Beats[j])
			case i < 0:
			case lost.Broken(truth[i]-edge, truth[i]+edge):
				if label != 'X' && label != 'N' || marked != nil && label != 'X' && lost.Broken(truth[i], truth[i]+1) {
					r.Fatalf("the lost or cut beat at sample %d is %c", truth[i], label)
				}
			case label != 'N' || math.Abs(got.Seconds(got.Beats[j]-truth[i])) > 0.012:
				r.Fatalf("the beat at sample %d is %c, or has moved", truth[i], label)
			}
		}
	})
}

func TestOtherLeadsCarryOnThroughAFill(t *testing.T) {
	spec := synth.Rhythm{Seconds: 60, PerMinute: 70}.Spec(1, 250)
	for _, fill := range synth.Fills {
		leads := converted(spec, -0.4)
		for _, s := range []ecg.Span{{Start: 2000, End: 2100}, {Start: 4000, End: 4400}, {Start: 8000, End: 11000}} {
			fill.Over(leads[0], s, quantum, 5)
		}
		d := described(t, spec, leads, nil)
		if len(d.Timeline.Gaps) > 0 || len(d.Timeline.Beats) != len(spec.Beats) {
			t.Fatalf("%s: %d beats of %d, and the gaps %v", fill, len(d.Timeline.Beats), len(spec.Beats), d.Timeline.Gaps)
		}
		for beat, sample := range d.Timeline.Beats {
			if label, _ := d.Suggested(beat); label != 'N' {
				t.Errorf("%s: the beat at sample %d is %c", fill, sample, label)
			}
		}
	}
}

func TestAPauseBesideAFillStaysOne(t *testing.T) {
	spec := synth.Rhythm{Seconds: 60, PerMinute: 70}.Spec(1, 250).Pause(20, 4)
	leads := converted(spec, 0)
	for _, x := range leads {
		synth.Line.Over(x, ecg.Span{Start: 7000, End: 8000}, quantum, 0)
	}
	got := described(t, spec, leads, nil).Timeline
	if pauses := slices.DeleteFunc(got.RRSeconds(), func(rr float64) bool { return !(rr > 2) }); len(got.Gaps) != 1 || len(pauses) != 1 || pauses[0] < 4 {
		t.Errorf("the gaps are %v and the pauses %v", got.Gaps, pauses)
	}
}

// The model of the ventricles takes this lack of signal for fibrillation.
func TestALongFillIsNoVF(t *testing.T) {
	spec := synth.Rhythm{Seconds: 40, PerMinute: 55}.Spec(1, 130)
	spec.Leads = 1
	leads := converted(spec, 0)
	for _, s := range []ecg.Span{{Start: 408, End: 473}, {Start: 742, End: 2042}} {
		synth.Line.Over(leads[0], s, quantum, 0)
	}
	if d := described(t, spec, leads, nil); len(d.Evidence.VF) > 0 || len(d.Timeline.Gaps) != 2 {
		t.Errorf("VF at %v, and the gaps %v", d.Evidence.VF, d.Timeline.Gaps)
	}
}
