package delgado

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/keybeat/keybeat/internal/study/synth"
	"github.com/keybeat/keybeat/pkg/dsp"
	"github.com/keybeat/keybeat/pkg/dtw"
	"github.com/keybeat/keybeat/pkg/ecg"
)

func extract(t *testing.T, r ecg.Reader, timeline ecg.Timeline, o Options) *Extractor {
	t.Helper()
	e := New(timeline, o)
	if err := dsp.Cut(r, timeline.Beats, e.Add); err != nil {
		t.Fatal(err)
	}
	return e
}

func finish(t *testing.T, e *Extractor) Result {
	t.Helper()
	r, err := e.Finish(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	if r.Vectors.Len() != len(e.timeline.Beats) || len(r.Columns) != r.Vectors.Dim ||
		slices.ContainsFunc(r.Vectors.Data, func(v float32) bool { return math.IsNaN(float64(v)) }) {
		t.Fatalf("%d vectors of %d values with the columns %v, or a NaN", r.Vectors.Len(), r.Vectors.Dim, r.Columns)
	}
	if len(r.Medoids) == 0 || !slices.IsSorted(r.Medoids) || !slices.IsSorted(r.Representatives) ||
		slices.ContainsFunc(r.Medoids, func(m int) bool { return !slices.Contains(r.Representatives, m) }) {
		t.Fatalf("medoids %v of the representatives %v", r.Medoids, r.Representatives)
	}
	return r
}

func typical(t *testing.T, o Options) (synth.Spec, *Extractor) {
	t.Helper()
	spec := synth.Typical(1, 400)
	return spec, extract(t, dsp.Clean(spec.Reader()), spec.Timeline(), o)
}

func noise(beats int) ecg.Vectors {
	rng := rand.New(rand.NewPCG(1, 1))
	traces := ecg.NewVectors(beats, TraceLength)
	for i := range traces.Data {
		traces.Data[i] = float32(rng.NormFloat64())
	}
	return traces
}

func TestVentricularBeatsGetTheirOwnClusters(t *testing.T) {
	spec, e := typical(t, Options{Budget: 50})
	r := finish(t, e)
	_, louder := typical(t, Options{Budget: 50})
	for i := range louder.traces.Data {
		louder.traces.Data[i] *= 1024
	}
	if diff := cmp.Diff(r, finish(t, louder)); diff != "" {
		t.Errorf("a second run, at another gain, differs: %s", diff)
	}
	ventricular, wrong := 0, 0
	for beat, m := range r.Assign() {
		isV := spec.Beats[beat].Label.Class() == ecg.V
		if isV {
			ventricular++
		}
		if isV != (spec.Beats[r.Medoids[m]].Label.Class() == ecg.V) {
			wrong++
		}
	}
	if ventricular < 10 || wrong*4 > ventricular {
		t.Errorf("%d beats are on the wrong side, with %d V beats", wrong, ventricular)
	}
}

func TestPreclusterGivesWhatPlainWarpingGives(t *testing.T) {
	_, e := typical(t, Options{})
	Scale(e.traces)
	for _, gamma := range []float64{0.002, 0.02, 0.1} {
		var want []int
		for beat := range e.traces.Len() {
			if !slices.ContainsFunc(want, func(k int) bool {
				return dtw.Distance(e.traces.Row(beat), e.traces.Row(k), Radius) <= float32(gamma*TraceLength)
			}) {
				want = append(want, beat)
			}
		}
		got, used, err := Precluster(t.Context(), e.traces, gamma)
		if err != nil || used != gamma || !slices.Equal(got, want) || len(want) < 2 || len(want) == e.traces.Len() {
			t.Errorf("gamma %v: got %v, %v, %v; want %v", gamma, got, used, err, want)
		}
	}
}

func TestNoiseRaisesGamma(t *testing.T) {
	kept, used, err := precluster(t.Context(), noise(500), 1e-300, 100)
	if err != nil || len(kept) == 0 || len(kept) > 100 || used <= DefaultGamma {
		t.Errorf("kept %d at gamma %v: %v", len(kept), used, err)
	}
}

func TestEnergyAndBudgetSetTheCount(t *testing.T) {
	// The squared singular values are 64, 25, 9 and 1, of 99 in all.
	traces := ecg.Vectors{Dim: 5, Data: []float32{0, 3, 0, 0, 0, 8, 0, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0, 5, 0, 0}}
	for _, c := range []struct {
		options        Options
		axes, clusters int
	}{
		{Options{Energy: 0.6}, 1, 1}, {Options{Energy: 0.7}, 2, 2}, {Options{Energy: 0.9}, 3, 3},
		{Options{Energy: 1}, 4, 4}, {Options{Budget: 2}, 4, 2},
	} {
		r, err := Cluster(t.Context(), traces, []int{0, 1, 2, 3}, c.options)
		if err != nil || r.Vectors.Dim != c.axes || len(r.Medoids) != c.clusters {
			t.Errorf("%+v: %d axes, medoids %v, %v", c, r.Vectors.Dim, r.Medoids, err)
		}
	}
}

// This is the paper's Property 2.1.
func TestAllAxesPreserveDistances(t *testing.T) {
	traces, kept := noise(9), []int{0, 2, 3, 5, 8}
	r, err := Cluster(t.Context(), traces, kept, Options{Energy: 1})
	if err != nil {
		t.Fatal(err)
	}
	for _, i := range kept {
		got, want := distance(r.Vectors.Row(i), r.Vectors.Row(0)), distance(traces.Row(i), traces.Row(0))
		if math.Abs(float64(got-want)) > 1e-4 {
			t.Errorf("beat %d is %v from the first, want %v", i, got, want)
		}
	}
}

func TestRecordsWithOneShapeHaveOneCluster(t *testing.T) {
	pulses := make([]float32, 1000)
	for i := 50; i < len(pulses); i += 100 {
		pulses[i] = 1
	}
	for name, c := range map[string]struct {
		signal []float32
		beats  []int64
	}{
		"one beat":        {pulses, []int64{50}},
		"identical beats": {pulses, []int64{150, 250, 350, 450}},
		"a flat line":     {make([]float32, 1000), []int64{0, 1, 500, 999}},
	} {
		reader := ecg.NewReader(ecg.Recording{Hz: 100, Leads: make([]ecg.Lead, 1)}, [][]float32{c.signal})
		r := finish(t, extract(t, reader, ecg.Timeline{Hz: 100, Beats: c.beats}, Options{Budget: 50}))
		if len(r.Medoids) != 1 || r.Vectors.Dim != 1 {
			t.Errorf("%s: %+v", name, r)
		}
	}
}

func TestTheMasterIsACommonBeat(t *testing.T) {
	// Three odd beats outnumber the one representative of the six common ones.
	traces := ecg.Vectors{Dim: 1, Data: []float32{2, 3, 4, 1, 1, 1, 1, 1, 1}}
	r := finish(t, &Extractor{timeline: ecg.Timeline{Beats: make([]int64, 9)}, traces: traces})
	if len(r.Medoids) != 1 || r.Medoids[0] < 3 {
		t.Errorf("medoids %v, want a common beat", r.Medoids)
	}
}

func TestAHugeArtefactIsClipped(t *testing.T) {
	_, e := typical(t, Options{})
	e.traces.Row(7)[3], e.traces.Row(9)[3] = math.MaxFloat32, float32(math.Inf(-1))
	if r := finish(t, e); len(r.Medoids) < 2 {
		t.Errorf("medoids %v", r.Medoids)
	}
}

func TestFinishFails(t *testing.T) {
	if _, err := New(ecg.Timeline{Hz: 100}, Options{}).Finish(t.Context()); err == nil {
		t.Error("no beats: no error")
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := New(ecg.Timeline{Hz: 100, Beats: []int64{1}}, Options{}).Finish(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: got %v", err)
	}
}
