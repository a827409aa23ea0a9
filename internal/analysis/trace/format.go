// Package trace stores the copy of the signal that makes a result folder
// self-contained, and reads any stretch of it back.
//
// A file is, with all numbers little-endian:
//
//	stamp    "KBTRACE\n", format version (uint32)
//	blocks   each a raw DEFLATE stream and its CRC-32C (uint32)
//	index    length of the header (uint32), the header as JSON, the length of each block (uint32)
//	trailer  length of the index (uint32), its CRC-32C (uint32), the stamp again
//
// Inflated, a block holds for each lead a base and a step (float64) and then a
// varint a sample: 0 if it is missing, or else 1 plus the zigzag code of its
// level less the level before. The sample is base + level × step.
package trace

import (
	"encoding/binary"
	"hash/crc32"
	"time"

	"github.com/keybeat/keybeat/pkg/ecg"
)

const (
	magic         = "KBTRACE\n"
	formatVersion = 1
	stampBytes    = len(magic) + 4
	trailerBytes  = 8 + stampBytes
	// blockSamples is the number of samples of each lead in all blocks but the
	// last: 23 s at 360 Hz, so that a strip decodes little more than it shows.
	blockSamples = 1 << 13
)

var (
	le         = binary.LittleEndian
	castagnoli = crc32.MakeTable(crc32.Castagnoli)
)

func checksum(b []byte) uint32 { return crc32.Checksum(b, castagnoli) }

func appendStamp(b []byte) []byte { return le.AppendUint32(append(b, magic...), formatVersion) }

// header is the stored form of an ecg.Recording.
type header struct {
	Format   string     `json:"format"`
	Hz       float64    `json:"hz"`
	Samples  int64      `json:"samples"`
	Leads    []ecg.Lead `json:"leads"`
	Start    time.Time  `json:"start"`
	HasClock bool       `json:"has_clock"`
	HasDate  bool       `json:"has_date"`
}
