package worker

import (
	"io"
	"io/fs"
	"sync/atomic"
)

// Traffic is the content that a worker's tasks have exchanged with the store and with
// archives. What is read twice counts twice. Its own scratch folder does not count.
type Traffic struct {
	ArchiveReadBytes  int64 `json:"archive_read_bytes"`
	StoreReadBytes    int64 `json:"store_read_bytes"`
	StoreWrittenBytes int64 `json:"store_written_bytes"`
}

// Plus returns the traffic of both.
func (t Traffic) Plus(other Traffic) Traffic {
	return Traffic{t.ArchiveReadBytes + other.ArchiveReadBytes, t.StoreReadBytes + other.StoreReadBytes, t.StoreWrittenBytes + other.StoreWrittenBytes}
}

type meters struct{ archiveRead, storeRead, storeWritten meter }

// Traffic returns that since the worker was made.
func (w *Worker) Traffic() Traffic {
	return Traffic{w.meters.archiveRead.Load(), w.meters.storeRead.Load(), w.meters.storeWritten.Load()}
}

// A meter counts bytes.
type meter struct{ atomic.Int64 }

func (m *meter) count(n int, err error) (int, error) {
	m.Add(int64(n))
	return n, err
}

type meteredReader struct {
	io.ReadCloser
	meter *meter
}

func (r meteredReader) Read(p []byte) (int, error) { return r.meter.count(r.ReadCloser.Read(p)) }

type meteredWriter struct {
	io.Writer
	meter *meter
}

func (w meteredWriter) Write(p []byte) (int, error) { return w.meter.count(w.Writer.Write(p)) }

// A meteredFS counts what is read from the regular files of a folder on this machine.
type meteredFS struct {
	fs.FS
	meter *meter
}

// A diskFile has all that the readers of recordings ask of a file.
type diskFile interface {
	fs.ReadDirFile
	io.ReaderAt
	io.Seeker
}

func (m meteredFS) Open(name string) (fs.File, error) {
	file, err := m.FS.Open(name)
	if onDisk, ok := file.(diskFile); ok && err == nil {
		return meteredFile{onDisk, m.meter}, nil
	}
	return file, err
}

func (m meteredFS) Stat(name string) (fs.FileInfo, error) { return fs.Stat(m.FS, name) }

type meteredFile struct {
	diskFile
	meter *meter
}

func (f meteredFile) Read(p []byte) (int, error) { return f.meter.count(f.diskFile.Read(p)) }

func (f meteredFile) ReadAt(p []byte, offset int64) (int, error) {
	return f.meter.count(f.diskFile.ReadAt(p, offset))
}
