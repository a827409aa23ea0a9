package labelfile_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/keybeat/keybeat/internal/reading/labelfile"
)

func TestRemarksAreNoFeature(t *testing.T) {
	samples, vectors, err := labelfile.ReadFeatures(strings.NewReader("sample;rr;remarks\n77;0,8;checked\n370;0,9;\n"), "f.csv")
	if err != nil || !slices.Equal(samples, []int64{77, 370}) || !slices.Equal(vectors.Data, []float32{0.8, 0.9}) {
		t.Errorf("%v, %v, %v", samples, vectors, err)
	}
}

func TestARowOfUnitsIsNoBeat(t *testing.T) {
	samples, vectors, err := labelfile.ReadFeatures(strings.NewReader("sample,rr,qrs\n-,(s),mV\n77,0.8,1\n"), "f.csv")
	if err != nil || !slices.Equal(samples, []int64{77}) || !slices.Equal(vectors.Data, []float32{0.8, 1}) {
		t.Errorf("%v, %v, %v", samples, vectors, err)
	}
}

func FuzzReadFeatures(f *testing.F) {
	f.Add("sample,a,b\n77,0.2,-1e3\n370,1,2\n")
	f.Add(";sample;a;note\n0;1.370;0,5;ok\n")
	f.Fuzz(func(t *testing.T, file string) {
		samples, vectors, err := labelfile.ReadFeatures(strings.NewReader(file), "f.csv")
		if err == nil && (len(vectors.Data) != len(samples)*vectors.Dim || slices.ContainsFunc(vectors.Data, func(v float32) bool { return !(math.Abs(float64(v)) <= math.MaxFloat32) })) {
			t.Fatalf("%v, %v", samples, vectors)
		}
	})
}
