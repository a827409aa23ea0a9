package trace

import (
	"bytes"
	"errors"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/keybeat/keybeat/pkg/ecg"
)

var twoLeads = ecg.Recording{
	Format: "wfdb", Hz: 360, HasClock: true, Start: time.Date(1, 1, 1, 9, 30, 0, 0, time.UTC),
	Leads: []ecg.Lead{{Name: "MLII", Unit: "mV", Calibrated: true}, {Name: "V1", Unit: "mV", Calibrated: true}},
}

// converted returns a noisy train of spikes as a converter would give it.
func converted(n int, gain, offset float64) [][]float32 {
	random := rand.New(rand.NewPCG(1, 2))
	leads := ecg.NewBuffer(2, n)
	for l, x := range leads {
		for i := range x {
			phase := float64(i%290-100) / 5
			level := math.Round(300*math.Exp(-phase*phase) + 40*math.Sin(float64(i*(l+1))/300) + 2*random.NormFloat64())
			x[i] = float32(level/gain + offset)
		}
	}
	return leads
}

type failer interface{ Fatal(...any) }

func store(t failer, rec ecg.Recording, leads [][]float32, chunk int) []byte {
	var file bytes.Buffer
	w := NewWriter(&file, rec)
	for at := 0; at < len(leads[0]); at += chunk {
		var part [][]float32
		for _, x := range leads {
			part = append(part, x[at:min(at+chunk, len(x))])
		}
		if err := w.Write(part); err != nil {
			t.Fatal(err)
		}
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func open(t failer, file []byte) *File {
	f, err := Open(bytes.NewReader(file), int64(len(file)))
	if err != nil {
		t.Fatal(err)
	}
	return f
}

// worst returns the largest error, which is infinite if only one side is missing.
func worst(want, got []float32) float64 {
	most := 0.0
	for i := range want {
		if present(want[i]) != present(got[i]) {
			return math.Inf(1)
		}
		if present(want[i]) {
			most = max(most, math.Abs(float64(want[i])-float64(got[i])))
		}
	}
	return most
}

func TestPrecisionAndSize(t *testing.T) {
	const n = 3*blockSamples + 77
	smooth := converted(n, 200, 0)
	for i := range smooth[0] {
		smooth[0][i] += float32(math.Sin(float64(i)) / 70)
	}
	raw := twoLeads
	raw.Leads = []ecg.Lead{{Name: "a"}, {Name: "b"}}
	for name, c := range map[string]struct {
		rec         ecg.Recording
		leads       [][]float32
		error, bits float64
	}{
		"200 levels a mV":      {twoLeads, converted(n, 200, 0), 1e-6, 4.5},
		"odd gain and offset":  {twoLeads, converted(n, 163.84, -37.3), 1e-5, 4.5},
		"off any grid":         {twoLeads, smooth, 0.000501, 7},
		"converter counts":     {raw, converted(n, 1, 1<<22), 0, 4.5},
		"volts called nothing": {raw, converted(n, 2e5, 0), 1e-9, 4.5},
		"flat":                 {twoLeads, ecg.NewBuffer(2, n), 0, 1.3},
	} {
		t.Run(name, func(t *testing.T) {
			file := store(t, c.rec, c.leads, n)
			if bits := float64(len(file)) * 8 / (2 * n); bits > c.bits {
				t.Errorf("%.2f bits a sample, want at most %v", bits, c.bits)
			}
			f := open(t, file)
			c.rec.Samples = n
			if diff := cmp.Diff(c.rec, f.Recording()); diff != "" {
				t.Error(diff)
			}
			got, err := ecg.ReadAll(f.Reader())
			if err != nil {
				t.Fatal(err)
			}
			for l := range got {
				if e := worst(c.leads[l], got[l]); e > c.error {
					t.Errorf("lead %d is off by %g, want at most %g", l, e, c.error)
				}
			}
		})
	}
}

func TestAnyChunksAndAnyStretch(t *testing.T) {
	const n = 2*blockSamples + 5
	leads := converted(n, 200, 1)
	for i := blockSamples - 9; i < 2*blockSamples+1; i++ {
		leads[1][i] = missing
	}
	leads[0][0], leads[0][9] = missing, float32(math.Inf(-1))
	file := store(t, twoLeads, leads, n)
	f := open(t, file)
	rapid.Check(t, func(t *rapid.T) {
		if !bytes.Equal(file, store(t, twoLeads, leads, rapid.IntRange(50, n).Draw(t, "chunk"))) {
			t.Fatal("the chunks changed the file")
		}
		start := rapid.Int64Range(-100, n+100).Draw(t, "start")
		got, err := f.Read(start, start+rapid.Int64Range(0, n).Draw(t, "length"))
		if err != nil {
			t.Fatal(err)
		}
		for l := range got {
			want := make([]float32, len(got[l]))
			for i := range want {
				want[i] = missing
				if at := start + int64(i); at >= 0 && at < n {
					want[i] = leads[l][at]
				}
			}
			if e := worst(want, got[l]); e > 1e-6 {
				t.Fatalf("lead %d is off by %g", l, e)
			}
		}
	})
}

func TestAnyFloatsSurvive(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		x := rapid.SliceOfN(rapid.Float32Range(-1e30, 1e30), 0, 20).Draw(t, "x")
		got, err := open(t, store(t, twoLeads, [][]float32{x, x}, 7)).Read(0, int64(len(x)))
		if err != nil {
			t.Fatal(err)
		}
		low, high := bounds(x)
		if e := worst(x, got[0]); e > (high-low)*gridTolerance {
			t.Fatalf("stored %v, read %v", x, got[0])
		}
	})
}

func TestDamageIsFound(t *testing.T) {
	file := store(t, twoLeads, converted(300, 200, 0), 300)
	read := func(b []byte) error {
		f, err := Open(bytes.NewReader(b), int64(len(b)))
		if err == nil {
			_, err = f.Read(0, 300)
		}
		return err
	}
	for at := stampBytes; at < len(file)-4; at++ {
		flipped := bytes.Clone(file)
		flipped[at] ^= 0x10
		if err := read(flipped); !errors.Is(err, ErrDamaged) {
			t.Fatalf("byte %d changed: got %v", at, err)
		}
		if err := read(file[:at]); !errors.Is(err, ErrDamaged) {
			t.Fatalf("cut at %d: got %v", at, err)
		}
	}
	file[len(file)-4]++
	if err := read(file); err == nil || !strings.Contains(err.Error(), "upgrade Keybeat") {
		t.Errorf("a newer format: got %v", err)
	}
}

// FuzzOpen puts a valid checksum on its input, so that it reaches the parsers.
func FuzzOpen(f *testing.F) {
	file := store(f, twoLeads, converted(20, 200, 0), 20)
	end := len(file) - trailerBytes
	indexAt := end - int(le.Uint32(file[end:]))
	f.Add(file[stampBytes:indexAt-4], file[indexAt:end])
	f.Fuzz(func(t *testing.T, block, index []byte) {
		b := append(le.AppendUint32(append(appendStamp(nil), block...), checksum(block)), index...)
		b = appendStamp(le.AppendUint32(le.AppendUint32(b, uint32(len(index))), checksum(index)))
		file, err := Open(bytes.NewReader(b), int64(len(b)))
		if err == nil {
			_, err = file.Read(-5, 50)
		}
		if err != nil && !errors.Is(err, ErrDamaged) {
			t.Fatal(err)
		}
	})
}

func BenchmarkWrite(b *testing.B) {
	leads := converted(650000, 200, 0)
	for b.Loop() {
		store(b, twoLeads, leads, 1<<15)
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/1.3e6, "ns/sample")
}
