package array

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
	"io/fs"
	"slices"

	"github.com/klauspost/compress/flate"

	"github.com/keybeat/keybeat/pkg/internal/source"
)

// A Cursor reads a Stream forwards. It has a file of its own, since one in a
// bucket is slow to seek, and others cannot seek at all.
type Cursor struct {
	mark
	stream  *Stream
	file    fs.File
	stored  *bufio.Reader
	content io.Reader
	target  int64 // of the latest skip
	// ahead is the start of a block that the inflater has reached before the cursor, if its offset is above 0.
	ahead flate.InflateCheckpoint
}

func (c *Cursor) resume(m mark) (err error) {
	const bufferBytes = 32 << 10
	s, from := c.stream, m.at
	if s.deflated() {
		from = m.block.CompressedOffset
	}
	if c.mark, err = m.clone(); err != nil {
		return err
	} else if from > s.Stored {
		return ErrCutShort
	} else if err := source.Skip(c.file, s.Offset+from); err != nil {
		return explain(err)
	}
	c.stored = bufio.NewReaderSize(io.LimitReader(c.file, s.Stored-from), bufferBytes)
	if c.content = c.stored; s.deflated() {
		c.content = flate.NewReaderOpts(c.stored, flate.WithResumeFrom(m.block), flate.WithEobCallback(c.blockEnds))
		_, err = io.CopyN(io.Discard, c.content, m.at-m.block.UncompressedOffset)
	}
	return explain(err)
}

func (c *Cursor) blockEnds(next flate.InflateCheckpoint) {
	if c.catchUp(); c.ahead.UncompressedOffset == 0 && !next.Final {
		next.Window = append(c.ahead.Window[:0], next.Window...)
		c.ahead = next
	}
}

// catchUp keeps the last start of a block that a skip passes.
func (c *Cursor) catchUp() {
	if at := c.ahead.UncompressedOffset; at > 0 && at <= c.target {
		c.block, c.ahead = c.ahead, flate.InflateCheckpoint{Window: c.block.Window}
	}
}

// explain tells the faults of a file from those of its disk or bucket.
func explain(err error) error {
	switch {
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return ErrCutShort
	case errors.As(err, new(flate.CorruptInputError)):
		return ErrDamaged
	}
	return source.Cause(err)
}

// Offset returns the place in the content of the next byte.
func (c *Cursor) Offset() int64 { return c.at }

// Fill reads the next len(p) bytes.
func (c *Cursor) Fill(p []byte) error {
	n, err := io.ReadFull(c.content, p)
	if c.at += int64(n); c.sum != nil {
		c.sum.Write(p[:n])
	}
	return explain(err)
}

// Next returns the next n bytes. The caller bounds n.
func (c *Cursor) Next(n int64) ([]byte, error) {
	p := make([]byte, n)
	return p, c.Fill(p)
}

// SkipTo moves forward to an offset in the content.
func (c *Cursor) SkipTo(offset int64) error {
	s, n := c.stream, offset-c.at
	switch {
	case n == 0:
		return nil
	case n < 0:
		return ErrDamaged
	case offset > s.Size:
		return ErrCutShort
	case s.Packing == Plain && n <= int64(c.stored.Size()):
		c.at = offset
		_, err := c.stored.Discard(int(n))
		return explain(err)
	case s.Packing == Plain:
		err := source.Skip(c.file, n-int64(c.stored.Buffered()))
		c.at = offset
		c.stored.Reset(io.LimitReader(c.file, s.Stored-offset))
		return explain(err)
	}
	c.target = offset
	if _, err := io.CopyN(c.sum, c.content, n); err != nil {
		return explain(err)
	}
	c.at = offset
	c.catchUp()
	if last, i := s.markBefore(offset); offset-last.at >= max(markBytes, s.Size/mostMarks) {
		m, err := c.clone()
		s.marks = slices.Insert(s.marks, i, m)
		return err
	}
	return nil
}

// Verify reads the rest of the stream and compares its checksum, if it has one.
func (c *Cursor) Verify() error {
	const padding = 1 << 10
	s := c.stream
	if s.Packing == Plain {
		return nil
	}
	_, err := io.Copy(c.sum, io.LimitReader(c.content, s.Size-c.at+padding))
	want := s.CRC
	if s.Packing == Zlib && err == nil {
		err = binary.Read(c.stored, binary.BigEndian, &want)
	}
	switch err = explain(err); {
	case s.Packing == Zlib && errors.Is(err, ErrCutShort):
		return nil // some writers of MAT-files do not end their streams
	case err == nil && c.sum.Sum32() != want:
		return errors.New("the checksum is wrong, so the samples are damaged; copy the file again")
	}
	return err
}

// Close closes the cursor's file.
func (c *Cursor) Close() error { return c.file.Close() }
