package array

import (
	"bytes"
	"errors"
	"hash"
	"hash/adler32"
	"hash/crc32"
	"io/fs"
	"sort"

	"github.com/klauspost/compress/flate"

	"github.com/keybeat/keybeat/pkg/internal/source"
)

// A Packing is how a file stores a Stream.
type Packing uint8

// The packings.
const (
	Plain       Packing = iota
	Zlib                // without the two bytes of its header
	ZipStored           // has a CRC
	ZipDeflated         // has a CRC
)

// A Stream is the content of a stretch of a file, which may be compressed.
//
// Leads that are stored one after the other need a cursor each. So that these do
// not all inflate from the start, a cursor that skips far leaves a mark from which
// the next can go on. A Stream is not for several goroutines at once.
type Stream struct {
	FS      fs.FS
	Name    string
	Packing Packing
	// Offset and Stored are its place and size in the file; Size is that of the content.
	Offset, Stored, Size int64
	CRC                  uint32

	marks []mark // in order
}

// A mark is what it takes to go on from a place in the content.
type mark struct {
	at    int64
	sum   hash.Hash32             // of the content before at
	block flate.InflateCheckpoint // the start of a deflate block, not after at
}

const (
	// Marks take 32 KiB each. They are at least markBytes apart, and a stream has at most mostMarks.
	markBytes, mostMarks = 1 << 20, 1024
	// mostReplayBytes bounds what is inflated again from the start of a block to a
	// mark. No block of zlib's, which MATLAB and Python use, holds above 17 MB.
	mostReplayBytes = 32 << 20
)

// File returns the stream of a whole file.
func File(fsys fs.FS, name string) (*Stream, error) {
	f, size, err := source.Open(fsys, name)
	if err != nil {
		return nil, err
	}
	return &Stream{FS: fsys, Name: name, Stored: size, Size: size}, f.Close()
}

// Part returns the stream of a stretch of a whole file. A compressed one has
// the largest Size that deflate allows, until the caller knows better.
func (s *Stream) Part(p Packing, offset, stored int64) (*Stream, error) {
	const bestRatio = 1032
	if offset < 0 || stored < 0 || stored > s.Size-offset {
		return nil, ErrCutShort
	}
	part := &Stream{FS: s.FS, Name: s.Name, Packing: p, Offset: offset, Stored: stored, Size: stored}
	if part.deflated() {
		part.Size *= bestRatio
	}
	return part, nil
}

func (s *Stream) deflated() bool { return s.Packing == Zlib || s.Packing == ZipDeflated }

// At opens a cursor at an offset in the content.
func (s *Stream) At(offset int64) (*Cursor, error) {
	m, _ := s.markBefore(offset)
	if s.deflated() && m.at-m.block.UncompressedOffset > mostReplayBytes {
		return nil, errors.New("the compression has blocks too large to read one lead beside another; save the file without compression")
	}
	file, err := s.FS.Open(s.Name)
	if err != nil {
		return nil, source.Cause(err)
	}
	c := &Cursor{stream: s, file: file}
	if err = c.resume(m); err == nil {
		err = c.SkipTo(offset)
	}
	if err != nil {
		return nil, errors.Join(err, c.Close())
	}
	return c, nil
}

// Bytes reads n bytes at an offset. The caller bounds n.
func (s *Stream) Bytes(offset, n int64) ([]byte, error) {
	c, err := s.At(offset)
	if err != nil {
		return nil, err
	}
	defer c.Close()
	return c.Next(n)
}

// markBefore returns the last mark that is not after an offset, and how many are not.
func (s *Stream) markBefore(offset int64) (mark, int) {
	n := sort.Search(len(s.marks), func(i int) bool { return s.marks[i].at > offset })
	switch {
	case n > 0:
		return s.marks[n-1], n
	case s.Packing == Plain:
		return mark{at: offset}, 0
	case s.Packing == Zlib:
		return mark{sum: adler32.New()}, 0
	}
	return mark{sum: crc32.NewIEEE()}, 0
}

// clone returns a mark that shares nothing with m.
func (m mark) clone() (mark, error) {
	m.block.Window = bytes.Clone(m.block.Window)
	if m.sum == nil {
		return m, nil
	}
	sum, err := m.sum.(hash.Cloner).Clone()
	m.sum, _ = sum.(hash.Hash32)
	return m, err
}
