package result

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/keybeat/keybeat/internal/analysis/pipeline"
	"github.com/keybeat/keybeat/internal/analysis/stored"
	"github.com/keybeat/keybeat/internal/analysis/trace"
	"github.com/keybeat/keybeat/internal/reading/disk"
	"github.com/keybeat/keybeat/internal/reading/labellog"
	"github.com/keybeat/keybeat/internal/reading/summary"
	"github.com/keybeat/keybeat/internal/study/synth"
)

func must[T any](value T, err error) T {
	check(err)
	return value
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

// stage computes the result of a synthetic record, as a worker would.
func stage(t testing.TB, spec synth.Spec, o pipeline.Options) string {
	t.Helper()
	archive := t.TempDir()
	check(spec.Write(archive, "r"))
	return stageFile(t, filepath.Join(archive, "r.hea"), o)
}

func stageFile(t testing.TB, file string, o pipeline.Options) string {
	t.Helper()
	var signal, vectors bytes.Buffer
	p := must(pipeline.Prepare(t.Context(), os.DirFS(filepath.Dir(file)), filepath.Base(file), o, nil, &signal))
	keys, points, err := pipeline.KeyBeats(t.Context(), pipeline.Leading(p.Vectors, p.SweepDim), 0, o)
	check(err)
	p.Record = must(pipeline.Finish(t.Context(), p.Record, o, keys, must(pipeline.SweepKeys(t.Context(), points, 0, 1, o))))

	staging := t.TempDir()
	sink := func(name string, write func(io.Writer) error) error {
		return disk.Replace(filepath.Join(staging, name), write)
	}
	checksum := must(stored.WriteVectors(&vectors, p.Vectors))
	check(sink(stored.VectorsFile, disk.Bytes(vectors.Bytes())))
	check(sink(stored.TraceFile, disk.Bytes(signal.Bytes())))
	check(Write(sink, must(stored.New("ward/r", o, p, must(trace.Open(bytes.NewReader(signal.Bytes()), int64(signal.Len()))), checksum))))
	return staging
}

func quick() pipeline.Options {
	o := pipeline.Defaults()
	o.Runs = 5
	return o
}

var patient = synth.Typical(1, 120)

// installed returns a results folder with the one record "ward/r", and that record's folder.
func installed(t testing.TB) (out, dir string) {
	t.Helper()
	out = t.TempDir()
	dir = filepath.Join(out, "ward", "r")
	check(Install(stage(t, patient, quick()), dir))
	check(summary.Update(out, []summary.Outcome{{Record: "ward/r", Status: summary.Done}}))
	return out, dir
}

func open(t testing.TB, dir string) *Folder {
	t.Helper()
	f, err := Open(dir)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { check(f.Close()) })
	return f
}

func text(dir, name string) string { return string(must(os.ReadFile(filepath.Join(dir, name)))) }

func write(dir, name, content string) {
	check(os.WriteFile(filepath.Join(dir, name), []byte(content), 0o666))
}

// truth returns the true labels of the first n beats of the patient.
func truth(n int) (changes []labellog.Change) {
	for _, b := range patient.Beats[:n] {
		changes = append(changes, labellog.Change(b))
	}
	return changes
}
