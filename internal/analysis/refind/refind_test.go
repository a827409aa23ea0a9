package refind_test

import (
	"bytes"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/keybeat/keybeat/internal/analysis/episode"
	"github.com/keybeat/keybeat/internal/analysis/refind"
	"github.com/keybeat/keybeat/internal/analysis/trace"
	"github.com/keybeat/keybeat/internal/study/corpus"
	"github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/internal/study/synth"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/qrs"
	"github.com/keybeat/keybeat/pkg/score"
)

const hz = 250

func span(from, to float64) ecg.Span { return ecg.Span{Start: int64(from * hz), End: int64(to * hz)} }

func heart(seconds float64) synth.Spec {
	return synth.Rhythm{Seconds: seconds, PerMinute: 72, V: 0.08}.Spec(1, hz)
}

func render(spec synth.Spec) corpus.Record {
	return corpus.Record{Hz: hz, Leads: recordtest.Must(ecg.ReadAll(spec.Reader())), Beats: spec.Beats}
}

// alter passes the samples of a span through f.
func alter(r corpus.Record, s ecg.Span, f func(float32) float32) {
	for _, x := range r.Leads {
		for i := s.Start; i < s.End; i++ {
			x[i] = f(x[i])
		}
	}
}

// outside returns the beats that lie in none of the spans.
func outside(beats []ecg.Beat, spans ...ecg.Span) []ecg.Beat {
	return slices.DeleteFunc(slices.Clone(beats), func(b ecg.Beat) bool { return episode.Overlaps(spans, b.Sample, b.Sample+1) })
}

// emptied returns the true timeline without the beats of the spans.
func emptied(r corpus.Record, spans ...ecg.Span) ecg.Timeline {
	return ecg.Timeline{Hz: r.Hz, Samples: int64(r.Len()), Beats: ecg.Samples(outside(r.Beats, spans...))}
}

func store(t *testing.T, r corpus.Record) *trace.File {
	t.Helper()
	var file bytes.Buffer
	w := trace.NewWriter(&file, r.Reader().Recording())
	if err := w.Write(r.Leads); err != nil {
		t.Fatal(err)
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return recordtest.Must(trace.Open(bytes.NewReader(file.Bytes()), int64(file.Len())))
}

// find calls Beats, and checks what holds for every answer.
func find(t *testing.T, r corpus.Record, known ecg.Timeline, spans ...ecg.Span) []ecg.Beat {
	t.Helper()
	beats, err := refind.Beats(store(t, r), known, spans)
	if err != nil {
		t.Fatal(err)
	}
	for i, b := range beats {
		near := func(other int64) bool { return math.Abs(known.Seconds(b.Sample-other)) <= 0.2 }
		if !episode.Overlaps(spans, b.Sample, b.Sample+1) || !strings.ContainsRune("NSVF/", rune(b.Label)) ||
			slices.ContainsFunc(known.Beats, near) || i > 0 && known.Seconds(b.Sample-beats[i-1].Sample) <= 0.2 {
			t.Errorf("beat %v is outside the spans, wrongly labelled or too near the others", b)
		}
	}
	return beats
}

// A tally counts true beats, the beats brought back, those that are both, and those
// of them that have the right class.
type tally struct{ truth, found, matched, classed int }

func (c *tally) add(r corpus.Record, found []ecg.Beat, spans ...ecg.Span) {
	scored := func(b ecg.Beat) bool {
		return episode.Overlaps(spans, b.Sample, b.Sample+1) && !episode.Overlaps(r.Unscored(), b.Sample, b.Sample+1)
	}
	for i, j := range score.Match(ecg.Samples(r.Beats), ecg.Samples(found), r.Hz) {
		switch {
		case i >= 0 && j >= 0 && scored(found[j]):
			c.truth, c.found, c.matched = c.truth+1, c.found+1, c.matched+1
			if r.Beats[i].Label.Class() == found[j].Label.Class() {
				c.classed++
			}
		case j < 0 && scored(r.Beats[i]):
			c.truth++
		case i < 0 && scored(found[j]):
			c.found++
		}
	}
}

// want requires this share of the true beats, and of those that were brought back.
func want(t *testing.T, least float64, r corpus.Record, found []ecg.Beat, spans ...ecg.Span) (c tally) {
	t.Helper()
	if c.add(r, found, spans...); c.truth == 0 || float64(c.matched) < least*float64(max(c.truth, c.found)) {
		t.Errorf("got %+v, want a share of %g to match", c, least)
	}
	return c
}

func noiseGaps(t ecg.Timeline) (spans []ecg.Span) {
	for _, g := range t.Gaps {
		if g.Cause == "noise" {
			spans = append(spans, g.Span)
		}
	}
	return spans
}

func TestBeatsUnderNoiseComeBack(t *testing.T) {
	r, random := render(heart(300)), rand.New(rand.NewPCG(1, 1))
	alter(r, span(100, 200), func(v float32) float32 { return v + float32(0.55*random.NormFloat64()) })
	known := recordtest.Must(qrs.Detect(r.Reader()))
	gaps := noiseGaps(known)
	if c := want(t, 0.8, r, find(t, r, known, gaps...), gaps...); c.truth < 20 {
		t.Errorf("the detector gave up on only %d beats", c.truth)
	}
}

func TestBeatsOfATenthOfTheHeightComeBack(t *testing.T) {
	for _, seconds := range []float64{2, 4, 8, 60} {
		r, s := render(synth.Rhythm{Seconds: 300, PerMinute: 72}.Spec(1, hz)), span(150.6, 150.6+seconds) // from between two beats
		alter(r, s, func(v float32) float32 { return v / 10 })
		want(t, 1, r, find(t, r, emptied(r, s), s), s)
	}
}

func TestAPauseStaysEmpty(t *testing.T) {
	for _, seconds := range []float64{3, 10, 30} {
		spec, s := heart(300), span(150, 150+seconds)
		spec.Beats = outside(spec.Beats, s)
		if beats := find(t, render(spec), spec.Timeline(), s); len(beats) > 0 {
			t.Errorf("a pause of %g s holds %v", seconds, beats)
		}
	}
}

func TestBlockedPWavesAreNoBeats(t *testing.T) {
	for seed := range uint64(4) {
		r, s := render(synth.Rhythm{Seconds: 300, PerMinute: 72, V: 0.25}.Spec(seed, hz)), span(150, 156)
		for _, b := range outside(r.Beats, span(0, 150), span(156, 300)) {
			from, to := b.Sample-18, b.Sample+110 // the complex and its T wave
			if b.Label == 'V' {
				from -= 15
			}
			for _, x := range r.Leads {
				for i := from; i < to; i++ {
					x[i] = x[from] + (x[to]-x[from])*float32(i-from)/float32(to-from)
				}
			}
		}
		if beats := find(t, r, emptied(r, s), s); len(beats) > 0 {
			t.Errorf("heart %d: the block holds %v", seed, beats)
		}
	}
}

func TestADeadSignalStaysEmpty(t *testing.T) {
	for _, v := range []float32{0, float32(math.NaN())} {
		r, dead, s := render(heart(300)), span(150, 160), span(140, 170)
		alter(r, dead, func(float32) float32 { return v })
		r.Beats = outside(r.Beats, dead)
		want(t, 1, r, find(t, r, emptied(r, s), s), s)
	}
}

func TestTachycardiaComesBackAsV(t *testing.T) {
	for _, perMinute := range []int64{150, 200, 230, 260} {
		spec, s := heart(300), span(150, 170)
		spec.Beats = outside(spec.Beats, s)
		for at := s.Start + hz/2; at < s.End-hz/2; at += 60 * hz / perMinute {
			spec.Beats = append(spec.Beats, ecg.Beat{Sample: at, Label: 'V'})
		}
		slices.SortFunc(spec.Beats, func(a, b ecg.Beat) int { return int(a.Sample - b.Sample) })
		r := render(spec)
		if c := want(t, 0.95, r, find(t, r, emptied(r, s), s), s); 10*c.classed < 9*c.matched {
			t.Errorf("at %d a minute, %d of %d beats are V", perMinute, c.classed, c.matched)
		}
	}
}

func TestLongSpansLoseNoBeatAtTheSeams(t *testing.T) {
	r := render(heart(1400))
	// The first piece ends on a beat, and the spans pass both ends of the record.
	seam := r.Beats[slices.IndexFunc(r.Beats, func(b ecg.Beat) bool { return b.Sample > 620*hz })].Sample
	for _, spans := range [][]ecg.Span{{{Start: seam - 600*hz, End: 1300 * hz}}, {span(-5, 10), span(20, 20), span(30, 40), span(1390, 2000)}} {
		beats := find(t, r, emptied(r, spans...), spans...)
		if c := want(t, 1, r, beats, spans...); 100*c.classed < 98*c.matched {
			t.Errorf("%d of %d beats have the right class", c.classed, c.matched)
		}
		if !slices.Equal(beats, find(t, r, emptied(r, spans...), spans...)) {
			t.Error("a second call gives other beats")
		}
	}
}

func TestKnownBeatsAreNotFoundAgain(t *testing.T) {
	r := render(heart(60))
	if beats := find(t, r, emptied(r), span(0, 60)); len(beats) > 0 {
		t.Errorf("got %v", beats)
	}
}

func TestSpansOutOfOrderAreRefused(t *testing.T) {
	r := render(heart(60))
	_, err := refind.Beats(store(t, r), emptied(r), []ecg.Span{span(20, 30), span(10, 25)})
	recordtest.Fails(t, "out of order", err)
}
