package classify_test

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"math"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/internal/study/synth"
	"github.com/keybeat/keybeat/pkg/classify"
	"github.com/keybeat/keybeat/pkg/dsp"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/internal/beat/beattest"
)

func (p patient) classify(m *classify.Network) ([]ecg.Suggestion, []float32) {
	visit, suggestions, artefacts := m.Classify(p.Timeline(), len(p.signal))
	p.cut(visit)
	return suggestions, artefacts
}

func (p patient) networkExample(as func(ecg.Class) ecg.Class) *classify.NetworkExample {
	e, visit := classify.NewNetworkExample(p.Timeline(), len(p.signal), func(beat int) []ecg.Class { return []ecg.Class{as(p.Beats[beat].Label.Class())} })
	p.cut(visit)
	return e
}

func TestNetworkFindsEctopyWithAnyRecorder(t *testing.T) {
	for name, p := range recorders() {
		suggestions, artefacts := p.classify(classify.DefaultNetwork())
		if c := p.score(suggestions); !(c.F1(ecg.V) > 0.9 && c.F1(ecg.S) > 0.8 && slices.Max(artefacts) < 0.5) {
			t.Errorf("%s: F1 is %v for V and %v for S, and X has up to %v: %v", name, c.F1(ecg.V), c.F1(ecg.S), slices.Max(artefacts), c.Counts)
		}
	}
}

func TestNetworkIgnoresGainPolarityAndLeadOrder(t *testing.T) {
	p := newPatient(ectopy.Spec(4, 250))
	want, _ := p.classify(classify.DefaultNetwork())
	p.signal = [][]float32{scaled(p.signal[1], -1024), scaled(p.signal[0], 1.0/1024)}
	got, _ := p.classify(classify.DefaultNetwork())
	for beat := range got {
		if !slices.EqualFunc(got[beat][:], want[beat][:], func(a, b float32) bool { return math.Abs(float64(a-b)) < 0.02 }) {
			t.Fatalf("beat %d: %v, and before %v", beat, got[beat], want[beat])
		}
	}
}

func TestNetworkTellsAJoltFromABeat(t *testing.T) {
	p := newPatient(synth.Rhythm{Seconds: 200, PerMinute: 60}.Spec(5, 250))
	var jolts []int
	for i := 20; i < len(p.Beats)-1; i += 25 {
		at := (p.Beats[i-1].Sample*2 + p.Beats[i].Sample*3) / 5
		for k := range 150 { // an electrode's potential steps, and recovers
			p.signal[0][int(at)+k-4] += float32(min(float64(k)/8, 1) * math.Exp(-float64(k)/30))
		}
		p.Beats, jolts = slices.Insert(p.Beats, i, ecg.Beat{Sample: at}), append(jolts, i)
	}
	_, artefacts := p.classify(classify.DefaultNetwork())
	for beat, chance := range artefacts {
		if chance > 0.5 != slices.Contains(jolts, beat) {
			t.Errorf("beat %d is an artefact with chance %v; the jolts are %v", beat, chance, jolts)
		}
	}
}

func TestFitNetworkLearnsAndSurvivesItsFile(t *testing.T) {
	// Swapped labels show that the examples, and no prior, decide the answers.
	swap := func(c ecg.Class) ecg.Class {
		return map[ecg.Class]ecg.Class{ecg.N: ecg.N, ecg.S: ecg.V, ecg.V: ecg.S}[c]
	}
	examples, p := []*classify.NetworkExample{newPatient(ectopy.Spec(1, 250)).networkExample(swap)}, newPatient(ectopy.Spec(2, 250))
	before := rt.Must(classify.DefaultNetwork().Encode())
	for _, plan := range []classify.NetworkPlan{{Nets: 1, Steps: 100, Credit: `a "quoted" [credit]`}, {Start: classify.DefaultNetwork(), Steps: 100}} {
		model := rt.Must(classify.FitNetwork(t.Context(), examples, plan))
		file := rt.Must(model.Encode())
		read := rt.Must(classify.ParseNetwork(file))
		suggestions, _ := p.classify(read)
		if same, _ := p.classify(model); !slices.Equal(suggestions, same) || !bytes.Equal(file, rt.Must(read.Encode())) {
			t.Error("the file does not give the model back")
		}
		if c := p.score(suggestions); c.Counts[ecg.V][ecg.S] < c.Reference(ecg.V)*8/10 {
			t.Errorf("the V beats were called %v", c.Counts[ecg.V])
		}
	}
	if !bytes.Equal(before, rt.Must(classify.DefaultNetwork().Encode())) {
		t.Error("training has changed the model that it started from")
	}
}

func TestFitNetworkRefuses(t *testing.T) {
	good := newPatient(synth.Typical(1, 10)).networkExample(func(c ecg.Class) ecg.Class { return c })
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	plan := classify.NetworkPlan{Nets: 1, Steps: 1}
	for name, c := range map[string]struct {
		ctx     context.Context
		example *classify.NetworkExample
		plan    classify.NetworkPlan
	}{
		"no beats":  {t.Context(), &classify.NetworkExample{Weight: 1}, plan},
		"no weight": {t.Context(), &classify.NetworkExample{}, plan},
		"no nets":   {t.Context(), good, classify.NetworkPlan{Steps: 1}},
		"no steps":  {t.Context(), good, classify.NetworkPlan{Nets: 1}},
		"cancelled": {cancelled, good, plan},
	} {
		if _, err := classify.FitNetwork(c.ctx, []*classify.NetworkExample{c.example}, c.plan); err == nil {
			t.Errorf("%s: no error", name)
		}
	}
}

// tinyNetwork returns the file of a model that has learnt a little from an exact signal.
func tinyNetwork(t testing.TB) []byte {
	r := beattest.New(200, 2, 100)
	e, visit := classify.NewNetworkExample(r.Timeline, 2, func(beat int) []ecg.Class { return []ecg.Class{ecg.N + ecg.Class(beat%6)} })
	r.Cut(t, visit)
	return rt.Must(rt.Must(classify.FitNetwork(t.Context(), []*classify.NetworkExample{e}, classify.NetworkPlan{Nets: 2, Steps: 2})).Encode())
}

// This digest may change with the training, but never with the processor.
func TestFitNetworkGivesTheSameBits(t *testing.T) {
	if got := fmt.Sprintf("%.8x", sha256.Sum256(tinyNetwork(t))); got != "a5b9f64fae9e9673" {
		t.Errorf("the digest is %s", got)
	}
}

// Users' model files rely on every input and on the net's arithmetic. The file is one that
// version 2 wrote: never rewrite it, nor change these digests.
func TestAModelOfVersion2GivesTheSameBits(t *testing.T) {
	m := rt.Must(classify.ParseNetwork(rt.Must(os.ReadFile("testdata/network-v2.json"))))
	beattest.CheckDigests(t, map[string]string{
		"a flat lead and a huge artefact": "dd4f99f7c7f2bb6d",
		"a lead off":                      "80f6f643f35f8007",
		"gaps":                            "d0ad57352afd53d7",
		"mostly ventricular":              "4322b20cf5f16ee8",
		"one beat":                        "10c229fb68ada1b0",
		"one lead":                        "4ff240cb7f47759f",
		"one noisy lead":                  "69e064610e28baee",
		"twelve leads, three bad":         "13aca71881b2a7da",
		"twenty leads":                    "f7da65c2a592fea4",
		"two beats":                       "5d74db3546123542",
		"two hours":                       "c40ca7c747101cd1",
		"two leads":                       "f488c0b8689a647d",
	}, func(t *testing.T, r beattest.Record) []float32 {
		visit, suggestions, chances := m.Classify(r.Timeline, len(r.Signal))
		r.Cut(t, visit)
		for _, s := range suggestions {
			chances = append(chances, s[:]...)
		}
		return chances
	})
}

func TestParseNetworkNamesTheFault(t *testing.T) {
	file := string(tinyNetwork(t))
	for _, c := range []struct{ from, to, want string }{
		{`:2,`, `:3,`, "upgrade Keybeat"},
		{`"auto"`, `"knn"`, "change --suggest"},
		{`"nets"`, `"networks"`, "0 networks"},
		{`"scales":\[`, `"scales":[1,`, "do not fit"},
		{`"step":[^,]*`, `"step":1e30`, "do not fit"},
		{`"weights":"....`, `"weights":"`, "do not fit"},
		{`}]]}`, ``, "damaged"},
	} {
		if _, err := classify.ParseNetwork([]byte(regexp.MustCompile(c.from).ReplaceAllLiteralString(file, c.to))); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s for %s: got %v, want %q", c.to, c.from, err, c.want)
		}
	}
	if _, err := classify.ParseNetwork([]byte(smallAuto())); !errors.Is(err, classify.ErrAutoVersion1) {
		t.Errorf("a model of version 1: %v", err)
	}
}

func FuzzParseNetwork(f *testing.F) {
	p := newPatient(synth.Typical(1, 5))
	f.Add(tinyNetwork(f))
	f.Fuzz(func(t *testing.T, data []byte) {
		if m, err := classify.ParseNetwork(data); err == nil {
			suggestions, _ := p.classify(m)
			checkProbabilities(t, suggestions[0])
		}
	})
}

func ExampleNetwork_Classify() {
	record := synth.Rhythm{Seconds: 60, PerMinute: 60}.Spec(1, 250) // sinus rhythm
	t := record.Timeline()
	visit, suggestions, _ := classify.DefaultNetwork().Classify(t, record.Leads)
	err := dsp.Cut(dsp.Clean(record.Reader()), t.Beats, visit)
	class, _ := suggestions[10].Best()
	fmt.Println(class, err)
	// Output: N <nil>
}
