package classify_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/internal/study/synth"
	"github.com/keybeat/keybeat/pkg/classify"
	"github.com/keybeat/keybeat/pkg/ecg"
)

func (p patient) measure() *classify.ChazalFeatures {
	f := classify.NewChazalFeatures(p.recording(), p.Timeline())
	p.cut(f.Add)
	return f
}

func (p patient) classes() (classes []ecg.Class) {
	for _, b := range p.Beats {
		classes = append(classes, b.Label.Class())
	}
	return classes
}

func (p patient) stream(m *classify.Chazal, rec ecg.Recording) ([]ecg.Suggestion, []string) {
	c, warnings := m.NewClassifier(rec, p.Timeline())
	p.cut(c.Add)
	return c.Suggestions(), warnings
}

func fitChazal(f *classify.ChazalFeatures, c classify.Configuration, parts ...[]ecg.Class) *classify.Chazal {
	var summaries []classify.ChazalSummary
	for _, classes := range parts {
		summaries = append(summaries, rt.Must(f.Summarise(c, classes)))
	}
	return rt.Must(classify.ParseChazal(rt.Must(rt.Must(classify.FitChazal(summaries, "")).Encode())))
}

func alike(a, b ecg.Suggestion) bool {
	return slices.EqualFunc(a[:], b[:], func(x, y float32) bool { return math.Abs(float64(x-y)) < 0.01 })
}

func TestEveryConfigurationLearnsAndStreams(t *testing.T) {
	p := newPatient(ectopy.Spec(1, 250))
	f := p.measure()
	for c := classify.Configuration(1); c <= 12; c++ {
		model := fitChazal(f, c, p.classes())
		streamed, warnings := p.stream(model, p.recording())
		if !slices.Equal(streamed, model.Classify(f)) || warnings != nil {
			t.Errorf("%v: streaming differs from the tables, or warns: %v", c, warnings)
		}
		if s := p.score(streamed); s.Accuracy() < 0.95 || s.Called(ecg.F)+s.Called(ecg.Q) > 0 {
			t.Errorf("%v: %v", c, s.Counts)
		}
		if rt.Must(classify.ParseConfiguration(strings.ToLower(c.String()))) != c {
			t.Errorf("%v does not parse to itself", c)
		}
	}
}

// noisy gives posteriors between 0 and 1, where a wrong formula shows.
func noisy() patient {
	spec := synth.Typical(2, 300)
	p := newPatient(spec)
	p.Beats = slices.Clone(p.Beats)
	for i := range p.Beats {
		if i%5 == 0 {
			p.Beats[i].Label = ecg.Label("SVFQ"[i/5%4])
		}
	}
	return p
}

func TestTwoLeadsMultiplyTheirPosteriors(t *testing.T) {
	p := noisy()
	f := p.measure()
	a, b := fitChazal(f, 2, p.classes()).Classify(f), fitChazal(f, 6, p.classes()).Classify(f)
	for beat, got := range fitChazal(f, 10, p.classes()).Classify(f) {
		var want ecg.Suggestion
		var total float32
		for k := range want {
			total += a[beat][k] * b[beat][k]
		}
		for k := range want {
			want[k] = a[beat][k] * b[beat][k] / total
		}
		if !alike(got, want) {
			t.Fatalf("beat %d: %v, want %v", beat, got, want)
		}
	}
}

func TestClassesOfTheSameBeatsGetThePapersPriors(t *testing.T) {
	p := newPatient(synth.Typical(1, 60))
	f := p.measure()
	var parts [][]ecg.Class
	for _, class := range []ecg.Class{ecg.N, ecg.N, ecg.N, ecg.S, ecg.V, ecg.F, ecg.Q} {
		parts = append(parts, slices.Repeat([]ecg.Class{class}, len(p.Beats)))
	}
	if got := fitChazal(f, 1, parts...).Classify(f)[7]; !alike(got, ecg.Suggestion{10.0 / 41, 10.0 / 41, 10.0 / 41, 10.0 / 41, 1.0 / 41}) {
		t.Errorf("got %v", got)
	}
}

func TestSummariesOfPartsAddUp(t *testing.T) {
	p := noisy()
	f, first, second := p.measure(), p.classes(), p.classes()
	clear(first[100:])
	clear(second[:100])
	if !slices.EqualFunc(fitChazal(f, 9, first, second).Classify(f), fitChazal(f, 9, p.classes()).Classify(f), alike) {
		t.Error("two parts give another model than the whole")
	}
}

func TestOneLeadFallsBackToConfigurationI(t *testing.T) {
	p := noisy()
	f := p.measure()
	nine, want := fitChazal(f, 9, p.classes()), fitChazal(f, 1, p.classes()).Classify(f)
	p.signal = p.signal[:1]
	got, warnings := p.stream(nine, p.recording())
	if !slices.Equal(got, want) || len(warnings) != 1 || !strings.Contains(warnings[0], "configuration I instead of IX") {
		t.Errorf("the suggestions differ from those of I, or the warnings are %q", warnings)
	}
	if _, err := p.measure().Summarise(9, p.classes()); err == nil {
		t.Error("IX was trained on one lead")
	}
}

func TestOnlyUnscaledSetsNeedAGain(t *testing.T) {
	p := noisy()
	f, rec := p.measure(), p.recording()
	nine, ten := fitChazal(f, 9, p.classes()), fitChazal(f, 10, p.classes())
	rec.Leads[0].Calibrated, p.signal[0] = false, scaled(p.signal[0], 256)
	if got, warnings := p.stream(ten, rec); !slices.EqualFunc(got, ten.Classify(f), alike) || warnings != nil {
		t.Errorf("X depends on the gain, or warns: %v", warnings)
	}
	if _, warnings := p.stream(nine, rec); len(warnings) != 1 {
		t.Errorf("IX warns %q", warnings)
	}
}

func TestLeadsAAndBAreFoundByName(t *testing.T) {
	p := noisy()
	want, _ := p.stream(classify.DefaultChazal(), p.recording())
	p.signal = [][]float32{p.signal[1], scaled(p.signal[0], -3), p.signal[0]}
	rec := p.recording()
	rec.Leads[0].Name, rec.Leads[2].Name = "ECG V1", "ii"
	if got, _ := p.stream(classify.DefaultChazal(), rec); !slices.Equal(got, want) {
		t.Error("other leads were used than II and V1")
	}
}

func FuzzParseChazal(f *testing.F) {
	features := newPatient(synth.Typical(1, 5)).measure()
	f.Add(rt.Must(classify.DefaultChazal().Encode()))
	f.Fuzz(func(t *testing.T, data []byte) {
		if m, err := classify.ParseChazal(data); err == nil {
			checkProbabilities(t, m.Classify(features)[0])
		}
	})
}
