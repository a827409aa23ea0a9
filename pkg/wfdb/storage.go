package wfdb

import (
	"encoding/binary"
	"errors"
	"io"
	"math"

	"github.com/keybeat/keybeat/internal/base/vec"
)

// A storage is a format of signal files: groups of bytes that each hold a few
// samples.
type storage struct {
	bytes, samples int
	// short[n] is the number of samples in a last group of only n bytes.
	short   [4]int
	invalid int64
	flac    bool
	// unpack decodes whole groups.
	unpack func(dst []int32, src []byte)
}

const differences = 8 // the format that stores steps, not samples

var storages = map[int]storage{
	8:   {bytes: 1, samples: 1, invalid: math.MinInt64, unpack: unpack8},
	16:  {bytes: 2, samples: 1, invalid: -1 << 15, unpack: unpack16},
	24:  {bytes: 3, samples: 1, invalid: -1 << 23, unpack: unpack24},
	32:  {bytes: 4, samples: 1, invalid: -1 << 31, unpack: unpack32},
	61:  {bytes: 2, samples: 1, invalid: -1 << 15, unpack: unpack61},
	80:  {bytes: 1, samples: 1, invalid: -1 << 7, unpack: unpack80},
	160: {bytes: 2, samples: 1, invalid: -1 << 15, unpack: unpack160},
	212: {bytes: 3, samples: 2, short: [4]int{2: 1}, invalid: -1 << 11, unpack: vec.Unpack12},
	310: {bytes: 4, samples: 3, short: [4]int{2: 1, 3: 1}, invalid: -1 << 9, unpack: unpack310},
	311: {bytes: 4, samples: 3, short: [4]int{2: 1, 3: 2}, invalid: -1 << 9, unpack: unpack311},
	508: {flac: true, invalid: -1 << 7},
	516: {flac: true, invalid: -1 << 15},
	524: {flac: true, invalid: -1 << 23},
}

// samplesIn returns how many samples a number of bytes holds.
func (s storage) samplesIn(bytes int64) int64 {
	return bytes/int64(s.bytes)*int64(s.samples) + int64(s.short[bytes%int64(s.bytes)])
}

// bytesFor returns the size of the groups that hold a number of samples.
func (s storage) bytesFor(samples int64) int64 {
	return (samples + int64(s.samples) - 1) / int64(s.samples) * int64(s.bytes)
}

// A decoder gives the stored samples of a file in the order of its frames.
type decoder interface {
	// decode fills dst, or less of it at the end of the file.
	decode(dst []int32) (int, error)
}

// An unpacker decodes every format but FLAC. All calls but the last must ask
// for whole groups.
type unpacker struct {
	storage
	r   io.Reader
	raw []byte
}

// groupSlack is the room that decode needs beyond len(dst), for a last group
// of which only a part is wanted.
const groupSlack = 2

func (u *unpacker) decode(dst []int32) (int, error) {
	size := int(u.bytesFor(int64(len(dst))))
	if cap(u.raw) < size {
		u.raw = make([]byte, size)
	}
	raw := u.raw[:size]
	n, err := io.ReadFull(u.r, raw)
	if err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF) {
		return 0, err
	}
	u.unpack(dst[:size/u.bytes*u.samples], raw)
	return min(len(dst), int(u.samplesIn(int64(n)))), nil
}

var le = binary.LittleEndian

func unpack8(dst []int32, src []byte) {
	for i, b := range src {
		dst[i] = int32(int8(b))
	}
}

func unpack80(dst []int32, src []byte) {
	for i, b := range src {
		dst[i] = int32(b) - 128
	}
}

func unpack16(dst []int32, src []byte) {
	for ; len(dst) >= 4 && len(src) >= 8; dst, src = dst[4:], src[8:] {
		w := le.Uint64(src)
		dst[0], dst[1], dst[2], dst[3] = int32(int16(w)), int32(w)>>16, int32(int16(w>>32)), int32(int64(w)>>48)
	}
	for i := range dst {
		dst[i] = int32(int16(le.Uint16(src[2*i:])))
	}
}

func unpack61(dst []int32, src []byte) {
	for i := range dst {
		dst[i] = int32(int16(binary.BigEndian.Uint16(src[2*i:])))
	}
}

func unpack160(dst []int32, src []byte) {
	for i := range dst {
		dst[i] = int32(le.Uint16(src[2*i:])) - 1<<15
	}
}

func unpack24(dst []int32, src []byte) {
	for i := range dst {
		dst[i] = int32(le.Uint16(src[3*i:])) | int32(int8(src[3*i+2]))<<16
	}
}

func unpack32(dst []int32, src []byte) {
	for i := range dst {
		dst[i] = int32(le.Uint32(src[4*i:]))
	}
}

func unpack310(dst []int32, src []byte) {
	for ; len(dst) >= 3; dst, src = dst[3:], src[4:] {
		w0, w1 := int32(le.Uint16(src)), int32(le.Uint16(src[2:]))
		dst[0], dst[1], dst[2] = w0<<21>>22, w1<<21>>22, (w0>>11|w1>>11<<5)<<22>>22
	}
}

func unpack311(dst []int32, src []byte) {
	for ; len(dst) >= 3; dst, src = dst[3:], src[4:] {
		w := int32(le.Uint32(src))
		dst[0], dst[1], dst[2] = w<<22>>22, w<<12>>22, w<<2>>22
	}
}
