package worker

import (
	"cmp"
	"context"
	"io"
	"io/fs"
	"os"

	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

// leastMirroredBytes spares a header or a short strip the cost of a scratch folder.
const leastMirroredBytes = 256 << 10

// A copy only saves traffic, so it must not crowd out what else uses the disk. A record's
// may have mostMirroredBytes, and one part in freeParts of the room that is left.
const mostMirroredBytes, freeParts = 512 << 20, 4

// A mirror is a mounted archive whose large files are read from copies in scratch.
// Prepare reads a recording several times, and a mount is mostly across the network.
type mirror struct {
	archive fs.FS
	scratch *scratch // nil until the first copy
	copied  map[string]bool
}

// newMirror copies the files, or none if they are too large or one fails: the task then reads
// them where they lie, and so needs no room in scratch, and meets any fault of the archive itself.
func newMirror(ctx context.Context, archive fs.FS, files []*pb.File, scratchParent string) *mirror {
	m := &mirror{archive: archive, copied: map[string]bool{}}
	var names []string
	var bytes int64
	for _, f := range files {
		if f.Size >= leastMirroredBytes && !f.Forbidden {
			names, bytes = append(names, f.Name), bytes+f.Size
		}
	}
	if bytes > min(mostMirroredBytes, freeBytes(cmp.Or(scratchParent, os.TempDir()))/freeParts) {
		return m
	}
	for _, name := range names {
		if m.copy(ctx, name, scratchParent) != nil {
			m.remove()
			break
		}
	}
	return m
}

func (m *mirror) copy(ctx context.Context, name, scratchParent string) (err error) {
	if m.scratch == nil {
		if m.scratch, err = newScratch(scratchParent); err != nil {
			return err
		}
	}
	file, err := m.archive.Open(name)
	if err != nil {
		return err
	}
	defer file.Close()
	defer context.AfterFunc(ctx, func() { _ = file.Close() })() // which ends the copy
	m.copied[name] = true
	return m.scratch.write(name, func(dst io.Writer) error {
		_, err := io.CopyBuffer(dst, file, make([]byte, leastMirroredBytes))
		return err
	})
}

func (m *mirror) remove() {
	if m.scratch != nil {
		m.scratch.remove()
	}
	m.scratch, m.copied = nil, nil
}

func (m *mirror) Open(name string) (fs.File, error) {
	if m.copied[name] {
		return m.scratch.files.FS().Open(name)
	}
	return m.archive.Open(name)
}

func (m *mirror) Stat(name string) (fs.FileInfo, error) { return fs.Stat(m.archive, name) }
