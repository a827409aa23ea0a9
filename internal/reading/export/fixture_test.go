package export

import (
	"bytes"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/keybeat/keybeat/internal/analysis/episode"
	"github.com/keybeat/keybeat/internal/analysis/stored"
	"github.com/keybeat/keybeat/internal/analysis/trace"
	"github.com/keybeat/keybeat/internal/reading"
	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/internal/study/synth"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/edf"
	"github.com/keybeat/keybeat/pkg/labels"
	"github.com/keybeat/keybeat/pkg/wfdb"
)

var nan = float32(math.NaN())

// A patient is a synthetic recording in steps of 1 µV, which a test may alter before it exports it.
type patient struct {
	ecg.Recording
	name  string
	leads [][]float32
	beats []int64
}

func newPatient(seconds, hz float64) patient {
	spec := synth.Rhythm{Seconds: seconds, PerMinute: 72}.Spec(1, hz)
	p := patient{spec.Reader().Recording(), "ward/r", rt.Must(ecg.ReadAll(spec.Reader())), ecg.Samples(spec.Beats)}
	return p.with(func(_ int, v float64) float64 { return math.Round(v*1000) / 1000 })
}

// with returns a copy whose samples have been changed.
func (p patient) with(change func(sample int, v float64) float64) patient {
	leads := ecg.NewBuffer(len(p.leads), len(p.leads[0]))
	for l, x := range p.leads {
		for i, v := range x {
			leads[l][i] = float32(change(i, float64(v)))
		}
	}
	p.leads, p.Leads = leads, slices.Clone(p.Leads)
	return p
}

type allNormal int

func (n allNormal) Spread([]labels.Answer) labels.Spread {
	return labels.Spread{Labels: slices.Repeat([]ecg.Label{'N'}, int(n)), Masters: make([]int32, n)}
}

// reading returns one of the patient's recording, so many times over.
func (p patient) reading(times int) *reading.Reading {
	var signal bytes.Buffer
	w, t := trace.NewWriter(&signal, p.Recording), ecg.Timeline{Hz: p.Hz}
	for range times {
		rt.Must(0, w.Write(p.leads))
		for _, b := range p.beats {
			t.Beats = append(t.Beats, t.Samples+b)
		}
		t.Samples += int64(len(p.leads[0]))
	}
	rt.Must(0, w.Close())
	a := &stored.Analysis{Manifest: stored.Manifest{Record: p.name}, Trace: rt.Must(trace.Open(bytes.NewReader(signal.Bytes()), int64(signal.Len())))}
	a.Timeline, a.Masters = t, []int{0}
	return reading.New(a, reading.Answers{}, allNormal(len(t.Beats)))
}

// export writes the patient's recording to a folder of its own.
func (p patient) export(t testing.TB, format string) Outcome {
	return rt.Must(Write(t.Context(), t.TempDir(), p.reading(1), Options{Format: format}))
}

// readBack returns all channels of an export as Keybeat reads them, which must be without a warning.
func readBack(t testing.TB, out Outcome) (ecg.Recording, [][]float32) {
	t.Helper()
	var r ecg.Reader
	if fsys, name := os.DirFS(filepath.Dir(out.Files[0])), filepath.Base(out.Files[0]); filepath.Ext(name) == edfExtension {
		r = rt.Must(edf.Open(fsys, name))
	} else {
		r = rt.Must(wfdb.Open(fsys, name))
	}
	defer r.Close()
	leads := rt.Must(ecg.ReadAll(r))
	rt.Says(t, "", r.Warnings()...)
	return r.Recording(), leads
}

// worstError returns the largest difference outside some spans.
func worstError(got, want [][]float32, except ...ecg.Span) (worst float64) {
	for l, x := range want {
		for i, v := range x {
			if !episode.Overlaps(except, int64(i), int64(i+1)) {
				worst = max(worst, math.Abs(float64(got[l][i])-float64(v)))
			}
		}
	}
	return worst
}

func content(file string) string { return string(rt.Must(os.ReadFile(file))) }

func eachFormat(t *testing.T, test func(t *testing.T, format string)) {
	for _, f := range formats {
		t.Run(f.name, func(t *testing.T) { test(t, f.name) })
	}
}
