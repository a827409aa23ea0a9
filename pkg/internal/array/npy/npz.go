package npy

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"path"
	"strings"

	"github.com/keybeat/keybeat/pkg/internal/array"
	"github.com/keybeat/keybeat/pkg/internal/source"
)

// IsArchive reports whether a file that starts with head is a zip archive whose
// first member is a .npy file.
func IsArchive(head []byte) bool {
	const lengthAt, nameAt = 26, 30
	if len(head) < nameAt || !bytes.HasPrefix(head, []byte("PK\x03\x04")) {
		return false
	}
	end := nameAt + int(binary.LittleEndian.Uint16(head[lengthAt:]))
	return end <= len(head) && bytes.HasSuffix(head[:end], []byte(".npy"))
}

// ListArchive visits the arrays in a .npz file.
func ListArchive(file *array.Stream, visit array.Visit) error {
	in := &readerAt{file: file}
	defer in.close()
	archive, err := zip.NewReader(in, file.Size)
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // no member is written to a disk
		return in.explain()
	}
	for _, member := range archive.File {
		name, ok := strings.CutSuffix(member.Name, ".npy")
		if !ok || strings.HasPrefix(path.Base(name), "._") { // macOS adds those
			continue
		}
		const encrypted = 1
		packing := map[uint16]array.Packing{zip.Store: array.ZipStored, zip.Deflate: array.ZipDeflated}[member.Method]
		if packing == array.Plain || member.Flags&encrypted != 0 {
			return errors.New("an array is encrypted, or compressed by another method than deflate; write the file with numpy.savez_compressed")
		}
		offset, err := member.DataOffset()
		if err != nil {
			return in.explain()
		}
		s, err := file.Part(packing, offset, int64(member.CompressedSize64))
		if err != nil {
			return err
		} else if member.UncompressedSize64 > uint64(s.Size) {
			return array.ErrDamaged
		}
		s.Size, s.CRC = int64(member.UncompressedSize64), member.CRC32
		if err := List(s, source.Text(name), visit); err != nil {
			return err
		}
	}
	return nil
}

// A readerAt gives archive/zip the random access that a file may lack.
type readerAt struct {
	file   *array.Stream
	cursor *array.Cursor
	read   int64
	err    error // of the disk or bucket, or a limit
}

func (r *readerAt) ReadAt(p []byte, offset int64) (int, error) {
	// archive/zip keeps the whole directory in memory.
	const mostBytes = 4 << 20
	if offset < 0 || offset >= r.file.Size {
		return 0, io.EOF
	}
	n := int(min(int64(len(p)), r.file.Size-offset))
	if r.read += int64(n); r.read > mostBytes {
		r.err = errors.New("the list of arrays is above the limit of 4 MiB; save only the ECG leads and their rate")
	}
	if r.err == nil && (r.cursor == nil || r.cursor.Offset() > offset) {
		r.close()
		r.cursor, r.err = r.file.At(offset)
	}
	if r.err == nil {
		r.err = r.cursor.SkipTo(offset)
	}
	if r.err == nil {
		r.err = r.cursor.Fill(p[:n])
	}
	switch {
	case r.err != nil:
		return 0, r.err
	case n < len(p):
		return n, io.EOF
	}
	return n, nil
}

// explain says why archive/zip has failed.
func (r *readerAt) explain() error {
	if r.err != nil {
		return r.err
	}
	return errors.New("the archive is cut short or damaged; copy the file again")
}

func (r *readerAt) close() {
	if r.cursor != nil {
		_ = r.cursor.Close() // it was only read
	}
}
