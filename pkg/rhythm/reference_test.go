package rhythm_test

import (
	"bytes"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/keybeat/keybeat/internal/study/refdata"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/rhythm"
	"github.com/keybeat/keybeat/pkg/wfdb"
)

func annotated(t *testing.T, database, record string, hz float64) ([]wfdb.Annotation, []ecg.Beat, *rhythm.Analysis) {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(refdata.Dir(t, database), record+".atr"))
	if err != nil {
		t.Fatal(err)
	}
	annotations, err := wfdb.ReadAnnotations(bytes.NewReader(data), hz)
	if err != nil {
		t.Fatal(err)
	}
	beats := wfdb.Beats(annotations)
	labels := make([]ecg.Label, len(beats))
	for i, b := range beats {
		labels[i] = b.Label
	}
	return annotations, beats, rhythm.Analyse(ecg.Timeline{Hz: hz, Beats: ecg.Samples(beats)}, labels, 0)
}

// The figures of seven real days, against the definitions in docs/report.md
// worked another way: patterns as regular expressions, and gonum's statistics.
func TestLongTermDatabase(t *testing.T) {
	const hz = 128
	for _, record := range []string{"14046", "14134", "14149", "14157", "14172", "14184", "15814"} {
		t.Run(record, func(t *testing.T) {
			_, beats, a := annotated(t, "ltdb", record, hz)
			var classes strings.Builder
			var rr []float64 // rr[i] follows beat i
			for i, b := range beats {
				if i > 0 {
					rr = append(rr, float64(b.Sample-beats[i-1].Sample)/hz)
					if rr[i-1] >= 2 && b.Label.Class() == beats[i-1].Label.Class() {
						classes.WriteString(" ") // a pause ends a row
					}
				}
				classes.WriteString(b.Label.Class().String())
			}
			h := a.Headline
			t.Logf("%d beats, %d V runs, %d pauses, %g bpm, SDNN %g ms", h.Beats, *h.VRuns, h.Pauses, *h.MeanBPM, *h.SDNNMs)
			check(t, "V", []int{*h.VBeats, *h.VSingles, *h.VCouplets, *h.VRuns, *h.VLongestRun, *h.VBigeminy, *h.VTrigeminy}, patterns(classes.String(), "V"))
			check(t, "S", []int{*h.SBeats, *h.SSingles, *h.SCouplets, *h.SRuns, *h.SLongestRun, *h.SBigeminy, *h.STrigeminy}, patterns(classes.String(), "S"))
			check(t, "pauses", h.Pauses, floats.Count(func(s float64) bool { return s >= 2 }, rr))
			check(t, "longest RR", *h.LongestRRSeconds, slices.Max(rr))

			var rates []float64
			for i := 8; i <= len(rr); i++ {
				rates = append(rates, 60/stat.Mean(rr[i-8:i], nil))
			}
			check(t, "rates", []float64{*h.MinBPM, *h.MeanBPM, *h.MaxBPM}, []float64{slices.Min(rates), 60 / stat.Mean(rr, nil), slices.Max(rates)})
			check(t, "tachycardias", h.Tachycardias, episodes(beats[4:], rates, hz, func(bpm float64) bool { return bpm > 100 }))
			check(t, "bradycardias", h.Bradycardias, episodes(beats[4:], rates, hz, func(bpm float64) bool { return bpm < 50 }))
			check(t, "variability", []float64{*h.SDNNMs, *h.SDANNMs, *h.RMSSDMs, *h.PNN50Percent}, variability(beats, rr, hz))

			hourly := make([]int, len(a.Hours))
			for _, b := range beats {
				if b.Label.Class() == ecg.V {
					hourly[b.Sample/(3600*hz)]++
				}
			}
			for i, hour := range a.Hours {
				check(t, "V in an hour", hour.ByClass[ecg.V], hourly[i])
			}
		})
	}
}

func patterns(classes, c string) []int {
	rows := make([]int, 4)
	longest := 0
	// Singles become a dot, so that the patterns below cannot start inside a couplet.
	dotted := regexp.MustCompile(c+"+").ReplaceAllStringFunc(classes, func(row string) string {
		rows[min(len(row), 3)]++
		if len(row) >= 3 {
			longest = max(longest, len(row))
		}
		if len(row) == 1 {
			return "."
		}
		return row
	})
	matches := func(pattern string) int { return len(regexp.MustCompile(pattern).FindAllString(dotted, -1)) }
	return []int{strings.Count(classes, c), rows[1], rows[2], rows[3], longest, matches(`\.(N\.){2,}`), matches(`\.(NN\.){2,}`)}
}

func episodes(beats []ecg.Beat, rates []float64, hz float64, beyond func(float64) bool) (n int) {
	marks := bytes.Repeat([]byte("-"), len(rates))
	for i, bpm := range rates {
		if beyond(bpm) {
			marks[i] = 'x'
		}
	}
	for _, span := range regexp.MustCompile("x+").FindAllIndex(marks, -1) {
		if float64(beats[span[1]-1].Sample-beats[span[0]].Sample) >= 30*hz {
			n++
		}
	}
	return n
}

func variability(beats []ecg.Beat, rr []float64, hz int64) []float64 {
	normal := func(i int) bool {
		return i >= 0 && rr[i] >= 0.3 && rr[i] < 2 && beats[i].Label == 'N' && beats[i+1].Label == 'N'
	}
	var all, steps, means []float64
	segments := map[int64][]float64{}
	for i, s := range rr {
		if normal(i) {
			segment := beats[i+1].Sample / (300 * hz)
			all, segments[segment] = append(all, 1000*s), append(segments[segment], 1000*s)
			if normal(i - 1) {
				steps = append(steps, 1000*math.Abs(s-rr[i-1]))
			}
		}
	}
	for _, segment := range segments {
		if floats.Sum(segment) >= 150000 {
			means = append(means, stat.Mean(segment, nil))
		}
	}
	n := float64(len(steps))
	large := floats.Count(func(ms float64) bool { return ms > 50 }, steps)
	return []float64{stat.StdDev(all, nil), stat.StdDev(means, nil), floats.Norm(steps, 2) / math.Sqrt(n), 100 * float64(large) / n}
}

// The annotators of the MIT-BIH Arrhythmia Database marked where ventricular
// tachycardia, bigeminy and trigeminy begin. Ours must begin within a cycle or two.
func TestEpisodesAgreeWithTheCardiologists(t *testing.T) {
	const hz = 360
	marked, found := map[string]int{}, map[string]int{}
	for _, record := range []string{"106", "119", "124", "201", "203", "205", "208", "215", "223"} {
		annotations, _, a := annotated(t, "mitdb", record, hz)
		ours := map[string][]rhythm.Episode{"(VT": a.Ventricular.Runs, "(B": a.Ventricular.Bigeminy, "(T": a.Ventricular.Trigeminy}
		for _, note := range annotations {
			kind := strings.TrimRight(note.Aux, "\x00")
			if episodes, ok := ours[kind]; ok {
				marked[kind]++
				if slices.ContainsFunc(episodes, func(e rhythm.Episode) bool { return e.First < note.Sample+3*hz && e.Last > note.Sample }) {
					found[kind]++
				}
			}
		}
	}
	t.Logf("found %v of %v", found, marked)
	for _, kind := range []string{"(VT", "(B", "(T"} {
		if marked[kind] == 0 || found[kind]*100 < marked[kind]*95 {
			t.Errorf("%s: found %d of %d episodes", kind, found[kind], marked[kind])
		}
	}
}
