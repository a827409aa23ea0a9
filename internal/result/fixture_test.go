package result

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/keybeat/keybeat/internal/pipeline"
	"github.com/keybeat/keybeat/internal/synth"
	"github.com/keybeat/keybeat/internal/trace"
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
	archive, staging := t.TempDir(), t.TempDir()
	check(spec.Write(archive, "r"))
	var signal, vectors bytes.Buffer
	f := Fresh{Name: "ward/r", Options: o, Prepared: must(pipeline.Prepare(t.Context(), os.DirFS(archive), "r.hea", o, nil, &signal))}
	keys, points, err := pipeline.KeyBeats(t.Context(), pipeline.Leading(f.Vectors, f.SweepDim), 0, o)
	check(err)
	f.Record = pipeline.Finish(f.Record, keys, must(pipeline.SweepKeys(t.Context(), points, 0, 1, o)))

	sink := func(name string, write func(io.Writer) error) error {
		return replaceFile(filepath.Join(staging, name), write)
	}
	check(WriteVectors(&vectors, f.Vectors))
	check(sink(VectorsFile, bytesWriter(vectors.Bytes())))
	check(sink(TraceFile, bytesWriter(signal.Bytes())))
	_, f.VectorsChecksum, err = ReadVectors(&vectors, int64(vectors.Len()))
	check(err)
	f.Trace = must(trace.Open(bytes.NewReader(signal.Bytes()), int64(signal.Len())))
	check(f.Write(sink))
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
	check(UpdateSummary(out, []Row{{Record: "ward/r", Status: Done}}))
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
func truth(n int) (changes []Change) {
	for _, b := range patient.Beats[:n] {
		changes = append(changes, Change(b))
	}
	return changes
}
