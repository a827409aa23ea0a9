package report

import (
	"bytes"
	"errors"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/keybeat/keybeat/internal/analysis/episode"
	"github.com/keybeat/keybeat/internal/analysis/trace"
	"github.com/keybeat/keybeat/internal/reading"
	"github.com/keybeat/keybeat/internal/reading/finding"
	"github.com/keybeat/keybeat/internal/reading/markers"
	"github.com/keybeat/keybeat/internal/study/synth"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/rhythm"
)

// input has the true labels of a synthetic recording as suggestions.
func input(t testing.TB, spec synth.Spec, edit func(*ecg.Recording)) Input {
	t.Helper()
	reader := spec.Reader()
	rec := reader.Recording()
	edit(&rec)
	leads, err := ecg.ReadAll(reader)
	var stored bytes.Buffer
	w := trace.NewWriter(&stored, rec)
	if err = errors.Join(err, w.Write(leads), w.Close()); err != nil {
		t.Fatal(err)
	}
	in := Input{Record: "r", Timeline: spec.Timeline(), ErrorsLeft: math.NaN(), Families: []reading.Family{familyOf(1, 0, len(spec.Beats))}}
	if in.Trace, err = trace.Open(bytes.NewReader(stored.Bytes()), int64(stored.Len())); err != nil {
		t.Fatal(err)
	}
	for _, b := range spec.Beats {
		in.Labels = append(in.Labels, b.Label)
	}
	return in
}

// familyOf returns a family of successive beats.
func familyOf(number, first, beats int) reading.Family {
	f := reading.Family{Number: number, Typical: first}
	for k := range beats {
		f.Beats = append(f.Beats, first+k)
	}
	return f
}

// examine adds what follows from the labels and the evidence, which may be nil.
func examine(in *Input, e *episode.Evidence) {
	found := finding.Input{Timeline: in.Timeline, Labels: in.Labels, Clock: rhythm.Clock(in.Trace.Recording()), Evidence: e, TellsPacing: true}
	if e != nil {
		found.AF, found.Flutter = e.Atrial(in.Timeline, in.Labels)
		found.VF = e.VF
	}
	in.Rhythm = finding.New(found)
	in.Markers = markers.Of(in.Rhythm.Analysis, in.Timeline.Hz)
}

// noSigns returns the evidence of a signal that shows nothing.
func noSigns(in Input) *episode.Evidence {
	none := func() []uint8 { return make([]uint8, len(in.Labels)) }
	return &episode.Evidence{AF: none(), Flutter: none(), BlockedP: none(), MissedBeat: none()}
}

func asRecorded(*ecg.Recording) {}

var tags = regexp.MustCompile(`(?s)<style>.*</style>|(<[^>]*>|\s)+`)

// render returns the page, and its text.
func render(t testing.TB, in Input) (page, text string) {
	t.Helper()
	return renderWith(t, in, noSigns(in))
}

func renderWith(t testing.TB, in Input, e *episode.Evidence) (page, text string) {
	t.Helper()
	examine(&in, e)
	var b strings.Builder
	if err := Render(&b, in); err != nil {
		t.Fatal(err)
	}
	for _, fault := range []string{"NaN", "Inf", "%!", "ZgotmplZ", "<script", "http:", "https:"} {
		if strings.Contains(b.String(), fault) {
			t.Errorf("the report holds %q", fault)
		}
	}
	_, body, _ := strings.Cut(b.String(), "<body>")
	return b.String(), tags.ReplaceAllString(body, " ")
}

func says(t *testing.T, text string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(text, phrase) {
			t.Errorf("the report lacks %q", phrase)
		}
	}
}

// Forty beats a second apart from 23:59:40, with a V run of three at 150 bpm,
// a pause of 2.4 s, and a gap of 10 s that is no pause.
func TestWorkedCase(t *testing.T) {
	spec := synth.Typical(1, 60)
	spec.Beats = nil
	at := int64(0)
	for i := range 40 {
		label, ms := ecg.Label('N'), map[int]int64{10: 600, 11: 400, 12: 400, 13: 2400, 30: 12000}[i]
		if ms == 0 {
			ms = 1000
		} else if ms < 1000 {
			label = 'V'
		}
		at += ms / 4
		spec.Beats = append(spec.Beats, ecg.Beat{Sample: at, Label: label})
	}
	in := input(t, spec, func(r *ecg.Recording) { r.Start, r.HasClock = time.Date(2020, 1, 1, 23, 59, 40, 0, time.UTC), true })
	in.Timeline.Gaps = []ecg.Gap{{Span: ecg.Span{Start: 31 * 250, End: 41 * 250}, Cause: "flat"}}
	in.Taught, in.Status, in.ErrorsLeft, in.Families = 2, reading.InProgress, 1.6, []reading.Family{familyOf(1, 0, 11), familyOf(2, 11, 2)}
	_, text := render(t, in)
	says(t, text,
		"For research use only", "In progress, not signed", "labelled 2 of 40 beats", "An estimated 2 beats may",
		"Duration 1 min 00 s Analysable 83.3% Beats 40", "Ventricular (V) 3 7.5%",
		"Pauses of 2 s or more 1 Sure, of 3 s or more 0 Longest RR 2.40 s 23:59:51", "Unreadable stretches 1 10 s",
		"Runs of 3 or more 1 Longest run 3 beats 23:59:50 Fastest run 150 bpm", "SDNN 0 ms SDANN –",
		"23:59 0 20 ", "00:00 1 20 ", "Total 1 40 ",
		"Short pause 23:59:51 RR 2.40 s 25 mm/s, 10 mm/mV", "1: Normal 11 beats", "10 N, 1 V", "2: Ventricular 2 beats",
		"Non-sustained ventricular tachycardia 1 run of 3 beats at 150 bpm in 0.8 s. 23:59:50 Not checked Short pause 1 pause of 2.40 s. 23:59:51 Not checked Not assessed: ST",
		"Anything in the 10 s that could not be read", "Runs above 100 bpm 1")
	if strings.Contains(text, "Supraventricular beats per") || !strings.Contains(text, "Ventricular beats per") {
		t.Error("an empty chart is drawn, or one with a bar is not")
	}
}

func TestItSaysWhatTheClassesRestOn(t *testing.T) {
	in := input(t, synth.Typical(1, 60), asRecorded)
	_, text := render(t, in)
	says(t, text, "Suggested labels, not reviewed", "Ventricular ectopy", "Shape families")

	in.Taught, in.Status, in.FirstRound = 1, reading.InProgress, 5
	_, text = render(t, in)
	says(t, text, "In progress, not signed", "The first round has 5 questions")

	in.Taught, in.Status = 0, reading.Unreviewed
	clear(in.Labels)
	_, text = render(t, in)
	says(t, text, "Beats not labelled", "Lowest rate", "Not assessed: Ventricular and supraventricular tachycardia")
	if strings.Contains(text, "Ventricular ectopy") || strings.Contains(text, "SDNN") {
		t.Error("figures that need classes are given without any")
	}
}

func TestTextFromFilesStaysText(t *testing.T) {
	const markup = `</style><script>"x"</script>`
	in := input(t, synth.Typical(1, 20), func(r *ecg.Recording) { r.Leads[0] = ecg.Lead{Name: markup} })
	in.Record, in.BeatsFrom, in.Warnings = markup, markup, []string{markup}
	page, text := render(t, in)
	if strings.Count(page, "</style>") != 1 {
		t.Error("a name ends the style sheet")
	}
	says(t, text, "Warning: &lt;/style&gt;", "uncal. &lt;/style&gt;", "(uncalibrated)")
}

func TestTwelveLeadsAreShownByTheirRhythmLeads(t *testing.T) {
	spec := synth.Typical(1, 20)
	spec.Leads = 12
	_, text := render(t, input(t, spec, func(r *ecg.Recording) {
		for l, name := range strings.Fields("I II III aVR aVL aVF V1 V2 V3 V4 V5 V6") {
			r.Leads[l].Name = name
		}
	}))
	says(t, text, " II V1 V5 ", "II, V1; 25 mm/s")
}

func TestALongRecordingHasADailyTable(t *testing.T) {
	in := input(t, synth.Typical(1, 20), asRecorded)
	if _, text := render(t, in); strings.Contains(text, "Day by day") {
		t.Error("twenty seconds have a daily table")
	}
	in.Timeline.Samples = int64(50 * 3600 * in.Timeline.Hz)
	_, text := render(t, in)
	daily, hourly, _ := strings.Cut(text, "Hour by hour")
	// From 09:00 to midnight, a whole day, and the rest.
	says(t, daily, "Day by day", "09:00 900 ", "00:00 1,440 0 ", "00:00 660 0 ", "Total 3,000 ")
	says(t, hourly, "09:00 60 ", "Total 3,000 ")
}

func TestTheIntervalsOfAFastRunAreWritten(t *testing.T) {
	spec := synth.Typical(1, 10)
	spec.Beats = []ecg.Beat{{Sample: 500, Label: 'V'}, {Sample: 565, Label: 'V'}, {Sample: 630, Label: 'V'}}
	_, text := render(t, input(t, spec, asRecorded))
	says(t, text, "V V 260 V 260")
}

func TestOddRecordings(t *testing.T) {
	for _, leads := range []int{1, 12} {
		spec := synth.Typical(1, 3)
		spec.Leads, spec.Beats = leads, spec.Beats[:1]
		in := input(t, spec, asRecorded)
		for _, label := range []ecg.Label{'V', 'X'} {
			in.Labels[0], in.Taught = label, 1
			_, text := render(t, in)
			says(t, text, "Mean – Lowest –", "labelled 1 of 1 beat.")
		}
	}
}

func TestAMasterForEveryBeatKeepsItSmall(t *testing.T) {
	in := input(t, synth.Typical(1, 600), asRecorded)
	in.Families = nil
	for i := range in.Labels {
		in.Families = append(in.Families, familyOf(0, i, 1))
	}
	page, text := render(t, in)
	says(t, text, "The "+strconv.Itoa(len(in.Labels)-maxShapes)+" smallest are left out")
	if len(page) > 1<<20 {
		t.Errorf("%d bytes", len(page))
	}
}

var step = regexp.MustCompile(`([m ])(-?\d+) ?(-?\d+)`)

func TestACurvePassesNearEverySample(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var values []float32
		level := float32(0)
		for _, change := range rapid.SliceOfN(rapid.Float32Range(-0.03, 0.03), 1, 200).Draw(t, "changes") {
			level += change
			values = append(values, level)
		}
		gap := rapid.IntRange(0, len(values)).Draw(t, "gap")
		values = slices.Insert(values, gap, float32(math.NaN()))
		d := new(drawing)
		d.curve("", values, 0, 1.0/unitsPerMM, 0, -10) // a unit a sample, and 500 a millivolt
		_, path, _ := strings.Cut(d.String(), ` d="`)

		drawn := map[int]float64{}
		x, y := 0, 0.0
		for _, s := range step.FindAllStringSubmatch(path, -1) {
			dx, _ := strconv.Atoi(s[2])
			dy, _ := strconv.ParseFloat(s[3], 64)
			for i := 1; i < dx && s[1] == " "; i++ {
				drawn[x+i] = y + dy*float64(i)/float64(dx)
			}
			x, y = x+dx, y+dy
			drawn[x] = y
		}
		for i, v := range values {
			if got, ok := drawn[i]; ok == (i == gap) || math.Abs(got-500*float64(v)) > toleranceUnits+0.501 {
				t.Fatalf("sample %d of %g is drawn at %g (%t)", i, 500*v, got, ok)
			}
		}
	})
}

func BenchmarkRender(b *testing.B) {
	in := input(b, synth.Typical(1, 1800), asRecorded)
	for i := range 14 {
		in.Families = append(in.Families, familyOf(i+2, 1+40*i, 1))
	}
	examine(&in, noSigns(in))
	for b.Loop() {
		if err := Render(io.Discard, in); err != nil {
			b.Fatal(err)
		}
	}
}
