package classify_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"math"
	"slices"
	"strings"
	"testing"

	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/internal/study/synth"
	"github.com/keybeat/keybeat/pkg/classify"
	"github.com/keybeat/keybeat/pkg/dsp"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/score"
)

// A patient is a synthetic record in memory, so that a test can edit its leads.
type patient struct {
	synth.Spec
	signal [][]float32
}

func newPatient(spec synth.Spec) patient { return patient{spec, rt.Must(ecg.ReadAll(spec.Reader()))} }

func (p patient) recording() ecg.Recording {
	return ecg.Recording{Hz: p.Hz, Leads: slices.Repeat([]ecg.Lead{{Unit: "mV", Calibrated: true}}, len(p.signal))}
}

func (p patient) cut(visit func(int, dsp.Window)) {
	rt.Must(0, dsp.Cut(dsp.Clean(ecg.NewReader(p.recording(), p.signal)), p.Timeline().Beats, visit))
}

func (p patient) score(suggestions []ecg.Suggestion) (c score.Confusion) {
	for i, s := range suggestions {
		called, _ := s.Best()
		c.Add(p.Beats[i].Label.Class(), called)
	}
	return c
}

func (p patient) examples() (all []classify.AutoExample) {
	p.cut(classify.AutoFeatures(p.Timeline(), len(p.signal), func(beat int, features []float32) {
		all = append(all, classify.AutoExample{Features: slices.Clone(features), Class: p.Beats[beat].Label.Class(), Weight: 1})
	}))
	return all
}

func (p patient) suggest(m *classify.Auto) (suggestions []ecg.Suggestion) {
	for _, e := range p.examples() {
		suggestions = append(suggestions, m.Classify(e.Features))
	}
	return suggestions
}

func scaled(x []float32, gain float32) []float32 {
	out := make([]float32, len(x))
	for i, v := range x {
		out[i] = gain * v
	}
	return out
}

var ectopy = synth.Rhythm{Seconds: 400, PerMinute: 72, S: 0.06, V: 0.08}

// recorders returns one patient with ectopy, as several recorders show it.
func recorders() map[string]patient {
	recorder := func(hz float64, leads int) patient {
		spec := ectopy.Spec(3, hz)
		spec.Leads = leads
		return newPatient(spec)
	}
	loose, flat := recorder(250, 2), recorder(250, 2)
	for i := range len(loose.signal[0]) / 2 {
		loose.signal[0][i] = float32(math.NaN())
	}
	clear(flat.signal[1])
	return map[string]patient{
		"one lead at 100 Hz": recorder(100, 1), "two leads": recorder(360, 2), "twelve leads at 1000 Hz": recorder(1000, 12),
		"a lead off for half the time": loose, "a flat lead": flat,
	}
}

func TestAutoFindsEctopyWithAnyRecorder(t *testing.T) {
	for name, p := range recorders() {
		c := p.score(p.suggest(classify.DefaultAuto()))
		if !(c.F1(ecg.V) > 0.9 && c.F1(ecg.S) > 0.8) {
			t.Errorf("%s: F1 is %v for V and %v for S: %v", name, c.F1(ecg.V), c.F1(ecg.S), c.Counts)
		}
	}
}

func TestAutoIgnoresGainPolarityAndLeadOrder(t *testing.T) {
	p := newPatient(ectopy.Spec(4, 250))
	want := p.suggest(classify.DefaultAuto())
	p.signal = [][]float32{scaled(p.signal[1], -1024), scaled(p.signal[0], 1.0/1024)}
	for beat, got := range p.suggest(classify.DefaultAuto()) {
		for k := range got {
			if math.Abs(float64(got[k]-want[beat][k])) > 0.02 {
				t.Fatalf("beat %d: %v, and before %v", beat, got, want[beat])
			}
		}
	}
}

func TestPacedBeatsAreNotCalledVentricular(t *testing.T) {
	for _, run := range []int{1000, 30, 10} {
		spec, at := synth.Typical(5, 400), int64(0)
		spec.Beats = nil
		for i := 0; at < spec.Samples-500; i++ {
			// The pacemaker takes over, at 68 a minute, from a faster sinus rhythm.
			beat := ecg.Beat{Sample: at + 220, Label: '/'}
			if i%(run+20) >= run {
				beat = ecg.Beat{Sample: at + 195 + int64(i*7%15), Label: 'N'}
			}
			spec.Beats, at = append(spec.Beats, beat), beat.Sample
		}
		p := newPatient(spec)
		if c := p.score(p.suggest(classify.DefaultAuto())); c.Counts[ecg.Q][ecg.V] > c.Reference(ecg.Q)/20 {
			t.Errorf("runs of %d: the paced beats were called %v", run, c.Counts[ecg.Q])
		}
	}
}

func TestFitAutoLearnsAndSurvivesItsFile(t *testing.T) {
	// Swapped labels show that the examples, and no prior, decide the answers.
	swap := map[ecg.Class]ecg.Class{ecg.N: ecg.N, ecg.S: ecg.V, ecg.V: ecg.S}
	examples := newPatient(ectopy.Spec(1, 250)).examples()
	for i := range examples {
		examples[i].Class = swap[examples[i].Class]
	}
	model := rt.Must(classify.FitAuto(examples, `a "quoted" [credit]`))
	file := rt.Must(model.Encode())
	read := rt.Must(classify.ParseAuto(file))
	p := newPatient(ectopy.Spec(2, 250))
	suggestions := p.suggest(read)
	if !slices.Equal(suggestions, p.suggest(model)) || !bytes.Equal(file, rt.Must(read.Encode())) {
		t.Error("the file does not give the model back")
	}
	if c := p.score(suggestions); c.Counts[ecg.V][ecg.S] < c.Reference(ecg.V)*8/10 {
		t.Errorf("the V beats were called %v", c.Counts[ecg.V])
	}
}

func TestFitAutoRefuses(t *testing.T) {
	good := newPatient(synth.Typical(1, 10)).examples()[0]
	for name, examples := range map[string][]classify.AutoExample{
		"nothing":     nil,
		"one class":   {good, good},
		"no features": {good, {Class: ecg.Q, Weight: 1}},
		"no weight":   {good, {Features: good.Features, Class: ecg.Q}},
		"an artefact": {good, {Features: good.Features, Class: ecg.X, Weight: 1}},
	} {
		if _, err := classify.FitAuto(examples, ""); err == nil {
			t.Errorf("%s: no error", name)
		}
	}
}

// Users' model files rely on the meaning of each feature. If this fails, give
// the file a new format version, and keep the present features for the old one.
// The signal is exact in binary, so the digest holds on every processor.
func TestAutoFeaturesAreThoseOfFormatVersion1(t *testing.T) {
	timeline, signal := ecg.Timeline{Hz: 200, Samples: 40000}, ecg.NewBuffer(2, 40000)
	bump := func(lead, at, width, height int) {
		for i := -width; i <= width; i++ {
			signal[lead][at+i] += float32(height*(width-max(i, -i))/width) / 256
		}
	}
	for i, at := 0, 200; at < 39000; i, at = i+1, at+150+i*i%23 {
		if i%7 == 3 {
			at -= 40
			bump(0, at, 14+i%3, -300)
		} else {
			bump(0, at, 6, 250+i%9)
			bump(0, at-32, 9, 30)
		}
		bump(1, at+2, 7, -120-i%13)
		bump(1, at+55, 20, 60)
		timeline.Beats = append(timeline.Beats, int64(at))
	}
	digest := crc32.NewIEEE()
	rt.Must(0, dsp.Cut(ecg.NewReader(ecg.Recording{Hz: 200, Leads: make([]ecg.Lead, 2)}, signal), timeline.Beats,
		classify.AutoFeatures(timeline, 2, func(_ int, features []float32) { rt.Must(0, binary.Write(digest, binary.BigEndian, features)) })))
	if got := digest.Sum32(); got != 0xb5b8e7ac {
		t.Errorf("the digest is %#x", got)
	}
}

// smallAuto returns the file of a model with one layer, which always says V.
func smallAuto() string {
	zeros := "[" + strings.Repeat("0,", len(newPatient(synth.Typical(1, 5)).examples()[0].Features)-1) + "0]"
	return fmt.Sprintf(`{"kind":"auto","format_version":1,"networks":[{"means":%[1]s,"scales":%[1]s,
"layers":[{"weights":[%[1]s,%[1]s,%[1]s,%[1]s,%[1]s],"biases":[0,0,9,0,0]}]}]}`, zeros)
}

func TestParseAutoNamesTheFault(t *testing.T) {
	file := smallAuto()
	rt.Must(classify.ParseAuto([]byte(file)))
	for _, c := range []struct{ from, to, want string }{
		{`:1,`, `:2,`, "upgrade Keybeat"},
		{`"auto"`, `"knn"`, "change --suggest"},
		{`"kind"`, `"sort"`, "not a model file"},
		{`"networks"`, `"nets"`, "0 networks"},
		{`"means":[0,`, `"means":[`, "do not fit"},
		{`0,9,`, `9,`, "do not fit"},
		{`0,9,`, `0,9e30,`, "do not fit"},
		{`}]}]}`, ``, "damaged"},
	} {
		if _, err := classify.ParseAuto([]byte(strings.Replace(file, c.from, c.to, 1))); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s for %s: got %v, want %q", c.to, c.from, err, c.want)
		}
	}
}

func checkProbabilities(t *testing.T, s ecg.Suggestion) {
	t.Helper()
	if total := s[0] + s[1] + s[2] + s[3] + s[4]; !(total > 0.999 && total < 1.001) || slices.Min(s[:]) < 0 {
		t.Fatalf("%v are no probabilities", s)
	}
}

func FuzzParseAuto(f *testing.F) {
	features := newPatient(synth.Typical(1, 5)).examples()[0].Features
	f.Add([]byte(smallAuto()))
	f.Fuzz(func(t *testing.T, data []byte) {
		if m, err := classify.ParseAuto(data); err == nil {
			checkProbabilities(t, m.Classify(features))
		}
	})
}

func ExampleAutoFeatures() {
	record := synth.Rhythm{Seconds: 60, PerMinute: 60}.Spec(1, 250) // sinus rhythm
	t, model, ectopic := record.Timeline(), classify.DefaultAuto(), 0
	visit := classify.AutoFeatures(t, record.Leads, func(_ int, features []float32) {
		if class, _ := model.Classify(features).Best(); class != ecg.N {
			ectopic++
		}
	})
	err := dsp.Cut(dsp.Clean(record.Reader()), t.Beats, visit)
	fmt.Println(ectopic, err)
	// Output: 0 <nil>
}
