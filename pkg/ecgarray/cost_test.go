package ecgarray_test

import (
	"io"
	"io/fs"
	"math"
	"math/rand/v2"
	"runtime"
	"testing"
	"time"

	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/pkg/ecgarray"
)

// A watchedFS counts the bytes that are read and the files that are open.
type watchedFS struct {
	fs.FS
	streamOnly bool // its files cannot seek
	read, open int
}

type watchedFile struct {
	fs.File
	in *watchedFS
}

type seekingFile struct{ watchedFile }

func (w *watchedFS) Open(name string) (fs.File, error) {
	f, err := w.FS.Open(name)
	if w.open++; w.streamOnly {
		return watchedFile{f, w}, err
	}
	return seekingFile{watchedFile{f, w}}, err
}

func (f watchedFile) Read(p []byte) (int, error) {
	n, err := f.File.Read(p)
	f.in.read += n
	return n, err
}

func (f watchedFile) Close() error {
	f.in.open--
	return f.File.Close()
}

func (f seekingFile) Seek(offset int64, whence int) (int64, error) {
	return f.File.(io.Seeker).Seek(offset, whence)
}

// noisy returns leads that compress about as well as a recording in mV.
func noisy(leads, n int) rt.Array {
	a, random := rt.Array{Name: "data"}, rand.New(rand.NewPCG(1, 2))
	for range leads {
		a.Columns = append(a.Columns, series(n, func(i float64) float64 { return math.Round(100*math.Sin(i/50)+5*random.NormFloat64()) / 200 }))
	}
	return a
}

func TestLeadsInOneCompressedStreamAreNotEachInflatedFromItsStart(t *testing.T) {
	a := noisy(12, 140_000)
	file := mat(rt.Array{Name: "s", Fields: []rt.Array{a, rt.Vector("fs", 360)}})
	fsys := &watchedFS{FS: rt.File("a.mat", file)}
	if err := ecgarray.Check(fsys, "a.mat"); err != nil || fsys.read > 128<<10 {
		t.Errorf("Check reads %d bytes: %v", fsys.read, err)
	}
	r := rt.Must(ecgarray.Open(fsys, "a.mat", 0))
	wantSamples(t, r, a.Columns...)
	// Inflating from the start would read the file more than 13 times.
	if rt.Must(0, r.Close()); fsys.read > 5*len(file) || fsys.open != 0 {
		t.Errorf("%d bytes are read of %d, and %d files stay open", fsys.read, len(file), fsys.open)
	}
}

func TestMemoryDoesNotGrowWithTheLength(t *testing.T) {
	allocated := func(n int) uint64 {
		var before, after runtime.MemStats
		file := rt.NPZ(le, true, rt.Array{Name: "ecg", Type: "i4", Columns: [][]float64{wave(n, 0), wave(n, 1)}})
		runtime.ReadMemStats(&before)
		rt.Must(rt.Drain(t, rt.Must(open(file, 360)), math.MaxInt64))
		runtime.ReadMemStats(&after)
		return after.TotalAlloc - before.TotalAlloc
	}
	if short, long := allocated(50_000), allocated(500_000); long > short+256<<10 {
		t.Errorf("%d bytes are allocated, and %d for ten times the length", short, long)
	}
}

// BenchmarkRead reports, as x10, how many times as long ten hours take as one.
func BenchmarkRead(b *testing.B) {
	const hour = 360 * 3600
	rate := rt.Vector("fs", 360)
	for _, layout := range []struct {
		name  string
		write func(rt.Array) []byte
	}{
		{"npy", func(a rt.Array) []byte { return rt.NPY(le, a) }},
		{"npz-deflated-interleaved", func(a rt.Array) []byte { a.Turned = true; return rt.NPZ(le, true, a, rate) }},
		{"mat7-lead-after-lead", func(a rt.Array) []byte { return mat(a, rate) }},
		{"mat7-struct", func(a rt.Array) []byte { return mat(rt.Array{Name: "s", Fields: []rt.Array{a, rate}}) }},
		{"mat6-with-times", func(a rt.Array) []byte {
			return rt.MAT5(le, false, a, rt.Vector("t", series(len(a.Columns[0]), func(i float64) float64 { return i / 360 })...))
		}},
	} {
		b.Run(layout.name, func(b *testing.B) {
			files, spent := [][]byte{layout.write(noisy(2, hour)), layout.write(noisy(2, 10*hour))}, [2]time.Duration{}
			for b.Loop() {
				for i, file := range files {
					start := time.Now()
					rt.Must(rt.Drain(b, rt.Must(open(file, 360)), math.MaxInt64))
					spent[i] += time.Since(start)
				}
			}
			b.ReportMetric(float64(spent[1])/float64(spent[0]), "x10")
			b.ReportMetric(spent[1].Seconds()/float64(b.N)*2.4, "s/day")
		})
	}
}
