package classify_test

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/keybeat/keybeat/internal/study/synth"
	"github.com/keybeat/keybeat/pkg/classify"
	"github.com/keybeat/keybeat/pkg/dsp"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/realign"
	"github.com/keybeat/keybeat/pkg/score"
)

func buildLibrary(t *testing.T, o classify.LibraryOptions, specs ...synth.Spec) (*classify.Library, []byte) {
	t.Helper()
	b, err := classify.NewLibraryBuilder(o)
	if err != nil {
		t.Fatal(err)
	}
	for _, spec := range specs {
		timeline := spec.Timeline()
		add := func(beat int, w dsp.Window) { b.Add(w, timeline, beat, spec.Beats[beat].Label) }
		if err := dsp.Cut(dsp.Clean(spec.Reader()), timeline.Beats, add); err != nil {
			t.Fatal(err)
		}
	}
	library, err := b.Library()
	if err != nil {
		t.Fatal(err)
	}
	file, err := library.Encode()
	if err != nil {
		t.Fatal(err)
	}
	return library, file
}

func consultLibrary(t *testing.T, library *classify.Library, spec synth.Spec) []ecg.Suggestion {
	t.Helper()
	knn := classify.NewKNN(library, spec.Timeline())
	if err := dsp.Cut(dsp.Clean(spec.Reader()), spec.Timeline().Beats, knn.Add); err != nil {
		t.Fatal(err)
	}
	return knn.Suggestions()
}

func TestKNNKnowsThePatientAtAnotherRate(t *testing.T) {
	rhythm := synth.Rhythm{Seconds: 200, PerMinute: 70, V: 0.2}
	past, present := rhythm.Spec(1, 250), rhythm.Spec(1, 500)
	present.Beats = rhythm.Beats(2, 500)
	for _, method := range []realign.Method{realign.Linear, realign.Spline, realign.Trace, realign.DTW} {
		library, file := buildLibrary(t, classify.LibraryOptions{Method: method, Credit: `synthetic [[1]] "beats"`}, past)
		suggestions := consultLibrary(t, library, present)
		var c score.Confusion
		for beat, s := range suggestions {
			class, _ := s.Best()
			c.Add(present.Beats[beat].Label.Class(), class)
		}
		if !(c.Sensitivity(ecg.N) > 0.9 && c.Sensitivity(ecg.V) > 0.9) {
			t.Errorf("%s: sensitivity N %v, V %v", method, c.Sensitivity(ecg.N), c.Sensitivity(ecg.V))
		}
		read, err := classify.ParseLibrary(file)
		if err != nil {
			t.Fatal(err)
		}
		if !slices.Equal(consultLibrary(t, read, present), suggestions) {
			t.Errorf("%s: the file suggests otherwise", method)
		}
	}
}

func TestLibraryIsCappedWhateverTheOrder(t *testing.T) {
	a, b := synth.Typical(1, 300), synth.Typical(2, 300)
	o := classify.LibraryOptions{Beats: 60}
	library, file := buildLibrary(t, o, a, b)
	if _, reversed := buildLibrary(t, o, b, a); !bytes.Equal(file, reversed) {
		t.Error("the order of the records changes the library")
	}
	total := 0
	for _, class := range ecg.BeatClasses() {
		total += library.Count(class)
	}
	if total != o.Beats || library.Count(ecg.F) == 0 || library.Count(ecg.N) <= library.Count(ecg.V) {
		t.Errorf("%d beats: N %d, V %d, F %d", total, library.Count(ecg.N), library.Count(ecg.V), library.Count(ecg.F))
	}
}

func TestLibraryKeepsARepeatedBeatOnce(t *testing.T) {
	spec := synth.Typical(1, 30)
	once, _ := buildLibrary(t, classify.LibraryOptions{}, spec)
	twice, _ := buildLibrary(t, classify.LibraryOptions{}, spec, spec)
	if once.Count(ecg.N) == 0 || twice.Count(ecg.N) != once.Count(ecg.N) {
		t.Errorf("%d N beats from one copy and %d from two", once.Count(ecg.N), twice.Count(ecg.N))
	}
}

func TestLibraryBuilderRefuses(t *testing.T) {
	for _, o := range []classify.LibraryOptions{{Method: "cubic"}, {Beats: 2}, {Beats: -1}, {Beats: classify.MaxLibraryBeats + 1}} {
		if _, err := classify.NewLibraryBuilder(o); err == nil {
			t.Errorf("%+v: no error", o)
		}
	}
	b, err := classify.NewLibraryBuilder(classify.LibraryOptions{})
	if err != nil {
		t.Fatal(err)
	}
	timeline := ecg.Timeline{Hz: 100, Beats: []int64{0}}
	w := dsp.Window{Hz: 100, Centre: 200, Leads: [][]float32{make([]float32, 401)}}
	b.Add(w, timeline, 0, 'N') // flat
	w.Leads[0][200] = 1
	for _, label := range []ecg.Label{0, 'X', 'L', '/'} {
		b.Add(w, timeline, 0, label)
	}
	if _, err := b.Library(); err == nil || !strings.Contains(err.Error(), "there are 2") {
		t.Errorf("got %v", err)
	}
}

// firstLibrary is a file of format version 1, which every release must read.
const firstLibrary = `{"kind":"knn","format_version":1,"realignment":"dtw","classes":"NVV","shapes":[
[0,0,90,0,0,9,0,0,0],
[0,0,-90,0,0,9,0,0,0,0],
[0,0,-80,0,0,9,0,0,1]]}`

func TestParseLibraryNamesTheFault(t *testing.T) {
	for _, c := range []struct{ from, to, want string }{
		{`:1,`, `:2,`, "upgrade Keybeat"},
		{`"knn"`, `"auto"`, `"auto"`},
		{`"dtw"`, `"cubic"`, "unknown realignment"},
		{`"dtw"`, `"linear"`, "beat 1 has 9 values"},
		{`NVV`, `NV`, "2 classes for 3 beats"},
		{`NVV`, `NLV`, "beat 2 has the class"},
		{`NVV`, `NVX`, "beat 3 has the class"},
		{"\n[0,0,90,0,0,9,0,0,0],", "", "it has 2 beats"},
		{`-80`, `-80000`, "damaged"},
		{`]]}`, `]`, "damaged"},
	} {
		_, err := classify.ParseLibrary([]byte(strings.Replace(firstLibrary, c.from, c.to, 1)))
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s for %s: got %v, want %q", c.to, c.from, err, c.want)
		}
	}
}

func TestTwoNeighboursOutvoteOne(t *testing.T) {
	library, err := classify.ParseLibrary([]byte("\ufeff" + strings.ReplaceAll(firstLibrary, "\n", "\r\n")))
	if err != nil {
		t.Fatal(err)
	}
	for beat, s := range consultLibrary(t, library, synth.Typical(1, 20)) {
		if class, share := s.Best(); class != ecg.V || share < 0.65 || share > 0.68 {
			t.Fatalf("beat %d: %v", beat, s)
		}
	}
}

func FuzzParseLibrary(f *testing.F) {
	f.Add([]byte(firstLibrary))
	f.Fuzz(func(t *testing.T, data []byte) {
		library, err := classify.ParseLibrary(data)
		if err != nil {
			return
		}
		knn := classify.NewKNN(library, ecg.Timeline{Hz: 1, Beats: []int64{0}})
		knn.Add(0, dsp.Window{Hz: 1, Centre: 2, Leads: [][]float32{{0, 0, 1, 0, 0}}})
		if _, share := knn.Suggestions()[0].Best(); share < 1.0/3 {
			t.Errorf("the votes are %v", knn.Suggestions()[0])
		}
	})
}

func ExampleDefaultLibrary() {
	library := classify.DefaultLibrary()
	beats := 0
	for _, class := range ecg.BeatClasses() {
		beats += library.Count(class)
	}
	fmt.Println(beats)
	// Output: 2500
}
