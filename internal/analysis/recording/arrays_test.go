package recording_test

import (
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/keybeat/keybeat/internal/analysis/archive"
	"github.com/keybeat/keybeat/internal/analysis/recording"
	rt "github.com/keybeat/keybeat/internal/study/recordtest"
)

// variable returns the first samples of the test's first lead.
func variable(name string, samples int) rt.Array {
	values := make([]float64, samples)
	for i := range values {
		values[i] = float64(leads[0][i])
	}
	return rt.Vector(name, values...)
}

func TestSignalPicking(t *testing.T) {
	tooFast := rt.Array{Name: "ecg", Fields: []rt.Array{variable("data", 2500), rt.Vector("fs", 9000)}}
	for name, c := range map[string]struct {
		variables            []rt.Array
		asked, want, message string
	}{
		"by name":           {variables: []rt.Array{variable("a", 2500), variable("II", 2000), variable("ppg", 2400)}, want: "II"},
		"by size":           {variables: []rt.Array{variable("a", 900), variable("b", 2500)}, want: "b", message: `left out, such as ["a"]`},
		"by a usual name":   {variables: []rt.Array{variable("aux", 2500), variable("signal", 2400)}, want: "signal", message: `such as ["aux"]`},
		"not a snippet":     {variables: []rt.Array{variable("ecg_avg", 200), variable("b", 2500)}, want: "b", message: `such as ["ecg_avg"]`},
		"the lesser one":    {variables: []rt.Array{variable("a", 900), variable("b", 2500)}, asked: "a", want: "a"},
		"ambiguous":         {variables: []rt.Array{variable("rest", 2000), variable("walk", 2500)}, message: `choose with --lead among "rest" (2000 samples), "walk" (2500 samples)`},
		"chosen":            {variables: []rt.Array{variable("rest", 2000), variable("walk", 2500)}, asked: "rest", want: "rest"},
		"both":              {variables: []rt.Array{variable("rest", 2000), variable("walk", 2500)}, asked: "rest,walk", message: "cannot be leads of one recording"},
		"no stand-in":       {variables: []rt.Array{tooFast, variable("b", 2500)}, message: "9000 Hz is above the limit"},
		"unless asked for":  {variables: []rt.Array{tooFast, variable("b", 2500)}, asked: "b", want: "b"},
		"no lead":           {variables: []rt.Array{variable("resp", 2500), variable("eeg", 2000)}, message: "no channel is an ECG lead"},
		"of the same shape": {variables: []rt.Array{{Name: "trial", Cells: []rt.Array{pairOf(2500), pairOf(2500)}}}, message: `among "trial{1} 1" (2500 samples), "trial{2} 1"`},
	} {
		t.Run(name, func(t *testing.T) {
			file := rt.MAT5(binary.LittleEndian, false, append(c.variables, rt.Vector("fs", 250))...)
			r, err := recording.Open(rt.File("a.mat", file), "a.mat", recording.Options{Leads: strings.FieldsFunc(c.asked, func(r rune) bool { return r == ',' })})
			if c.want == "" {
				rt.Fails(t, c.message, err)
				return
			}
			if got := leadNames(rt.Must(r, err)); got != c.want || rt.Must(rt.Drain(t, r, math.MaxInt64)) == 0 {
				t.Error(got)
			}
			rt.Says(t, c.message, r.Warnings()...)
		})
	}
}

func pairOf(samples int) rt.Array {
	a := variable("val", samples)
	a.Columns = append(a.Columns, a.Columns[0])
	return a
}

func TestArraysInAFolder(t *testing.T) {
	order, val := binary.LittleEndian, pairOf(2500)
	val.Type, val.Turned = "i2", true
	dir := t.TempDir()
	rt.Must(0, os.CopyFS(dir, rt.FS(
		"a.hea", "a 2 250\na.mat 16+24 1000 16 0 0 0 0 I\na.mat 16+24 1000 16 0 0 0 0 II\n", "a.mat", string(rt.MAT4(order, val)),
		"b.MAT", string(rt.MAT5(order, true, val, rt.Vector("fs", 250))), "c.npy", string(rt.NPY(order, val)),
		"d.npz", string(rt.NPZ(order, true, val, rt.Vector("fs", 250))), "settings.npz", string(rt.NPZ(order, true, rt.Vector("fs", 250))),
		"e.npz", "\x00\x01\x02", "f.mat", table,
	)))
	survey := func(paths ...string) (rows []string) {
		for _, record := range rt.Must(archive.Resolve(paths)) {
			s := recording.NewSurvey(t.Context(), record.Name, record.Dir, record.Path, recording.Options{}, "auto")
			rows = append(rows, fmt.Sprint(s.Record, " ", s.Format, " ", s.Samples, " ", s.Error != ""))
		}
		return rows
	}
	if got := strings.Join(survey(dir), "; "); got != "a wfdb 2500 false; b mat 2500 false; c  0 true; d npz 2500 false; e  0 true; f text 2500 false" {
		t.Error(got)
	}
	if got := fmt.Sprint(survey(filepath.Join(dir, "a.mat"), filepath.Join(dir, "a.hea"))); got != "[a wfdb 2500 false]" {
		t.Error(got)
	}
}
