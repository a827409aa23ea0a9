package ishne_test

import (
	"bytes"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/ishne"
)

var leads = rt.Microvolts(4, 250)

func open(file []byte) (*ishne.Reader, error) { return ishne.Open(rt.File("a.ecg", file), "a.ecg") }

func TestWhatIsWrittenIsRead(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n, hz := rapid.IntRange(1, 40).Draw(t, "samples"), rapid.IntRange(1, ecg.MaxHz).Draw(t, "hz")
		want := rapid.SliceOfN(rapid.SliceOfN(rapid.IntRange(rt.Missing, 1<<15-1), n, n), 1, 12).Draw(t, "leads")
		r := rt.Must(open(rt.ISHNE(hz, want)))
		rt.Equal(t, rt.Must(ecg.ReadAll(r)), want)
		if rec := r.Recording(); rec.Hz != float64(hz) || rec.Leads[0].Name != "II" || rec.Start.Format(time.DateTime) != "2024-05-31 14:30:05" || len(r.Warnings()) > 0 {
			t.Fatalf("%+v, warnings %q", rec, r.Warnings())
		}
		last := len(want) - 1
		rt.Must(0, r.Select([]int{last, 0}))
		rt.Equal(t, rt.Must(ecg.ReadAll(r)), [][]int{want[last], want[0]})
	})
}

func TestFlawsAreReadPast(t *testing.T) {
	good := rt.ISHNE(250, leads)
	for warning, file := range map[string][]byte{
		"checksum":            rt.Patched(good, 14, "\xd0\x07"), // the length of all leads is no flaw
		"length of 0 samples": rt.Patched(good, 14, "\x00\x00"),
		"length of 9 samples": rt.Patched(good, 14, "\x09\x00"),
		"length of 65535":     rt.Patched(good, 14, "\xff\xff"),
		"513 trailing bytes":  append(slices.Clone(good), make([]byte, 513)...),
		"start time or date":  rt.Patched(good, 138, "\xf7\xff"),
		"two places":          rt.Patched(good, 22, "\x0a\x02"),
		"two places for":      rt.Patched(good, 10, "\x00\x00"),
	} {
		r := rt.Must(open(file))
		rt.Equal(t, rt.Must(ecg.ReadAll(r)), leads)
		rt.Says(t, warning, r.Warnings()...)
	}
	r := rt.Must(open(rt.Patched(good, 206, "\xf7\xff")))
	if rt.Says(t, "II has no resolution", r.Warnings()...); r.Recording().Leads[0].Calibrated {
		t.Error("a lead without a resolution is calibrated")
	}
}

func TestRefusals(t *testing.T) {
	good := rt.ISHNE(250, leads)
	for want, file := range map[string][]byte{
		"ends within its header": good[:300],
		"outside the file":       good[:530],
		"holds no samples":       good[:len(good)-4000],
		"not an ISHNE":           rt.Patched(good, 0, "X"),
		"states 600 leads":       rt.Patched(good, 156, "\x58\x02"),
		"rate of 0 Hz":           rt.Patched(good, 272, "\x00\x00"),
		"limit of 4000 Hz":       rt.Patched(good, 272, "\xff\x7f"),
		"limit of 30 days":       rt.Patched(good, 14, "\xff\xff\xff\x7f"),
	} {
		_, err := open(file)
		rt.Fails(t, want, err)
	}
}

func TestBeatsAreRead(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var written, want []ecg.Beat
		at := int64(0)
		for _, step := range rapid.SliceOfN(rapid.Int64Range(1, 200_000), 1, 20).Draw(t, "steps") {
			kind := rapid.IntRange(0, 7).Draw(t, "kind")
			at += step
			if written = append(written, ecg.Beat{Sample: at, Label: ecg.Label("NVSBPUCX"[kind])}); kind < 6 {
				want = append(want, ecg.Beat{Sample: 2 * at, Label: ecg.Label("NVSB/Q"[kind])})
			}
		}
		file := rt.ISHNEAnnotations(200, written)
		if got, err := ishne.ReadBeats(bytes.NewReader(file), 400); err != nil || !slices.Equal(got, want) {
			t.Fatalf("got %v, %v; want %v", got, err, want)
		}
		if _, err := ishne.ReadBeats(bytes.NewReader(file[:len(file)-1]), 400); err == nil {
			t.Fatal("a cut file is taken")
		}
	})
}

func FuzzOpen(f *testing.F) {
	f.Add(rt.ISHNE(250, [][]int{leads[0][:9], leads[1][:9]}))
	f.Fuzz(func(t *testing.T, file []byte) {
		if r, err := open(file); err == nil {
			if _, err := rt.Drain(t, r, 1<<18); err != nil {
				t.Fatal(err)
			}
		}
	})
}

func FuzzReadBeats(f *testing.F) {
	f.Add(rt.ISHNEAnnotations(200, []ecg.Beat{{Sample: 80, Label: 'N'}, {Sample: 90000, Label: 'V'}}))
	f.Fuzz(func(t *testing.T, file []byte) {
		if beats, _ := ishne.ReadBeats(bytes.NewReader(file), 250); !slices.IsSorted(ecg.Samples(beats)) {
			t.Fatalf("out of order: %v", beats)
		}
	})
}

func BenchmarkRead(b *testing.B) {
	fsys := rt.File("a.ecg", rt.ISHNE(360, [][]int{slices.Repeat(leads[0], 1800), slices.Repeat(leads[1], 1800)}))
	rt.Benchmark(b, func() (ecg.Reader, error) { return ishne.Open(fsys, "a.ecg") })
}
