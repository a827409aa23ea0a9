package array

import (
	"encoding/binary"
	"math"
	"math/bits"

	"github.com/x448/float16"
)

// A Kind is a way to store a number.
type Kind uint8

// The kinds. That of the zero Type is none of them.
const (
	Int Kind = iota + 1
	Uint
	Float
	// Extended is the x87's 80 bits, padded: NumPy's longdouble on x86.
	Extended
	// Moment and Duration count ticks in 64 bits, a Moment since 1970. They are
	// read as seconds.
	Moment
	Duration
)

// A Type is how a variable stores each of its numbers.
type Type struct {
	Kind      Kind
	Bytes     int64
	BigEndian bool
	// TicksPerSecond is set for a Moment or a Duration.
	TicksPerSecond float64
}

// decode fills dst with the numbers that start stride bytes apart in src.
func (t Type) decode(dst []float64, src []byte, stride int) {
	if t.Kind == Extended {
		for i := range dst {
			dst[i] = extended(src[i*stride:])
		}
		return
	}
	unused := 64 - 8*uint(t.Bytes)
	for i := range dst {
		var word uint64
		switch b := src[i*stride:]; t.Bytes {
		case 8:
			word = binary.LittleEndian.Uint64(b)
		case 4:
			word = uint64(binary.LittleEndian.Uint32(b))
		case 2:
			word = uint64(binary.LittleEndian.Uint16(b))
		default:
			word = uint64(b[0])
		}
		if t.BigEndian {
			word = bits.ReverseBytes64(word) >> unused
		}
		switch {
		case t.Kind == Float && t.Bytes == 8:
			dst[i] = math.Float64frombits(word)
		case t.Kind == Int:
			dst[i] = float64(int64(word<<unused) >> unused)
		case t.Kind == Float && t.Bytes == 4:
			dst[i] = float64(math.Float32frombits(uint32(word)))
		case t.Kind == Uint:
			dst[i] = float64(word)
		case t.Kind == Float:
			dst[i] = float64(float16.Frombits(uint16(word)).Float32())
		case word == 1<<63: // not a time
			dst[i] = math.NaN()
		default:
			dst[i] = float64(int64(word)) / t.TicksPerSecond
		}
	}
}

func extended(b []byte) float64 {
	const bias, fractionBits, signBit = 16383, 63, 0x8000
	top := int(binary.LittleEndian.Uint16(b[8:]))
	if top&^signBit == signBit-1 {
		return math.NaN()
	}
	v := math.Ldexp(float64(binary.LittleEndian.Uint64(b)), top&^signBit-bias-fractionBits)
	if top&signBit != 0 {
		return -v
	}
	return v
}
