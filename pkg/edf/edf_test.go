package edf_test

import (
	"errors"
	"math"
	"os"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/internal/study/refdata"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/edf"
)

var leads = rt.Microvolts(4, 250)

func sample(kind string, onsets ...float64) rt.EDF {
	return rt.EDF{Seconds: 1, Kind: kind, Onsets: onsets, Signals: []rt.Signal{
		{Name: "ECG I", Unit: "uV", PerRecord: 250, Counts: leads[0]},
		{Name: "ECG II", Unit: "uV", PerRecord: 250, Counts: leads[1]},
	}}
}

func open(file []byte) (*edf.Reader, error) { return edf.Open(rt.File("a.edf", file), "a.edf") }

// field returns the offset of an 8-byte field of the second of two signals.
func field(start int) int { return 256 + 2*start + 8 }

func missing(n int) []int { return slices.Repeat([]int{rt.Missing}, n) }

func TestWhatIsWrittenIsRead(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		e := rt.EDF{BDF: rapid.Bool().Draw(t, "BDF"), Kind: rapid.SampledFrom([]string{"", "C", "D"}).Draw(t, "kind"), Seconds: rapid.SampledFrom([]float64{0.1, 0.5, 1, 2}).Draw(t, "seconds")}
		records, most, fastest := rapid.IntRange(1, 5).Draw(t, "records"), map[bool]int{false: 1<<15 - 1, true: 1<<23 - 1}[e.BDF], 0
		for _, perRecord := range rapid.SliceOfN(rapid.IntRange(1, 20), 1, 4).Draw(t, "samples per record") {
			counts := rapid.SliceOfN(rapid.IntRange(1-1<<15, most), records*perRecord, records*perRecord).Draw(t, "counts")
			e.Signals, fastest = append(e.Signals, rt.Signal{Name: "ECG", Unit: "uV", PerRecord: perRecord, Counts: counts}), max(fastest, perRecord)
		}
		want := make([][]int, len(e.Signals))
		for r := range records {
			gap := 0
			if e.Kind == "D" && r > 0 {
				gap = rapid.IntRange(0, 50).Draw(t, "gap")
			}
			e.Onsets = append(e.Onsets, 0.25+float64(len(want[0])+gap)*e.Seconds/float64(fastest))
			for l, s := range e.Signals {
				want[l] = append(want[l], missing(gap)...)
				for i := range fastest {
					want[l] = append(want[l], s.Counts[r*s.PerRecord+i*s.PerRecord/fastest])
				}
			}
		}
		r := rt.Must(open(e.Bytes()))
		got, buffer := make([][]float32, len(want)), ecg.NewBuffer(len(want), rapid.IntRange(1, 30).Draw(t, "read"))
		for n, _ := r.Read(buffer); n > 0; n, _ = r.Read(buffer) {
			for l := range got {
				got[l] = append(got[l], buffer[l][:n]...)
			}
		}
		rt.Equal(t, got, want)
		start := time.Date(2024, 5, 31, 14, 30, 5, min(1, len(e.Kind))*25e7, time.UTC)
		if rec := r.Recording(); !rec.Start.Equal(start) || math.Abs(rec.Hz*e.Seconds-float64(fastest)) > 1e-9 || len(r.Warnings()) > 0 {
			t.Fatalf("%+v, warnings %q", rec, r.Warnings())
		}
	})
}

func TestFlawsAreReadPast(t *testing.T) {
	good := sample("").Bytes()
	three := [][]int{leads[0][:750], leads[1][:750]}
	for name, c := range map[string]struct {
		file    []byte
		warning string
		want    [][]int
	}{
		"unfinished":       {rt.Patched(good, 236, "-1"), "unfinished", leads},
		"length of zero":   {rt.Patched(good, 236, "0"), "states no length", leads},
		"length too great": {rt.Patched(good, 236, "900"), "states 900 data records but the file holds 4", leads},
		"length too small": {rt.Patched(good, 236, "2"), "states 2 data records but the file holds 4", leads},
		"cut":              {good[:len(good)-10], "990 trailing bytes", three},
		"trailing bytes":   {append(slices.Clone(good), make([]byte, 1500)...), "1500 trailing bytes", leads},
		"no date":          {rt.Patched(rt.Patched(good, 88, "Startdate  ?"), 168, "00.00.00"), "start time or date", leads},
		"no time":          {rt.Patched(good, 176, "        "), "start time or date", leads},
		"colons":           {rt.Patched(good, 176, "14:30:05"), "", leads},
		"decimal comma":    {rt.Patched(good, 244, "1,0"), "", leads},
		"padded with NULs": {rt.Patched(good, 253, "\x00\x00\x00"), "", leads},
		"Latin-1 unit":     {rt.Patched(good, field(96), "\xb5V"), "", leads},
		"header size":      {rt.Patched(good, 184, "256"), "header's size", leads},
		"padded header":    {slices.Insert(rt.Patched(good, 184, "1024"), 768, make([]byte, 256)...), "from byte 1024", leads},
		"empty range":      {rt.Patched(good, field(120), "32767 "), "channel 1 (ECG II) has an empty digital range", [][]int{leads[0], missing(1000)}},
		"rounded onsets":   {sample("D", 0, 1.001, 2, 2.999).Bytes(), "", leads},
		"overlap":          {sample("D", 0, 1, 1.5, 2.5).Bytes(), "overlap", leads},
		"false continuity": {sample("C", 0, 1, 5, 6).Bytes(), "marked continuous", leads},
	} {
		t.Run(name, func(t *testing.T) {
			r := rt.Must(open(c.file))
			rt.Equal(t, rt.Must(ecg.ReadAll(r)), c.want)
			rt.Says(t, c.warning, r.Warnings()...)
		})
	}
}

func TestRanges(t *testing.T) {
	for name, c := range map[string]struct {
		ranges     string // physical and digital, each low and high
		want       float32
		calibrated bool
	}{
		"inverted": {"10      -10     -100    100     ", 0.2, true},
		"offset":   {"0       20      -100    100     ", 9.8, true},
		"unsigned": {"0       65535   0       65535   ", 65534, true},
		"empty":    {"1       1       -100    100     ", -2, false},
	} {
		file := rt.EDF{Seconds: 1, Signals: []rt.Signal{{Name: "ECG", Unit: "mV", PerRecord: 1, Counts: []int{-2}}}}.Bytes()
		r := rt.Must(open(rt.Patched(file, 256+104, c.ranges)))
		if got := rt.Must(ecg.ReadAll(r))[0][0]; got != c.want || r.Recording().Leads[0].Calibrated != c.calibrated {
			t.Errorf("%s: %v, %+v", name, got, r.Recording().Leads)
		}
	}
}

func TestRoundedDurations(t *testing.T) {
	for duration, want := range map[string]float64{"0.333333": 750, "0.666666": 375, "0.666667": 375, "0.9999": 250 / 0.9999} {
		if hz := rt.Must(open(rt.Patched(sample("").Bytes(), 244, duration))).Recording().Hz; math.Abs(hz-want) > 1e-9 {
			t.Errorf("250 samples in %s s are %v Hz, want %v", duration, hz, want)
		}
	}
}

func TestRefusals(t *testing.T) {
	good := sample("").Bytes()
	for want, file := range map[string][]byte{
		"ends within its header":    good[:300],
		"before its first data":     good[:800],
		"not an EDF":                rt.Patched(good, 0, "1"),
		"number of signals":         rt.Patched(good, 252, "two"),
		"limit of 512":              rt.Patched(good, 252, "9999"),
		"limit of 30 days":          rt.Patched(good, 236, "99999999"),
		"channel 1 (ECG II): the":   rt.Patched(good, field(216), "9000"),
		"limit of 4000 Hz":          rt.Patched(good, field(216), "9999999"),
		"duration of a data record": rt.Patched(good, 244, "0"),
		"number of samples":         rt.Patched(good, field(216), "-250"),
		"lacks the annotations":     rt.Patched(good, 192, "EDF+D"),
		"days is above the limit":   sample("D", 0, 1, 2, 1e7).Bytes(),
	} {
		r, err := open(file)
		if err == nil {
			_, err = rt.Drain(t, r, 1e6)
		}
		rt.Fails(t, want, err)
	}
}

func TestRealFiles(t *testing.T) {
	fsys := os.DirFS(refdata.Dir(t, "formats/edf"))
	if _, err := edf.Open(fsys, "test_edfann.edf"); !errors.Is(err, edf.ErrNoSignals) {
		t.Errorf("annotations alone: %v", err)
	}
	r := rt.Must(edf.Open(fsys, "faros_500hz.EDF"))
	if rec := r.Recording(); rec.Hz != 500 || len(rec.Leads) != 6 || rec.Leads[0] != (ecg.Lead{Name: "ECG", Unit: "mV", Calibrated: true}) ||
		r.ChannelHz(1) != 25 || rec.Start.Format(time.DateTime) != "2018-10-12 16:54:12" || rt.Must(rt.Drain(t, r, 1e6)) != 39000 {
		t.Errorf("%+v", rec)
	}
	rt.Says(t, "", r.Warnings()...)
}

func FuzzOpen(f *testing.F) {
	for _, kind := range []string{"", "C", "D"} {
		f.Add(rt.EDF{BDF: kind == "C", Seconds: 0.1, Kind: kind, Onsets: []float64{0, 3}, Signals: []rt.Signal{{Name: "ECG", Unit: "uV", PerRecord: 10, Counts: leads[0][:20]}}}.Bytes())
	}
	f.Fuzz(func(t *testing.T, file []byte) {
		if r, err := open(file); err == nil {
			_, _ = rt.Drain(t, r, 1<<18)
		}
	})
}

func BenchmarkRead(b *testing.B) {
	s := rt.Signal{Name: "ECG", Unit: "uV", PerRecord: 360, Counts: slices.Repeat(leads[0], 1800)}
	fsys := rt.File("a.edf", rt.EDF{Seconds: 1, Signals: []rt.Signal{s, s}}.Bytes())
	rt.Benchmark(b, func() (ecg.Reader, error) { return edf.Open(fsys, "a.edf") })
}
