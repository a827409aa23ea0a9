package labels_test

import (
	"math"
	"reflect"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/keybeat/keybeat/internal/study/synth"
	"github.com/keybeat/keybeat/pkg/dsp"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/features"
	"github.com/keybeat/keybeat/pkg/internal/column"
	"github.com/keybeat/keybeat/pkg/labels"
)

// describe returns a record with one arbitrary master, in place of the two passes.
func describe(t testing.TB, signal ecg.Reader, beats []ecg.Beat) labels.Record {
	t.Helper()
	timeline := ecg.Timeline{Hz: signal.Recording().Hz, Beats: ecg.Samples(beats)}
	e := features.NewAdaptive(signal.Recording(), timeline)
	if err := dsp.Cut(dsp.Clean(signal), timeline.Beats, e.Add); err != nil {
		t.Fatal(err)
	}
	return labels.Record{Timeline: timeline, Vectors: e.Vectors(), Masters: []int{len(beats) / 2}}
}

func answerInRounds(p labels.Propagator, truth []ecg.Beat, budget, round int) (answers []labels.Answer) {
	for len(answers) < budget {
		for _, q := range p.Next(answers, min(round, budget-len(answers))) {
			answers = append(answers, labels.Answer{Beat: q.Beat, Label: truth[q.Beat].Label})
		}
	}
	return answers
}

func wrong[T comparable](s labels.Spread, truth []ecg.Beat, as func(ecg.Label) T) (n int) {
	for i, label := range s.Labels {
		if as(label) != as(truth[i].Label) {
			n++
		}
	}
	return n
}

// relabel returns the beats with other labels, for an expert or for the synthesiser.
func relabel(beats []ecg.Beat, as func(i int, l ecg.Label) ecg.Label) []ecg.Beat {
	beats = slices.Clone(beats)
	for i := range beats {
		beats[i].Label = as(i, beats[i].Label)
	}
	return beats
}

func TestAdaptiveKeepsItsContract(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		// Few shapes, so that identical beats with different labels are common.
		shapes := ecg.Vectors{Dim: column.Dim, Data: rapid.SliceOfN(rapid.Float32Range(-2, 2), 3*column.Dim, 3*column.Dim).Draw(t, "shapes")}
		v := shapes.Select(rapid.SliceOfN(rapid.IntRange(0, 2), 1, 20).Draw(t, "beats"))
		record, n, round := labels.Record{Vectors: v, Masters: []int{0}}, v.Len(), rapid.IntRange(3, 21).Draw(t, "round")
		p := labels.NewAdaptive(record)
		var answers []labels.Answer
		given := map[int]ecg.Label{}
		for s := p.Spread(nil); len(answers) < n; {
			questions := p.Next(answers, round)
			if len(questions) != min(round, n-len(answers)) {
				t.Fatalf("%d questions with %d of %d beats answered", len(questions), len(answers), n)
			}
			for _, q := range questions {
				if given[q.Beat] != 0 || q.Beats < 1 || q.Guess != s.Labels[q.Beat] {
					t.Fatalf("asked %+v about a beat labelled %v and answered %v", q, s.Labels[q.Beat], given[q.Beat])
				}
				given[q.Beat] = rapid.SampledFrom([]ecg.Label{'N', 'L', 'A', 'V', 'F', '/', 'X'}).Draw(t, "label")
				answers = append(answers, labels.Answer{Beat: q.Beat, Label: given[q.Beat]})
			}
			s = p.Spread(answers)
			for beat, master := range s.Masters {
				c := s.Confidence[beat]
				if s.Labels[beat] == 0 || s.Labels[beat] != given[int(master)] || !(c >= 0 && c <= 1) || given[beat] != 0 && (int(master) != beat || c != 1) {
					t.Fatalf("beat %d has label %v from beat %d, with confidence %v", beat, s.Labels[beat], master, c)
				}
			}
			backwards := slices.Clone(answers)
			slices.Reverse(backwards)
			if fresh := labels.NewAdaptive(record); !reflect.DeepEqual(fresh.Spread(backwards), s) || !slices.Equal(fresh.Next(backwards, 2), p.Next(answers, 2)) {
				t.Fatal("the order of the answers, or an earlier call, changes the result")
			}
		}
		if s := p.Spread(answers); s.ErrorsLeft != 0 || len(p.Next(answers, 1)) != 0 {
			t.Fatalf("with every beat answered, %v errors are left", s.ErrorsLeft)
		}
	})
}

func TestAdaptiveStartsWithTheMasters(t *testing.T) {
	spec := synth.Typical(1, 120)
	r := describe(t, spec.Reader(), spec.Beats)
	r.Masters, r.Suggestions = []int{3, 50, 90}, slices.Repeat([]ecg.Suggestion{{0, 1}}, len(spec.Beats))
	p, beats := labels.NewAdaptive(r), 0
	for _, q := range p.Next(nil, 3) {
		if beats += q.Beats; !slices.Contains(r.Masters, q.Beat) || q.Guess != 'S' {
			t.Errorf("asked %+v", q)
		}
	}
	if s := p.Spread(nil); beats != len(spec.Beats) || !math.IsNaN(s.ErrorsLeft) || s.Labels[0] != 0 {
		t.Errorf("the masters stand for %d of %d beats, with %v errors left", beats, len(spec.Beats), s.ErrorsLeft)
	}
}

// The priors expect a normal dominant beat, and know little of Q and X. The
// expert must be able to overrule them.
func TestAdaptiveFollowsTheExpert(t *testing.T) {
	swap := func(pairs string) func(int, ecg.Label) ecg.Label {
		return func(_ int, l ecg.Label) ecg.Label {
			for i := 0; i < len(pairs); i += 2 {
				if pairs[i] == byte(l) {
					return ecg.Label(pairs[i+1])
				}
			}
			return l
		}
	}
	episode := func(label ecg.Label) func(int, ecg.Label) ecg.Label {
		return func(i int, l ecg.Label) ecg.Label {
			if l == 'N' && i > 300 && i < 550 {
				return label
			}
			return l
		}
	}
	for name, c := range map[string]struct {
		shapes, answers func(int, ecg.Label) ecg.Label
	}{
		"as drawn":                    {swap(""), swap("")},
		"paced":                       {swap("N/AN"), swap("")},
		"mostly ventricular":          {swap("NVVNAN"), swap("")},
		"mostly supraventricular":     {swap("NAAN"), swap("")},
		"a shape that is an artefact": {swap(""), swap("VX")},
		"an episode of block":         {episode('L'), swap("")},
		"an episode of pacing":        {episode('/'), swap("")},
		"a slow ventricular run":      {episode('V'), swap("")},
	} {
		spec := synth.Rhythm{Seconds: 700, PerMinute: 72, S: 0.04, V: 0.06}.Spec(2, 128)
		spec.Beats = relabel(spec.Beats, c.shapes)
		truth, p := relabel(spec.Beats, c.answers), labels.NewAdaptive(describe(t, spec.Reader(), spec.Beats))
		for _, round := range []int{5, 30} {
			if n := wrong(p.Spread(answerInRounds(p, truth, 30, round)), truth, ecg.Label.String); n > len(truth)/50 {
				t.Errorf("%s, in rounds of %d: %d of %d symbols are wrong", name, round, n, len(truth))
			}
		}
	}
}

func TestAdaptiveSurvivesBadLeadsAndJitter(t *testing.T) {
	spec := synth.Typical(3, 900)
	for name, spoil := range map[string]func(i int, x float32) float32{
		"flat":    func(int, float32) float32 { return 0 },
		"missing": func(int, float32) float32 { return float32(math.NaN()) },
		"noisy":   func(i int, x float32) float32 { return x + float32(uint32(i*i)*0x9e3779b9>>24)/32 - 4 },
	} {
		leads, _ := ecg.ReadAll(spec.Reader())
		for i := len(leads[0]) / 3; i < 2*len(leads[0])/3; i++ {
			leads[0][i] = spoil(i, leads[0][i])
		}
		jittered := slices.Clone(spec.Beats)
		for i := range jittered {
			jittered[i].Sample += int64(i*i%11 - 5) // up to 20 ms
		}
		p := labels.NewAdaptive(describe(t, ecg.NewReader(spec.Reader().Recording(), leads), jittered))
		if n := wrong(p.Spread(answerInRounds(p, spec.Beats, 30, 5)), spec.Beats, ecg.Label.Class); n > 6 {
			t.Errorf("with a lead %s for a third of the time, %d beats are wrong", name, n)
		}
	}
}

func TestAdaptiveOnALongRecord(t *testing.T) {
	// More beats than a round looks at, and in the end more labels than a model keeps.
	spec := synth.Rhythm{Seconds: 3 * 3600, PerMinute: 72, S: 0.02, V: 0.05, F: 0.005}.Spec(4, 100).Plant(3)
	p := labels.NewAdaptive(describe(t, spec.Reader(), spec.Beats))
	answers := answerInRounds(p, spec.Beats, 40, 5)
	if !slices.ContainsFunc(answers, func(a labels.Answer) bool { return slices.Contains(spec.Rare, a.Beat) }) {
		t.Error("the rare shape was never asked about")
	}
	few := p.Spread(answers)
	for _, q := range p.Next(answers, 400) {
		answers = append(answers, labels.Answer{Beat: q.Beat, Label: spec.Beats[q.Beat].Label})
	}
	many := p.Spread(answers)
	if a, b := wrong(few, spec.Beats, ecg.Label.Class), wrong(many, spec.Beats, ecg.Label.Class); a > 13 || b > a || many.ErrorsLeft >= few.ErrorsLeft {
		t.Errorf("40 labels leave %d errors (%.1f estimated), and 440 leave %d (%.1f)", a, few.ErrorsLeft, b, many.ErrorsLeft)
	}
}

func TestAdaptiveTakesOtherVectors(t *testing.T) {
	r := labels.Record{Vectors: ecg.Vectors{Dim: 1, Data: []float32{0, 1, 9}}, Masters: []int{0}}
	p, answers := labels.NewAdaptive(r), []labels.Answer{{Beat: 0, Label: 'N'}}
	if q := p.Next(answers, 1); q[0].Beat != 2 || p.Spread(answers).Labels[1] != 'N' {
		t.Errorf("asked %+v", q)
	}
}
