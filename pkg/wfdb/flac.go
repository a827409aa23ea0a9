package wfdb

import (
	"errors"
	"fmt"
	"io"

	"github.com/mewkiz/flac"
)

// A flacDecoder gives the channels of a FLAC stream in the order of WFDB
// frames, whose bounds have nothing to do with those of FLAC's blocks.
type flacDecoder struct {
	stream   *flac.Stream
	perFrame int
	skip     int64     // samples of each channel still to pass over
	pending  [][]int32 // decoded and not yet given, one slice a channel
	ended    bool
}

// errDamaged marks the point from which a stream cannot be decoded.
var errDamaged = errors.New("the FLAC stream is damaged")

func newFLACDecoder(r io.Reader, signals int, first signal) (d *flacDecoder, err error) {
	defer contain(&err)
	stream, err := flac.New(r)
	if err != nil {
		return nil, errors.New("not a FLAC stream, although the header says so; copy the record again")
	}
	if info := stream.Info; int(info.NChannels) != signals || int(info.BitsPerSample) > first.format-500 {
		return nil, fmt.Errorf("the FLAC stream has %d channels of %d bits, but the header describes %d of %d; correct the header",
			info.NChannels, info.BitsPerSample, signals, first.format-500)
	}
	return &flacDecoder{stream: stream, perFrame: first.perFrame, skip: first.offset, pending: make([][]int32, signals)}, nil
}

// contain turns a panic of the FLAC library, which trusts its input in places,
// into an error.
func contain(err *error) {
	if recover() != nil {
		*err = errDamaged
	}
}

// frames returns the length that the stream states, or 0.
func (d *flacDecoder) frames() int64 {
	return max(0, int64(d.stream.Info.NSamples)-d.skip) / int64(d.perFrame)
}

func (d *flacDecoder) decode(dst []int32) (int, error) {
	width := d.perFrame * len(d.pending)
	want := len(dst) / len(d.pending)
	var err error
	for len(d.pending[0]) < want && !d.ended {
		err = d.nextBlock()
		d.ended = err != nil
	}
	frames := min(want, len(d.pending[0])) / d.perFrame
	for c, samples := range d.pending {
		for f := range frames {
			copy(dst[f*width+c*d.perFrame:], samples[f*d.perFrame:(f+1)*d.perFrame])
		}
		d.pending[c] = samples[frames*d.perFrame:]
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return frames * width, err
}

func (d *flacDecoder) nextBlock() (err error) {
	defer contain(&err)
	block, err := d.stream.ParseNext()
	if err == io.EOF { //nolint:errorlint // only a bare EOF falls between two blocks
		return err
	}
	if err != nil || len(block.Subframes) != len(d.pending) {
		return errDamaged
	}
	for _, channel := range block.Subframes {
		if len(channel.Samples) != int(block.BlockSize) {
			return errDamaged
		}
	}
	skip := min(d.skip, int64(block.BlockSize))
	d.skip -= skip
	for c, channel := range block.Subframes {
		d.pending[c] = append(d.pending[c], channel.Samples[skip:]...)
	}
	return nil
}
