package stored

import (
	"bufio"
	"encoding/binary"
	"errors"
	"hash"
	"hash/crc32"
	"io"
	"math"
	"slices"

	"github.com/keybeat/keybeat/internal/version"
)

// A binary file is a head, arrays of little-endian numbers whose lengths the
// head gives, and the CRC-32C of all that.
type head struct {
	Magic   [8]byte
	Version uint32
	Counts  [4]uint32
}

// A layout is a kind of binary file, with the version of it that this program writes.
type layout struct {
	magic   string
	version uint32
}

const (
	headBytes = 28
	// chunk bounds the bytes that a conversion holds beside its array.
	chunk = 1 << 14
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

type number interface {
	int64 | uint32 | uint8 | float32
}

type encoder struct {
	out *bufio.Writer // keeps the first error
	crc hash.Hash32
	buf []byte
}

func newEncoder(w io.Writer, l layout, counts ...int) *encoder {
	e := &encoder{out: bufio.NewWriter(w), crc: crc32.New(castagnoli)}
	h := head{Magic: [8]byte([]byte(l.magic)), Version: l.version}
	for i, n := range counts {
		h.Counts[i] = uint32(n)
	}
	e.put(h)
	return e
}

func (e *encoder) put(value any) {
	e.buf, _ = binary.Append(e.buf[:0], binary.LittleEndian, value) // fails only for types of no fixed size
	e.write(e.buf)
}

func (e *encoder) write(raw []byte) { _, _ = io.MultiWriter(e.crc, e.out).Write(raw) }

// appendFloats is binary.Append, but quicker.
func appendFloats(raw []byte, floats []float32) []byte {
	for _, x := range floats {
		raw = binary.LittleEndian.AppendUint32(raw, math.Float32bits(x))
	}
	return raw
}

func encode[T number](e *encoder, values []T) {
	for part := range slices.Chunk(values, chunk) {
		e.put(part)
	}
}

// finish writes the checksum and returns it.
func (e *encoder) finish() (uint32, error) {
	sum := e.crc.Sum32()
	e.put(sum)
	return sum, e.out.Flush()
}

type decoder struct {
	head
	in   io.Reader
	crc  hash.Hash32
	left int64 // bytes, so that a wrong count cannot allocate more than the file holds
	err  error
}

func newDecoder(r io.Reader, size int64, l layout) *decoder {
	d := &decoder{crc: crc32.New(castagnoli), left: size - headBytes}
	d.in = io.TeeReader(r, d.crc)
	switch d.err = binary.Read(d.in, binary.LittleEndian, &d.head); {
	case d.err != nil:
	case string(d.Magic[:]) != l.magic:
		d.err = errors.New("it is another kind of file")
	case d.Version > l.version:
		d.err = version.NewerFormat{Found: int(d.Version), Known: int(l.version)}
	}
	return d
}

// decode reads n numbers, or returns nil once d has failed.
func decode[T number](d *decoder, n uint64) []T {
	width := int64(binary.Size(T(0)))
	if d.err == nil && n > uint64(max(d.left, 0)/width) {
		d.err = io.ErrUnexpectedEOF
	}
	if d.err != nil {
		return nil
	}
	d.left -= int64(n) * width
	values, buf := make([]T, n), make([]byte, min(int64(n), chunk)*width)
	for part := range slices.Chunk(values, chunk) {
		raw := buf[:int64(len(part))*width]
		if _, d.err = io.ReadFull(d.in, raw); d.err != nil {
			return nil
		}
		unpack(part, raw)
	}
	return values
}

// unpack is binary.Decode, with a quicker loop for the vectors, which are the bulk of a folder.
func unpack(values any, raw []byte) {
	if floats, ok := values.([]float32); ok {
		unpackFloats(floats, raw)
	} else {
		_, _ = binary.Decode(raw, binary.LittleEndian, values) // raw has the right length
	}
}

func unpackFloats(floats []float32, raw []byte) {
	for i := range floats {
		floats[i] = math.Float32frombits(binary.LittleEndian.Uint32(raw[4*i : 4*i+4]))
	}
}

// finish verifies the checksum and returns it.
func (d *decoder) finish() (uint32, error) {
	sum := d.crc.Sum32()
	if stored := decode[uint32](d, 1); d.err == nil && stored[0] != sum {
		d.err = errors.New("its checksum is wrong")
	}
	return sum, d.err
}
