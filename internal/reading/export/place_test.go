package export

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"testing"

	"github.com/keybeat/keybeat/internal/analysis/pipeline"
	"github.com/keybeat/keybeat/internal/reading/disk"
	rt "github.com/keybeat/keybeat/internal/study/recordtest"
)

func TestOnlyAnEarlierExportOfTheRecordingIsReplaced(t *testing.T) {
	eachFormat(t, func(t *testing.T, format string) {
		r, o := newPatient(3, 250).reading(1), Options{Format: format, Out: t.TempDir()}
		write := func(o Options) error { _, err := Write(t.Context(), "", r, o); return err }
		forced := Options{format, o.Out, true}
		files := rt.Must(Write(t.Context(), "", r, o)).Files
		rt.Must(0, write(o))

		r.Analysis.Manifest.Inputs = []pipeline.Input{{SHA256: "of another recording with the same name"}}
		rt.Fails(t, "is no earlier export of this recording: choose another place with --out, or replace it with --force", write(o))
		rt.Must(0, write(forced))

		r.Analysis.Manifest.Inputs = []pipeline.Input{{Bytes: int64(len(content(files[0]))), SHA256: digest(files[0])}}
		rt.Fails(t, files[0]+" is part of the recording that was analysed", write(forced))

		for _, file := range files {
			rt.Must(0, errors.Join(os.RemoveAll(o.Out), os.Mkdir(o.Out, 0o777), os.WriteFile(file, []byte("mine"), 0o666)))
			if rt.Fails(t, file+" exists", write(o)); content(file) != "mine" || len(rt.Must(os.ReadDir(o.Out))) != 1 {
				t.Errorf("%s is replaced, or has company", file)
			}
		}
		rt.Fails(t, "is a file: give --out a folder", write(Options{Format: format, Out: files[len(files)-1]}))
	})
}

func TestAFailedExportLeavesTheEarlierOne(t *testing.T) {
	r, dir := newPatient(3, 250).reading(1), t.TempDir()
	files := rt.Must(Write(t.Context(), dir, r, Options{Format: "wfdb"})).Files
	before := content(files[1])

	stopped, stop := context.WithCancel(t.Context())
	stop()
	if _, err := Write(stopped, dir, r, Options{Format: "wfdb"}); !errors.Is(err, context.Canceled) {
		t.Errorf("a stopped export gives %v", err)
	}
	rt.Fails(t, "choose a writable folder with enough room", newPlace(dir, r.Analysis.Manifest, formats[1], "", Options{}).install(func(save sink) error {
		rt.Must(0, save(samplesExtension, disk.Bytes([]byte("new"))))
		return save(headerExtension, func(io.Writer) error { return &fs.PathError{Op: "write", Err: errors.New("no space left")} })
	}))
	if left := rt.Must(os.ReadDir(filepath.Join(dir, Folder))); len(left) != len(files) || content(files[1]) != before {
		t.Errorf("the folder holds %v, or other samples", left)
	}
}
