package export

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/keybeat/keybeat/internal/reading/result"
	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/qrs"
	"github.com/keybeat/keybeat/pkg/wfdb"
)

func TestOffsetsOutliersAndCountsKeepTheirValues(t *testing.T) {
	plain, jolt := newPatient(30, 250), ecg.Span{Start: 1000, End: 1003}
	jolted := func(height float64) func(int, float64) float64 {
		return func(i int, v float64) float64 {
			return map[bool]float64{true: height, false: v}[jolt.Start <= int64(i) && int64(i) < jolt.End]
		}
	}
	for name, c := range map[string]struct {
		change       func(int, float64) float64
		uncalibrated bool
		within       float64
		warning      string
	}{
		"as it is":         {change: func(_ int, v float64) float64 { return v }, within: 1e-6},
		"an offset":        {change: func(_ int, v float64) float64 { return v - 2400 }, within: 5e-4},
		"a jolt":           {change: jolted(50), within: 1e-6},
		"a tall jolt":      {change: jolted(-500), within: 0.0051},
		"a jolt of volts":  {change: jolted(1e6), within: 5e-4, warning: "the first near 4 s; they are clipped"},
		"a drift of volts": {change: func(i int, v float64) float64 { return v + float64(i/250*50) }, within: 0.013, warning: "only in steps of 0.025 mV"},
		"raw counts":       {change: func(_ int, v float64) float64 { return math.Round(v*3000) - 8e6 }, uncalibrated: true},
		"volts":            {change: func(_ int, v float64) float64 { return v / 1000 }, uncalibrated: true, within: 1e-7},
	} {
		t.Run(name, func(t *testing.T) {
			eachFormat(t, func(t *testing.T, format string) {
				p := plain.with(c.change)
				p.Leads[0].Calibrated, p.Leads[1].Calibrated = !c.uncalibrated, !c.uncalibrated
				out := p.export(t, format)
				rt.Says(t, c.warning, out.Warnings...)
				rec, leads := readBack(t, out)
				var clipped []ecg.Span
				if strings.Contains(c.warning, "clipped") {
					clipped = append(clipped, jolt)
					rt.Says(t, "clipped: ECG1", content(out.Files[len(out.Files)-1]))
				}
				// The copy of the signal has rounded it already.
				want := rt.Must(p.reading(1).Analysis.Trace.Read(0, p.Samples))
				if worst := worstError(leads, want, clipped...); !(worst <= c.within) || (rec.Leads[0].Unit != "mV") != c.uncalibrated {
					t.Errorf("a sample is %v off, in %+v", worst, rec.Leads)
				}
			})
		})
	}
}

func TestAnyRangeFits(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		size := math.Pow10(rapid.IntRange(-20, 20).Draw(t, "exponent"))
		low := float32(size * rapid.Float64Range(-1000, 1000).Draw(t, "low"))
		high := float32(float64(low) + float64(size*rapid.Float64Range(0, 10).Draw(t, "height")))
		l := lead{windows: []window{{low: low, high: high}}, calibrated: rapid.Bool().Draw(t, "calibrated")}
		for _, fit := range []fitter{fitEDF, fitWFDB} {
			s := l.scale(fit)
			if len(s.clipped) > 0 || s.low >= s.high || s.calibrated && s.factor != 1 || max(s.offset, -s.offset) > math.MaxInt32 {
				t.Fatalf("%+v", s)
			}
			if tall := high-low > max(-low, high)/100; tall && !s.calibrated && int(s.store(high))-int(s.store(low)) < 500 {
				t.Fatalf("few steps in %+v", s)
			}
		}
	})
}

func TestHolesAreGapsAgain(t *testing.T) {
	// The second lies across the seam of two chunks, and the third ends the recording.
	holes := []ecg.Span{{Start: 2500, End: 2600}, {Start: 262200, End: 263900}, {Start: 269000, End: 270000}}
	p := newPatient(1080, 250)
	brief := []ecg.Span{{Start: 0, End: 2}, {Start: 5000, End: 5005}}
	for _, s := range slices.Concat(holes, brief) {
		for _, x := range p.leads {
			copy(x[s.Start:s.End], slices.Repeat([]float32{nan}, int(s.End-s.Start)))
		}
	}
	copy(p.leads[1][7500:], slices.Repeat([]float32{nan}, 500))
	eachFormat(t, func(t *testing.T, format string) {
		out := p.export(t, format)
		rec, leads := readBack(t, out)
		found := rt.Must(qrs.Survey(ecg.NewReader(rec, leads)))
		if !slices.EqualFunc(found.Gaps, holes, func(g ecg.Gap, s ecg.Span) bool { return g.Span == s }) {
			t.Errorf("gaps %v, want %v", found.Gaps, holes)
		}
		x := leads[0]
		if format == "wfdb" {
			if !missing(x[0]) || !missing(x[5004]) || missing(x[7500]) || !missing(leads[1][7500]) {
				t.Error("missing samples are not invalid ones")
			}
			return
		}
		if x[0] != x[2] || math.Abs(float64(x[5002]-(x[4999]+x[5005])/2)) > 1e-3 {
			t.Errorf("brief holes are filled with %v and %v", x[:3], x[4999:5006])
		}
		for _, want := range []string{"+10\x150.4\x14BAD_ACQ_SKIP: missing\x14", "+30\x152\x14missing: ECG2\x14", "+20\x150.02\x14some samples missing\x14"} {
			if !strings.Contains(content(out.Files[0]), want) {
				t.Errorf("no annotation %q", want)
			}
		}
	})
}

func TestStartIsKeptAsFarAsItIsKnown(t *testing.T) {
	eachFormat(t, func(t *testing.T, format string) {
		for _, c := range []struct {
			year        int
			date, clock bool
		}{{2024, true, true}, {2024, false, true}, {2024, true, false}, {2024, false, false}, {1975, true, true}} {
			p := newPatient(3, 250)
			p.Start, p.HasDate, p.HasClock = time.Date(c.year, 5, 31, 23, 59, 59, 987654000, time.UTC), c.date, c.clock
			out := p.export(t, format)
			rec, _ := readBack(t, out)
			head := content(out.Files[0])
			if format == "edf" && c.year < 1985 {
				c.date = !strings.Contains(head, "\x14Keybeat: start date 1975-05-31\x14")
			}
			if rec.HasDate != c.date || c.date && rec.Start.Format(time.DateOnly) != p.Start.Format(time.DateOnly) ||
				c.clock != (rec.Start.Format("15:04:05.999999") == "23:59:59.987654") || c.clock == strings.Contains(head, "start time unknown") {
				t.Errorf("%+v comes back as %+v", c, rec)
			}
		}
	})
}

func TestNamesBecomeOnesThatTheFormatTakes(t *testing.T) {
	for names, want := range map[[2]string][2]string{
		{"Dérivation µ²", "心電図"}:                         {"Derivation u2", "ECG 2"},
		{"a long name for lead I", "a long name for II"}: {"a long name for", "ECG 2"},
		{"ECG 2", "EDF Annotations"}:                     {"ECG 2", "ECG 3"},
	} {
		p := newPatient(3, 250)
		p.Leads[0].Name, p.Leads[1].Name = names[0], names[1]
		if rec, _ := readBack(t, p.export(t, "edf")); [2]string{rec.Leads[0].Name, rec.Leads[1].Name} != want {
			t.Errorf("%q become %+v", names, rec.Leads)
		}
	}
	for name, want := range map[string]string{"Zoë 2024-05.31": "Zoe_2024_05_31", "心電図": "record", strings.Repeat("a", 60) + "1": strings.Repeat("a", 49) + "1"} {
		p := newPatient(3, 250)
		p.name = "ward/" + name
		out := p.export(t, "wfdb")
		if readBack(t, out); filepath.Base(out.Files[0]) != want+".hea" || !strings.HasPrefix(content(out.Files[0]), want+" 2 250 750") {
			t.Errorf("%q becomes %s", name, out.Files[0])
		}
	}
}

func TestFoldersOfEveryReleaseExport(t *testing.T) {
	traces := rt.Must(filepath.Glob(filepath.Join("..", "result", "testdata", "v*", "*", "signal.trace")))
	if len(traces) < 9 {
		t.Fatalf("only %q", traces)
	}
	eachFormat(t, func(t *testing.T, format string) {
		for _, file := range traces {
			f := rt.Must(result.Open(filepath.Dir(file)))
			defer f.Close()
			r, dir := f.Reading(), t.TempDir()
			out := rt.Must(Write(t.Context(), f.Dir, r, Options{Format: format, Out: dir}))
			annotations := rt.Must(wfdb.ReadAnnotations(strings.NewReader(content(out.Files[len(out.Files)-1])), f.Timeline.Hz))
			if want := slices.DeleteFunc(r.Beats(), func(b ecg.Beat) bool { return b.Label.Class() == ecg.X }); !slices.Equal(wfdb.Beats(annotations), want) {
				t.Errorf("%s: other beats", file)
			}
			starts := 0
			for _, a := range annotations {
				if a.Code.Symbol() == '~' && a.Subtype == -1 {
					starts++
				}
			}
			if starts != len(r.Rhythm().Of("unreadable")) || strings.Contains(content(out.Files[0]), "not searched for AF") != (f.Meta.FormatVersion < 3) {
				t.Errorf("%s: %d unreadable stretches, or a wrong word on AF", file, starts)
			}
			_, leads := readBack(t, out)
			if worst := worstError(leads, rt.Must(f.Trace.Read(0, f.Timeline.Samples))); !(worst < 1e-4) {
				t.Errorf("%s: a sample is %v mV off", file, worst)
			}
		}
	})
}

// BenchmarkWrite reports the time for a day of two leads at 360 Hz, which does not grow with the length.
func BenchmarkWrite(b *testing.B) {
	hour := newPatient(3600, 360)
	for _, hours := range []int{2, 20} {
		r := hour.reading(hours)
		r.Rhythm()
		for _, f := range formats {
			b.Run(fmt.Sprintf("%s/%dh", f.name, hours), func(b *testing.B) {
				dir := b.TempDir()
				for b.Loop() {
					rt.Must(Write(b.Context(), dir, r, Options{Format: f.name}))
				}
				b.ReportMetric(b.Elapsed().Seconds()/float64(b.N*hours)*24, "s/day")
			})
		}
	}
}
