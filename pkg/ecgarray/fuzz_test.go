package ecgarray_test

import (
	"errors"
	"testing"

	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/pkg/ecgarray"
)

// The seeds are small, so that most changes fall on a header.
var (
	tiny      = rt.Array{Name: "data", Type: "u1", Columns: [][]float64{wave(200, 0), wave(200, 1)}}
	tinyTimes = rt.Array{Name: "t_ms", Type: "i2", Columns: [][]float64{series(200, func(i float64) float64 { return 4 * i })}}
	tinyRate  = rt.Vector("fs", 250)
)

// fuzz reads the first and the last channel of whatever opens.
func fuzz(f *testing.F, name string, seeds ...[]byte) {
	for _, seed := range seeds {
		rt.Must(ecgarray.Open(rt.File(name, seed), name, 250))
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, file []byte) {
		fsys := &watchedFS{FS: rt.File(name, file)}
		r, err := ecgarray.Open(fsys, name, 250)
		if err == nil && errors.Is(ecgarray.Check(fsys, name), ecgarray.ErrNotRecording) {
			t.Error("a recording is passed over")
		}
		if err == nil {
			for _, c := range []int{0, len(r.Recording().Leads) - 1} {
				if r.Select([]int{c}) == nil {
					_, _ = rt.Drain(t, r, 1<<18) // any error will do
				}
			}
		}
		if fsys.open != 0 {
			t.Errorf("%d files stay open", fsys.open)
		}
	})
}

func FuzzMAT4(f *testing.F) {
	fuzz(f, "a.mat", rt.MAT4(le, tiny, tinyRate, rt.Text("labels", "I", "II")), rt.MAT4(be, tinyTimes, tiny), labChart(739403.6))
}

func FuzzMAT5(f *testing.F) {
	nested := rt.Array{Name: "s", Fields: []rt.Array{tiny, tinyRate, {Name: "units", Cells: []rt.Array{rt.Text("", "mV"), rt.Text("", "V")}}}}
	fuzz(f, "a.mat", rt.MAT5(le, false, nested), rt.MAT5(be, false, tinyTimes, tiny), mat(nested), withStrings(rt.MAT5(le, false, tiny), "labels", "I", "II"))
}

func FuzzNPY(f *testing.F) {
	fields := "[(('title', 'ecg'), '|u1', (2, 200)), ('labels', '<U2', 2), ('', '|V2'), ('hdr', [('fs', '<f2'), ('dt', '<m8[ms]')])]"
	fuzz(f, "a.npy", rt.NPY(be, tiny), append(rt.NPYHeader("{'descr': "+fields+", 'fortran_order': False, 'shape': (), }"), make([]byte, 428)...))
}

func FuzzNPZ(f *testing.F) {
	fuzz(f, "a.npz", rt.NPZ(le, false, tiny, tinyTimes), rt.NPZ(le, true, tiny, tinyRate))
}
