package wfdb_test

import (
	"bytes"
	"encoding/json"
	"io/fs"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/internal/study/refdata"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/wfdb"
)

// expected is what wfdb-python reads from its own sample files.
type expected struct {
	Signals map[string][]struct {
		Name, Units      string
		Hz, Sum          float64
		Samples, Invalid int
		First            []*float64
	}
	Annotations map[string]struct {
		Count int
		First [][2]any
		Last  int64
	}
}

func loadExpected(t *testing.T) (fs.FS, expected) {
	fsys := os.DirFS(refdata.Dir(t, "formats/wfdb"))
	var e expected
	if err := json.Unmarshal(rt.Must(fs.ReadFile(fsys, "expected.json")), &e); err != nil {
		t.Fatal(err)
	}
	return fsys, e
}

func TestSignalsMatchWFDBPython(t *testing.T) {
	fsys, e := loadExpected(t)
	for name, channels := range e.Signals {
		t.Run(name, func(t *testing.T) {
			together := rt.Must(ecg.ReadAll(rt.Must(wfdb.Open(fsys, name+".hea"))))
			if len(together) != len(channels) {
				t.Fatalf("%d channels, want %d", len(together), len(channels))
			}
			for c, want := range channels {
				r := rt.Must(wfdb.Open(fsys, name+".hea"))
				if err := r.Select([]int{c}); err != nil {
					t.Fatal(err)
				}
				rec, samples := r.Recording(), rt.Must(ecg.ReadAll(r))[0]
				if lead := rec.Leads[0]; lead.Name != want.Name || lead.Unit != want.Units || rec.Hz != want.Hz || r.ChannelHz(c) != want.Hz ||
					rec.Samples != int64(want.Samples) || len(samples) != want.Samples {
					t.Fatalf("got %+v and %d samples, want %+v", rec, len(samples), want)
				}
				invalid, sum, squares := 0, 0.0, 0.0
				for i, v := range samples {
					if all := together[c][i*len(together[c])/len(samples)]; math.Float32bits(all) != math.Float32bits(v) {
						t.Fatalf("%s: sample %d is %v alone and %v among all channels", want.Name, i, v, all)
					}
					if math.IsNaN(float64(v)) {
						invalid++
					} else {
						sum, squares = sum+float64(v), squares+float64(v)*float64(v)
					}
				}
				// The tolerance is that of float32 and of the file's four decimals.
				if invalid != want.Invalid || math.Abs(sum-want.Sum) > 1e-4+1e-6*math.Sqrt(squares) {
					t.Errorf("%s: %d invalid and sum %v, want %d and %v", want.Name, invalid, sum, want.Invalid, want.Sum)
				}
				for i, first := range want.First {
					got := float64(samples[i])
					if math.IsNaN(got) != (first == nil) || first != nil && math.Abs(got-*first) > 1e-6+1e-7*math.Abs(got) {
						t.Errorf("%s: sample %d is %v", want.Name, i, got)
					}
				}
				if (len(r.Warnings()) > 0) != (name == "a103l-no-len") {
					t.Errorf("%s: warnings %q", want.Name, r.Warnings())
				}
			}
		})
	}
}

func TestAnnotationsMatchWFDBPython(t *testing.T) {
	fsys, e := loadExpected(t)
	for name, want := range e.Annotations {
		got := rt.Must(wfdb.ReadAnnotations(bytes.NewReader(rt.Must(fs.ReadFile(fsys, name))), 0))
		if len(got) != want.Count || got[len(got)-1].Sample != want.Last {
			t.Fatalf("%s: %d annotations, want %+v", name, len(got), want)
		}
		for i, first := range want.First {
			if diff := cmp.Diff(first, [2]any{float64(got[i].Sample), string(got[i].Code.Symbol())}); diff != "" {
				t.Errorf("%s: annotation %d: %s", name, i, diff)
			}
		}
	}
}

func TestArrhythmiaDatabase(t *testing.T) {
	fsys := os.DirFS(refdata.Dir(t, "mitdb"))
	beats := 0
	// The records of DS1.
	for record := range strings.FieldsSeq("101 106 108 109 112 114 115 116 118 119 122 124 201 203 205 207 208 209 215 220 223 230") {
		header, file := record+".hea", rt.Must(fs.ReadFile(fsys, record+".atr"))
		beats += len(rt.Must(wfdb.ReadBeats(bytes.NewReader(file), 360)))
		r := rt.Must(wfdb.Open(fsys, header))
		if n := rt.Must(rt.Drain(t, r, 1e6)); n != 650000 || len(r.Warnings()) > 0 {
			t.Errorf("%s: %d samples, warnings %q", header, n, r.Warnings())
		}
	}
	if beats != 51021 {
		t.Errorf("%d beats, want 51021", beats)
	}
}
