package labels_test

import (
	"math"
	"reflect"
	"slices"
	"testing"

	"pgregory.net/rapid"

	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/internal/study/synth"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/features"
	"github.com/keybeat/keybeat/pkg/internal/beat/beattest"
	"github.com/keybeat/keybeat/pkg/labels"
)

// suggestion gives a class this chance, and shares the rest among the others.
func suggestion(class ecg.Class, chance float32) ecg.Suggestion {
	s := ecg.Suggestion(slices.Repeat([]float32{(1 - chance) / 4}, 5))
	s[class-ecg.N] = chance
	return s
}

// suggesting returns the record of a synthetic patient, with suggestions of these beats' classes.
func suggesting(t testing.TB, spec synth.Spec, suggested []ecg.Beat) labels.Record {
	r := describe(t, spec.Reader(), spec.Beats)
	for _, b := range suggested {
		r.Suggestions, r.Artefacts = append(r.Suggestions, suggestion(b.Label.Class(), 0.99)), append(r.Artefacts, 1e-4)
	}
	return r
}

var anyLabel = rapid.SampledFrom([]ecg.Label{'N', 'L', 'A', 'V', 'F', '/', 'Q', 'X'})

func TestWithNoAnswerTheRefinerGivesTheSuggestions(t *testing.T) {
	spec := synth.Typical(1, 60)
	r := suggesting(t, spec, spec.Beats)
	r.Suggestions[3], r.Suggestions[4], r.Artefacts[5] = suggestion(ecg.Q, 0.6), suggestion(ecg.F, 0.3), 0.7
	s, doubt := rt.Must(labels.NewRefiner(r)).Spread(nil), 0.0
	for beat, label := range s.Labels {
		want, chance := r.Suggested(beat)
		if doubt += float64(1 - chance); label != want || math.Abs(float64(s.Confidence[beat]-chance)) > 1e-4 {
			t.Errorf("beat %d is %v with %v, and was suggested as %v with %v", beat, label, s.Confidence[beat], want, chance)
		}
	}
	if s.Labels[3] != '/' || s.Labels[5] != 'X' || math.Abs(s.ErrorsLeft-doubt) > 0.01 {
		t.Errorf("the labels start %v, with %v errors left for a doubt of %v", s.Labels[:6], s.ErrorsLeft, doubt)
	}
}

func TestNoSingleLabelChangesASureSuggestionOfAnotherBeat(t *testing.T) {
	spec := synth.Typical(2, 200)
	p := rt.Must(labels.NewRefiner(suggesting(t, spec, spec.Beats)))
	rapid.Check(t, func(t *rapid.T) {
		a := labels.Answer{Beat: rapid.IntRange(0, len(spec.Beats)-1).Draw(t, "beat"), Label: anyLabel.Draw(t, "label")}
		s := p.Spread([]labels.Answer{a})
		if changed := wrong(s, spec.Beats, ecg.Label.Class); s.Labels[a.Beat] != a.Label || changed > 1 {
			t.Fatalf("the beat is %v, and %d beats have changed class", s.Labels[a.Beat], changed)
		}
	})
}

func TestTrueLabelsInAnyOrderKeepEveryClass(t *testing.T) {
	spec := synth.Typical(3, 200)
	p := rt.Must(labels.NewRefiner(suggesting(t, spec, spec.Beats)))
	rapid.Check(t, func(t *rapid.T) {
		var answers []labels.Answer
		for _, beat := range rapid.SliceOfNDistinct(rapid.IntRange(0, len(spec.Beats)-1), 1, 12, rapid.ID).Draw(t, "beats") {
			answers = append(answers, labels.Answer{Beat: beat, Label: spec.Beats[beat].Label})
		}
		s := p.Spread(answers)
		if n := wrong(s, spec.Beats, ecg.Label.Class); n > 0 || !reflect.DeepEqual(s, p.Spread(rapid.Permutation(answers).Draw(t, "order"))) {
			t.Fatalf("%d beats are wrong, or the order matters", n)
		}
	})
}

func TestArtefactLabelsNeverTakePlainBeats(t *testing.T) {
	spec := synth.Typical(4, 200)
	var answers []labels.Answer
	for beat := 0; beat < len(spec.Beats); beat += 8 {
		answers = append(answers, labels.Answer{Beat: beat, Label: 'X'})
	}
	if n := wrong(rt.Must(labels.NewRefiner(suggesting(t, spec, spec.Beats))).Spread(answers), spec.Beats, ecg.Label.Class); n != len(answers) {
		t.Errorf("%d labels have changed %d beats", len(answers), n)
	}
}

func TestLabelsOverturnASureSuggestionThatIsWrongThroughout(t *testing.T) {
	spec := synth.Rhythm{Seconds: 400, PerMinute: 72, V: 0.15}.Spec(5, 250)
	r := suggesting(t, spec, relabel(spec.Beats, func(_ int, l ecg.Label) ecg.Label { return map[ecg.Label]ecg.Label{'N': 'N', 'V': 'S'}[l] }))
	p := rt.Must(labels.NewRefiner(r))
	if before, after := wrong(p.Spread(nil), spec.Beats, ecg.Label.Class), wrong(p.Spread(answerInRounds(p, spec.Beats, 20, 5)), spec.Beats, ecg.Label.Class); before < 50 || after > 2 {
		t.Errorf("%d beats were wrong, and %d are after 20 labels", before, after)
	}
}

func TestWithoutSuggestionsThereIsNoLabelUntilTheFirstAnswer(t *testing.T) {
	spec := synth.Rhythm{Seconds: 200, PerMinute: 72, V: 0.1}.Spec(6, 250)
	p := rt.Must(labels.NewRefiner(describe(t, spec.Reader(), spec.Beats)))
	if s := p.Spread(nil); slices.Max(s.Labels) != 0 || s.Confidence != nil || !math.IsNaN(s.ErrorsLeft) || p.Next(nil, 1)[0].Guess != 0 {
		t.Errorf("with no answer: %+v", s)
	}
	first := slices.IndexFunc(spec.Beats, func(b ecg.Beat) bool { return b.Label == 'V' })
	if n := wrong(p.Spread([]labels.Answer{{Beat: first, Label: 'V'}}), spec.Beats, ecg.Label.Class); n > len(spec.Beats)/10 {
		t.Errorf("one V label leaves %d of %d beats wrong", n, len(spec.Beats))
	}
}

// Each case has twenty doubtful singles, and one beat that is no more doubtful but decides more.
func TestTheRefinerAsksFirstAboutWhatChangesTheReport(t *testing.T) {
	const decisive = 150
	for name, edit := range map[string]func(r *labels.Record, doubtful []int){
		"a run": func(r *labels.Record, doubtful []int) {
			for _, beat := range doubtful {
				r.Suggestions[beat] = ecg.Suggestion{0.6, 0.4}
			}
			r.Suggestions[decisive-1], r.Suggestions[decisive+1] = suggestion(ecg.S, 0.999), suggestion(ecg.S, 0.999)
		},
		"a pause": func(r *labels.Record, doubtful []int) {
			for _, beat := range doubtful {
				r.Artefacts[beat] = 0.4
			}
			for beat := decisive + 1; beat < len(r.Timeline.Beats); beat++ {
				r.Timeline.Beats[beat] += 250
			}
		},
	} {
		spec := synth.Rhythm{Seconds: 300, PerMinute: 80}.Spec(7, 250)
		r, doubtful := suggesting(t, spec, spec.Beats), []int{decisive}
		for k := range 20 {
			doubtful = append(doubtful, 7+19*k)
		}
		edit(&r, doubtful)
		if q := rt.Must(labels.NewRefiner(r)).Next([]labels.Answer{{Beat: r.Masters[0], Label: 'N'}}, 1); q[0].Beat != decisive {
			t.Errorf("%s: the first question is about beat %d", name, q[0].Beat)
		}
	}
}

func TestNewRefinerRefusesListsThatDoNotFit(t *testing.T) {
	spec := synth.Typical(1, 20)
	short, narrow := suggesting(t, spec, spec.Beats[1:]), suggesting(t, spec, spec.Beats)
	narrow.Vectors = ecg.NewVectors(len(spec.Beats), 3)
	for _, r := range []labels.Record{short, narrow} {
		if _, err := labels.NewRefiner(r); err == nil {
			t.Errorf("%d suggestions and %d columns: no error", len(r.Suggestions), r.Vectors.Dim)
		}
	}
}

// Result folders that name gaussian-process-2 rely on these digests, which never change.
func TestRefinerGivesTheSameBits(t *testing.T) {
	beattest.CheckDigests(t, map[string]string{
		"a flat lead and a huge artefact": "ac5018bbc765cd62",
		"a lead off":                      "08368c7759816403",
		"gaps":                            "a4ded42d9e08be6d",
		"mostly ventricular":              "7dc9b08d985c8524",
		"one beat":                        "1b41374f36acbd00",
		"one lead":                        "21dd227632a1f6f0",
		"one noisy lead":                  "48d121047e8979d3",
		"twelve leads, three bad":         "bed97f6d746fa07b",
		"twenty leads":                    "4153b10ead540ad3",
		"two beats":                       "de413bbf7ba59c8f",
		"two hours":                       "91512a2e22ace024",
		"two leads":                       "667f24ee7b7c7bd3",
	}, func(t *testing.T, in beattest.Record) []float32 {
		e := features.NewAdaptive(in.Recording(), in.Timeline)
		in.Cut(t, e.Add)
		r := labels.Record{Timeline: in.Timeline, Vectors: e.Vectors(), Masters: []int{0}}
		var answers []labels.Answer
		for beat := range r.Vectors.Len() {
			r.Suggestions = append(r.Suggestions, suggestion(ecg.N+ecg.Class(beat*beat%5), float32(4+beat%13)/17))
			if r.Artefacts = append(r.Artefacts, float32(beat%7)/12); beat%9 == 0 && len(answers) < 12 {
				answers = append(answers, labels.Answer{Beat: beat, Label: ecg.Label("NNVASF/X"[len(answers)%8])})
			}
		}
		s := rt.Must(labels.NewRefiner(r)).Spread(answers)
		for beat, label := range s.Labels {
			s.Confidence = append(s.Confidence, float32(label), float32(s.Masters[beat]))
		}
		return s.Confidence
	})
}
