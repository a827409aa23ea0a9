// Package recordtest writes small recordings in each format for tests, and
// checks what every reader must do.
package recordtest

import (
	"errors"
	"io"
	"math"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/keybeat/keybeat/internal/study/synth"
	"github.com/keybeat/keybeat/pkg/ecg"
)

// Patient and Born are written wherever a format has room for them. Nothing
// that a reader returns may hold either.
const (
	Patient = "Quillfeather"
	Born    = "1937"
)

// Must returns v, for calls that fail only if the test is broken.
func Must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// FS returns a file system of alternating names and contents.
func FS[T string | []byte](namesAndContents ...T) fstest.MapFS {
	fsys := fstest.MapFS{}
	for i := 0; i < len(namesAndContents); i += 2 {
		fsys[string(namesAndContents[i])] = &fstest.MapFile{Data: []byte(namesAndContents[i+1])}
	}
	return fsys
}

// File returns a file system of one file.
func File(name string, data []byte) fstest.MapFS { return fstest.MapFS{name: {Data: data}} }

// Microvolts returns two leads of a synthetic ECG.
func Microvolts(seconds, hz float64) [][]int {
	spec := synth.Rhythm{Seconds: seconds, PerMinute: 70, V: 0.1}.Spec(1, hz)
	counts := make([][]int, spec.Leads)
	for i, lead := range Must(ecg.ReadAll(spec.Reader())) {
		for _, v := range lead {
			counts[i] = append(counts[i], int(math.Round(float64(v)*1000)))
		}
	}
	return counts
}

// Missing stands for a missing sample among microvolts.
const Missing = math.MinInt16

// Equal fails the test unless leads in millivolts are these microvolts.
func Equal(t interface{ Fatalf(string, ...any) }, got [][]float32, want [][]int) {
	if len(got) != len(want) {
		t.Fatalf("%d leads, want %d", len(got), len(want))
	}
	for l, lead := range got {
		for i, v := range lead[:min(len(lead), len(want[l]))] {
			if w := want[l][i]; w == Missing != (v != v) || math.Abs(float64(v)*1000-float64(w)) > 0.01+1e-6*math.Abs(float64(w)) {
				t.Fatalf("lead %d, sample %d is %v mV, want %d µV", l, i, v, w)
			}
		}
		if len(lead) != len(want[l]) {
			t.Fatalf("lead %d has %d samples, want %d", l, len(lead), len(want[l]))
		}
	}
}

// Says fails the test unless the messages hold want, or are none if want is
// empty; or if they tell of the patient.
func Says(t testing.TB, want string, messages ...string) {
	t.Helper()
	all := strings.Join(messages, "\n")
	if !strings.Contains(all, want) || want == "" && all != "" {
		t.Errorf("messages %q, want %q", messages, want)
	}
	if strings.Contains(all, Patient) || strings.Contains(all, Born) {
		t.Errorf("messages %q tell of the patient", messages)
	}
}

// Fails fails the test unless err says want, and nothing of the patient.
func Fails(t testing.TB, want string, err error) {
	t.Helper()
	if err == nil {
		t.Fatalf("no error, want %q", want)
	}
	Says(t, want, err.Error())
}

// Drain reads and closes r, stopping early after most samples. It fails the
// test if r breaks the contract of [ecg.Reader], and returns its error.
func Drain(t testing.TB, r ecg.Reader, most int64) (samples int64, err error) {
	t.Helper()
	defer r.Close()
	rec := r.Recording()
	if !(rec.Hz > 0 && rec.Hz <= ecg.MaxHz) || len(rec.Leads) == 0 || len(rec.Leads) > ecg.MaxChannels {
		t.Fatalf("%d leads at %v Hz are outside the limits", len(rec.Leads), rec.Hz)
	}
	for buffer := ecg.NewBuffer(len(rec.Leads), 4096); samples < most; {
		n, err := r.Read(buffer)
		samples += int64(n)
		switch {
		case (n == 0) != (err != nil):
			t.Fatalf("Read gives %d samples and %v", n, err)
		case errors.Is(err, io.EOF) && rec.Samples != 0 && rec.Samples != samples:
			t.Fatalf("%d samples, but %d were announced", samples, rec.Samples)
		case errors.Is(err, io.EOF):
			return samples, nil
		case err != nil:
			return samples, err
		}
	}
	return samples, nil
}

// Benchmark reads a recording again and again, and reports the time for a day
// of it at 360 Hz.
func Benchmark(b *testing.B, open func() (ecg.Reader, error)) {
	var samples int64
	for b.Loop() {
		samples += Must(Drain(b, Must(open()), math.MaxInt64))
	}
	b.ReportMetric(b.Elapsed().Seconds()/float64(samples)*360*86400, "s/day")
}
