package worker

import (
	"io/fs"
	"sync/atomic"

	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

// A listedFS holds a task's files to their list. Those that nobody may read are there
// and cannot be opened, as in the archive, so they fail a record only if it needs them.
type listedFS struct {
	files  fs.FS
	listed map[string]*pb.File
	// strayed says that the task read a file that the list lacks, or wanted a forbidden one.
	strayed atomic.Bool
}

func newListedFS(files fs.FS, list []*pb.File) *listedFS {
	l := &listedFS{files: files, listed: map[string]*pb.File{}}
	for _, f := range list {
		l.listed[f.Name] = f
	}
	return l
}

func (l *listedFS) Open(name string) (fs.File, error) {
	if l.listed[name].GetForbidden() {
		l.strayed.Store(true)
		return nil, &fs.PathError{Op: "open", Path: name, Err: fs.ErrPermission}
	}
	file, err := l.files.Open(name)
	if f := l.listed[name]; err == nil && f.GetModified() == 0 && len(f.GetParts()) == 0 && hasContent(file) {
		l.strayed.Store(true)
	}
	return file, err
}

// hasContent is false for an upload that is empty, which has no parts.
func hasContent(file fs.File) bool {
	info, err := file.Stat()
	return err != nil || info.Size() > 0
}

func (l *listedFS) ReadDir(name string) ([]fs.DirEntry, error) { return fs.ReadDir(l.files, name) }

func (l *listedFS) Stat(name string) (fs.FileInfo, error) {
	info, err := fs.Stat(l.files, name)
	if f := l.listed[name]; f.GetForbidden() && err == nil { // its copy is empty
		return sized{info, f.Size}, nil
	}
	return info, err
}

type sized struct {
	fs.FileInfo
	size int64
}

func (s sized) Size() int64 { return s.size }
