package ecgarray_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"
	"time"
	"unicode/utf16"

	"pgregory.net/rapid"

	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/ecgarray"
)

var le, be = binary.LittleEndian, binary.BigEndian

// series returns f(0), f(1) and so on.
func series(n int, f func(i float64) float64) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = f(float64(i))
	}
	return values
}

// wave returns whole numbers that every type can store, and that do not repeat soon.
func wave(n, lead int) []float64 {
	return series(n, func(i float64) float64 { return math.Round(120 + 100*math.Sin(i/float64(3+lead))) })
}

func mat(variables ...rt.Array) []byte { return rt.MAT5(le, true, variables...) }

func open(file []byte, hz float64) (*ecgarray.Reader, error) {
	return ecgarray.Open(rt.File("a.mat", file), "a.mat", hz)
}

func wantSamples(t interface{ Fatalf(string, ...any) }, r ecg.Reader, want ...[]float64) {
	got, err := ecg.ReadAll(r)
	if err != nil || len(got) != len(want) || len(got[0]) != len(want[0]) {
		t.Fatalf("%d leads, %v; want %d of %d samples", len(got), err, len(want), len(want[0]))
	}
	for lead := range want {
		for i, v := range want[lead] {
			if g := got[lead][i]; g != float32(v) && !(g != g && v != v) {
				t.Fatalf("sample %d of lead %d is %v, want %v", i, lead, g, v)
			}
		}
	}
}

func missing(n int) []float64 { return series(n, func(float64) float64 { return math.NaN() }) }

func TestEveryLayoutGivesItsSamples(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		order, packed := rapid.SampledFrom([]rt.Order{le, be}).Draw(t, "order"), rapid.Bool().Draw(t, "packed")
		a := rt.Array{Name: "data", Turned: rapid.Bool().Draw(t, "turned"), Type: rapid.SampledFrom([]string{"f8", "f4", "i4", "i2", "u1"}).Draw(t, "type")}
		n, rate := rapid.IntRange(200, 5000).Draw(t, "samples"), rt.Vector("Fs", 128.5)
		for lead := range rapid.IntRange(1, 5).Draw(t, "leads") {
			a.Columns = append(a.Columns, wave(n, lead))
		}
		file, format, hz := []byte(nil), "mat", 0.0
		switch rapid.IntRange(0, 4).Draw(t, "format") {
		case 0:
			file = rt.MAT4(order, a, rate)
		case 1:
			file = rt.MAT5(order, packed, rate, a)
		case 2:
			file = rt.MAT5(order, packed, rt.Array{Name: "s", Fields: []rt.Array{a, rate}})
		case 3:
			file, format = rt.NPZ(order, packed, a, rate), "npz"
		default:
			file, format, hz = rt.NPY(order, a), "npy", 128.5
		}
		r, err := ecgarray.Open(&watchedFS{FS: rt.File("a", file), streamOnly: rapid.Bool().Draw(t, "stream")}, "a", hz)
		if err != nil || ecgarray.IsMAT(file[:256]) != (format == "mat") || ecgarray.IsNumPy(file[:256]) != (format != "mat") {
			t.Fatalf("not recognised: %v", err)
		}
		defer r.Close()
		if rec := r.Recording(); rec.Format != format || rec.Hz != 128.5 || rec.Samples != int64(n) {
			t.Fatalf("%+v", rec)
		}
		wantSamples(t, r, a.Columns...)
		chosen := rapid.SliceOfN(rapid.IntRange(0, len(a.Columns)-1), 1, 3).Draw(t, "chosen")
		var want [][]float64
		for _, c := range chosen {
			want = append(want, a.Columns[c])
		}
		rt.Must(0, r.Select(chosen))
		wantSamples(t, r, want...)
	})
}

func TestRate(t *testing.T) {
	const n = 3000
	lead := rt.Vector("ecg", wave(n, 0)...)
	times := func(name string, start, step float64) rt.Array {
		return rt.Vector(name, series(n, func(i float64) float64 { return start + i*step })...)
	}
	single := rt.Vector("dt", 1.0/360)
	single.Type = "f4"
	for name, c := range map[string]struct {
		others         []rt.Array
		given, want    float64
		message, start string
	}{
		"a variable":            {others: []rt.Array{rt.Vector("ECGsamplingFreq", 360)}, want: 360},
		"for each channel":      {others: []rt.Array{rt.Vector("sfreq", 360, 360)}, want: 360},
		"before --fs":           {others: []rt.Array{rt.Vector("fs", 360)}, given: 250, want: 360, message: "--fs 250 is not used"},
		"vague":                 {others: []rt.Array{rt.Vector("freq", 360)}, want: 360, message: "the variable freq is taken"},
		"vague, after --fs":     {others: []rt.Array{rt.Vector("freq", 50)}, given: 250, want: 250},
		"another signal's":      {others: []rt.Array{rt.Vector("fs_resp", 25), rt.Vector("heart_rate", 70)}, message: "give it with --fs"},
		"zero":                  {others: []rt.Array{rt.Vector("fs", 0)}, given: 250, want: 250},
		"too high":              {others: []rt.Array{rt.Vector("fs", 8000)}, given: 250, message: "above the limit of 4000 Hz"},
		"too long":              {others: []rt.Array{rt.Vector("fs", 0.001)}, message: "above the limit of 30 days"},
		"two":                   {others: []rt.Array{rt.Vector("fs", 360), rt.Vector("srate", 500)}, message: "say which is right with --fs"},
		"two and --fs":          {others: []rt.Array{rt.Vector("fs", 360), rt.Vector("srate", 500)}, given: 500, want: 500},
		"an interval":           {others: []rt.Array{single}, want: 360},
		"an interval in ms":     {others: []rt.Array{rt.Vector("isi", 0.5), rt.Text("isi_units", "ms")}, want: 2000},
		"a spectrum":            {others: []rt.Array{rt.Vector("isi", 0.5), rt.Text("isi_units", "kHz")}, message: "give it with --fs"},
		"seconds":               {others: []rt.Array{times("tm", 5, 1.0/360)}, want: 360},
		"unnamed seconds":       {others: []rt.Array{times("a", 0, 1.0/360)}, want: 360},
		"ms by their size":      {others: []rt.Array{times("time", 0, 4)}, want: 250, message: "the times have no unit"},
		"sample numbers":        {others: []rt.Array{times("time", 0, 1)}, message: "give it with --fs"},
		"since 1970":            {others: []rt.Array{times("timestamps", 1717165805e3, 4)}, want: 250, start: "2024-05-31 14:30:05"},
		"MATLAB's days":         {others: []rt.Array{times("t", 739403.5, 0.004/86400)}, want: 250, start: "2024-05-31 12:00:00"},
		"backward":              {others: []rt.Array{times("t", 99, -0.004)}, message: "the times run backward"},
		"a dispute":             {others: []rt.Array{times("t", 0, 0.004), rt.Vector("fs", 500)}, message: "gives 500 Hz but the times 250 Hz"},
		"decided for one":       {others: []rt.Array{times("t", 0, 0.004), rt.Vector("fs", 500)}, given: 500, want: 500, message: "the times do not agree"},
		"decided for another":   {others: []rt.Array{times("t", 0, 0.004), rt.Vector("fs", 500)}, given: 250, want: 250, message: "which is used"},
		"stamped in bursts":     {others: []rt.Array{rt.Vector("time", series(n, func(i float64) float64 { return math.Floor(i/25)/10 + math.Mod(i, 25)*2e-5 })...)}, want: 250},
		"stamped in a download": {others: []rt.Array{rt.Vector("time", series(n, func(i float64) float64 { return (i + 3*math.Sin(i/4)) / 2000 })...)}, given: 250, want: 250, message: "the times do not agree"},
		"senseless times":       {others: []rt.Array{times("t_s", 0, 1e-6)}, given: 250, want: 250, message: "the times do not agree"},
	} {
		t.Run(name, func(t *testing.T) {
			r, err := open(mat(append(c.others, lead)...), c.given)
			if c.want == 0 {
				rt.Fails(t, c.message, err)
				return
			} else if err != nil {
				t.Fatal(err)
			}
			wantSamples(t, r, lead.Columns[0])
			rec := r.Recording()
			if rec.Hz != c.want || rec.HasDate != (c.start != "") || rec.HasDate && rec.Start.Format(time.DateTime) != c.start {
				t.Errorf("%+v", rec)
			}
			rt.Says(t, c.message, r.Warnings()...)
		})
	}
}

func TestLostSamplesAreMissing(t *testing.T) {
	whole := wave(6000, 0)
	cut := func(values []float64) []float64 { return slices.Concat(values[:2500], values[3000:]) }
	for _, step := range []float64{0.004, 1} { // seconds, and sample numbers
		times := series(6000, func(i float64) float64 { return 100 + i*step })
		r := rt.Must(open(rt.NPY(le, rt.Array{Columns: [][]float64{cut(times), cut(whole)}}), 250))
		wantSamples(t, r, slices.Concat(whole[:2500], missing(500), whole[3000:]))
		rt.Says(t, "row 2501: the time jumps ahead", r.Warnings()...)
		if origin, ok := r.Origin(); ok != (step < 1) || ok && math.Abs(origin-100) > 1e-6 {
			t.Errorf("origin %v, %v", origin, ok)
		}
	}
	holed := slices.Concat([]float64{math.NaN(), math.Inf(-1), 1e300}, whole)
	wantSamples(t, rt.Must(open(mat(rt.Vector("x", holed...)), 250)), slices.Concat(missing(3), whole))
	val := rt.Array{Name: "val", Type: "i2", Columns: [][]float64{append(whole, math.MinInt16)}}
	wantSamples(t, rt.Must(open(rt.MAT4(le, val), 250)), slices.Concat(whole, missing(1)))
}

func TestCoarseTimesMakeNoGaps(t *testing.T) {
	const n = 150_000
	times := rt.Vector("t", series(n, func(i float64) float64 { return 70_000 + i/500 })...)
	times.Type = "f4" // steps of 8 ms
	r := rt.Must(open(rt.MAT5(le, false, times, rt.Vector("ecg", wave(n, 0)...), rt.Vector("fs", 500)), 0))
	wantSamples(t, r, wave(n, 0))
	rt.Says(t, "", r.Warnings()...)
}

func TestNamesAndUnits(t *testing.T) {
	pair := rt.Array{Name: "data", Columns: [][]float64{wave(300, 0), wave(300, 1)}}
	counts := pair
	counts.Type = "i2"
	timed := rt.Array{Name: "data", Columns: append([][]float64{series(300, func(i float64) float64 { return i / 250 })}, pair.Columns...)}
	for want, file := range map[string][]byte{
		"[{II mV true} {BP mmHg true}]":       rt.MAT4(be, pair, rt.Text("labels", "II", "BP"), rt.Text("units", "uV", "mmHg")),
		"[{ECG mV true} {Resp  false}]":       mat(pair, rt.Array{Name: "channelNames", Cells: []rt.Array{rt.Text("", "ECG (mV)"), rt.Text("", "Resp")}}),
		"[{I  false} {II  false}]":            mat(timed, rt.Text("leads", "I", "II")),
		"[{V1  false} {V2  false}]":           mat(timed, rt.Text("columns", "time", "V1", "V2")),
		"[{data 1  false} {data 2  false}]":   mat(counts, rt.Text("units", "mV"), rt.Vector("gain", 200), rt.Text("labels", "N", "V", "N")),
		"[{rec  false}]":                      mat(rt.Array{Name: "rec", Fields: []rt.Array{rt.Text("name", rt.Patient), rt.Vector("data", wave(300, 0)...)}}),
		"[{ecg mV true} {abp mmHg true}]":     mat(rt.Vector("ecg", wave(300, 0)...), rt.Vector("abp", wave(300, 0)...), rt.Text("abp_unit", "mmHg"), rt.Text("unit", "V")),
		"[{aVF  false} {Ableitung Ä  false}]": withStrings(rt.MAT5(le, true, pair), "labels", "aVF", "Ableitung Ä"),
	} {
		if got := fmt.Sprint(rt.Must(open(file, 250)).Recording().Leads); got != want {
			t.Errorf("%s, want %s", got, want)
		}
	}
}

// object returns a variable that refers to the second object of a file.
func object(name, class string, content []byte) []byte {
	if content == nil {
		content = typed(13, 6, 6, rt.Words(le, -0x23000000, 2, 1, 1, 2, 1))
	}
	text := func(s string) []byte { return rt.Element(le, 1, []byte(s)) }
	return rt.Element(le, 14, rt.Element(le, 6, rt.Words(le, 17, 0)), text(name), text("MCOS"), text(class), content)
}

// typed returns an unnamed column of n elements.
func typed(class, kind, n int, content ...[]byte) []byte {
	if kind != 0 {
		content = [][]byte{rt.Element(le, kind, content...)}
	}
	return rt.Element(le, 14, rt.Element(le, 6, rt.Words(le, class, 0)), rt.Element(le, 5, rt.Words(le, n, 1)), rt.Element(le, 1), slices.Concat(content...))
}

// withStrings adds a variable of MATLAB's class string to a file.
func withStrings(file []byte, name string, texts ...string) []byte {
	packed, letters := rt.Words(le, 1, 0, 2, 0, 1, 0, len(texts), 0), []uint16(nil)
	for _, text := range texts {
		units := utf16.Encode([]rune(text))
		packed, letters = append(packed, rt.Words(le, len(units), 0)...), append(letters, units...)
	}
	packed = rt.Must(binary.Append(packed, le, append(letters, make([]uint16, -len(letters)&3)...)))
	index := slices.Concat(rt.Words(le, 4, 2, 56, 88, 128, 200, 200, 200, 200, 200), []byte("any\x00string\x00\x00\x00\x00\x00\x00"),
		rt.Words(le, 0, 0, 0, 0, 0, 2, 0, 0), rt.Words(le, 0, 0, 1, 1, 1, 0, 1, 1, 1, 1),
		rt.Words(le, 0, 0, 0, 0, 0, 0, 1, 0, 0, 1, 0, 1, 1, 0, 0, 2, 0, 2))
	cells := typed(1, 0, 4, typed(9, 2, len(index), index), rt.Element(le, 14), typed(15, 13, 1, make([]byte, 8)), typed(15, 13, len(packed)/8, packed))
	inner := append([]byte("\x00\x01IM\x00\x00\x00\x00"), typed(2, 0, 1, rt.Element(le, 5, rt.Words(le, 5)), rt.Element(le, 1, []byte("MCOS\x00")), object("", "FileWrapper__", cells))...)
	file = append(file, object(name, "string", nil)...)
	le.PutUint64(file[116:], uint64(len(file)))
	return append(file, typed(9, 2, len(inner), inner)...)
}

func labChart(secondBlockDay float64) []byte {
	blocks := func(name string, first, second []float64) rt.Array {
		return rt.Array{Name: name, Columns: [][]float64{first, second}}
	}
	data := rt.Vector("data", slices.Concat(wave(500, 0), wave(50, 1), wave(500, 2), wave(250, 3), wave(25, 4))...)
	data.Type = "i2"
	return rt.MAT4(le, data, rt.Text("titles", "ECG", "Pressure", "II"), rt.Text("unittext", "Pa", "V"),
		blocks("datastart", []float64{1, 501, 551}, []float64{1051, 1301, -1}), blocks("dataend", []float64{500, 550, 1050}, []float64{1300, 1325, -1}),
		blocks("samplerate", []float64{250, 25, 250}, []float64{250, 25, 0}), blocks("unittextmap", []float64{2, 1, 2}, []float64{2, 1, -1}),
		blocks("scaleunits", []float64{0.5, 1, 0.001}, []float64{0.25, 1, 0}), blocks("scaleoffset", []float64{-120, 0, 0}, []float64{0, 0, 0}),
		rt.Vector("blocktimes", 739403.5, secondBlockDay))
}

func TestLabChart(t *testing.T) {
	first, second := wave(500, 0), wave(250, 3)
	for i := range first {
		first[i] = (first[i] - 120) * 500
	}
	for i := range second {
		second[i] *= 250
	}
	for day, gap := range map[float64]int{739403.5 + 10.0/86400: 2000, 739403.5: 250} {
		r := rt.Must(open(labChart(day), 0))
		rt.Fails(t, "choose with --lead", r.Select([]int{0, 1}))
		rt.Must(0, r.Select([]int{0, 2}))
		if rec := r.Recording(); fmt.Sprint(rec.Leads, rec.Hz, r.ChannelHz(1), rec.Start) != "[{ECG mV true} {II mV true}] 250 25 2024-05-31 12:00:00 +0000 UTC" {
			t.Errorf("%+v", rec)
		}
		wantSamples(t, r, slices.Concat(first, missing(gap), second), slices.Concat(wave(500, 2), missing(gap+250)))
		rt.Says(t, "has 2 blocks", r.Warnings()...)
	}
}

func TestRefusals(t *testing.T) {
	lead := rt.Vector("ecg", wave(4000, 0)...)
	plain, packed, zipped := rt.MAT5(le, false, lead), mat(lead), rt.NPZ(le, false, lead)
	npy := func(descr, shape string) []byte {
		return rt.NPYHeader(fmt.Sprintf("{'descr': %s, 'fortran_order': False, 'shape': %s}", descr, shape))
	}
	var crowd []rt.Array
	for i := range 513 {
		crowd = append(crowd, rt.Vector(fmt.Sprint("c", i), wave(200, 0)...))
	}
	for _, c := range []struct {
		want string
		file []byte
	}{
		{"version 7.3 (HDF5) is not read; in MATLAB, load it and save it again with save('name.mat', '-v7')", rt.Patched(plain, 124, "\x00\x02")},
		{"not a MAT-file", []byte("Octave-1-L\x00 " + rt.Patient)},
		{"empty", nil},
		{"cut short", plain[:100]},
		{"cut short", plain[:len(plain)/2]},
		{"cut short", packed[:len(packed)-9]},
		{"cut short", rt.MAT4(le, lead)[:999]},
		{"cut short", rt.NPY(le, lead)[:999]},
		{"cut short", zipped[:len(zipped)-30]},
		{"cut short", npy("'<f8'", "(10000000000000L,)")},
		{"cut short", append(mat(), rt.Element(le, 15, []byte("x\x9c\x01\x08\x00\xf7\xff"), rt.Words(le, 14, 1<<30))...)},
		{"damaged", rt.Patched(plain, 163, "\x7f")},
		{"checksum is wrong", rt.Patched(packed, len(packed)-2, "no")},
		{"checksum is wrong", rt.Patched(zipped, 1000, "no")},
		{"malformed", npy("'<f8'", "(4000000000, 4000000000)")},
		{"malformed", npy("__import__('os')", "(300,)")},
		{"above the limit of 256 KiB", []byte("\x93NUMPY\x02\x00\xff\xff\xff\xff")},
		{"pickled", append(npy("[('a', '<f8'), ('b', '|O')]", "(1,)"), "\x80\x02."...)},
		{"513 channels are above the limit", append(npy("'|i1'", "(513, 600)"), make([]byte, 513*600)...)},
		{"513 channels are above the limit", rt.MAT4(le, crowd...)},
		{"513 cells", rt.MAT5(le, false, rt.Array{Name: "beats", Cells: crowd})},
		{"table2array", append(mat(), object("T", "timetable", nil)...)},
		{"export the file from LabChart again", bytes.Replace(labChart(0), []byte("samplerate"), []byte("sampleRate"), 1)},
	} {
		r, err := open(c.file, 250)
		if err == nil {
			_, err = rt.Drain(t, r, math.MaxInt64)
		}
		rt.Fails(t, "a.mat: ", err)
		if rt.Fails(t, c.want, err); errors.Is(ecgarray.Check(rt.File("a.mat", c.file), "a.mat"), ecgarray.ErrNotRecording) {
			t.Errorf("the file that fails with %q is passed over", c.want)
		}
	}
}

func TestOtherArraysAreNoRecordings(t *testing.T) {
	rising := series(2000, func(i float64) float64 { return 290*i + 9*math.Sin(i) })
	for name, file := range map[string][]byte{
		"empty.mat":      mat(),
		"settings.mat":   mat(rt.Vector("fs", 360), rt.Text("who", rt.Patient), rt.Array{Name: "table", Columns: [][]float64{wave(48, 0), wave(48, 1)}}),
		"beats.npz":      rt.NPZ(le, true, rt.Vector("qrs", rising...), rt.Vector("rr_ms", wave(2000, 0)...), rt.Vector("fs", 360)),
		"100.npy":        rt.NPY(le, rt.Vector("", rising...)),
		"100_labels.npy": rt.NPY(le, rt.Vector("", wave(2000, 0)...)),
	} {
		_, err := ecgarray.Open(rt.File(name, file), name, 360)
		if checked := ecgarray.Check(rt.File(name, file), name); !errors.Is(err, ecgarray.ErrNotRecording) || !errors.Is(checked, ecgarray.ErrNotRecording) {
			t.Errorf("%s: %v; %v", name, err, checked)
		}
	}
}
