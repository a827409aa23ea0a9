package recording

import (
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/keybeat/keybeat/internal/analysis/filename"
	"github.com/keybeat/keybeat/pkg/ecg"
)

// blockSamples are read from a piece at a time. One whose length is adjusted
// goes in shorter blocks, as a sample may slip anywhere in its block.
const blockSamples, slipSamples = 4096, 256

// A joinedReader is the channelReader of pieces. It has one of them open at a time.
type joinedReader struct {
	pieces    []*piece
	channels  []Channel
	recording ecg.Recording
	// placed is false while leads are picked: the pieces then follow each other as they are.
	placed    bool
	cancelled func() error

	selected []int
	next     int // in pieces
	open     channelReader
	taken    int64 // from the open piece
	slipped  int64 // samples that it has gained
	gap      int64 // missing samples to give before block
	// block has the samples from given on yet to give, and tail the last of those before it.
	block, tail [][]float32
	given       int
	flaws       flaws
}

func (r *joinedReader) ChannelHz(channel int) float64 { return r.channels[channel].Hz }

func (r *joinedReader) Select(channels []int) error {
	err := r.Close()
	r.selected, r.next, r.gap, r.given, r.flaws = channels, 0, 0, 0, flaws{}
	r.block, r.tail = make([][]float32, len(channels)), make([][]float32, len(channels))
	return err
}

func (r *joinedReader) Recording() ecg.Recording {
	rec := r.recording
	rec.Leads = nil
	for _, c := range r.selected {
		rec.Leads = append(rec.Leads, r.channels[c].Lead)
	}
	if !r.placed && len(r.selected) > 0 {
		rec.Hz, rec.Samples = r.ChannelHz(r.selected[0]), 0
		for _, c := range r.selected {
			rec.Hz = max(rec.Hz, r.ChannelHz(c))
		}
	}
	return rec
}

func (r *joinedReader) Warnings() []string { return r.flaws.list() }

func (r *joinedReader) Close() error {
	open := r.open
	if r.open, r.next = nil, len(r.pieces); open == nil {
		return nil
	}
	return open.Close()
}

func (r *joinedReader) Read(dst [][]float32) (n int, err error) {
	for r.gap == 0 && r.given == len(r.block[0]) {
		if err := r.refill(); err != nil {
			return 0, err
		}
	}
	if r.gap > 0 {
		n = int(min(r.gap, int64(len(dst[0]))))
		r.gap -= int64(n)
		blank(dst, n)
		return n, nil
	}
	for l := range dst {
		n = copy(dst[l], r.block[l][r.given:])
	}
	r.given += n
	return n, nil
}

func blank(leads [][]float32, n int) {
	for _, lead := range leads {
		for i := range lead[:min(n, len(lead))] {
			lead[i] = float32(math.NaN())
		}
	}
}

// refill reads a block, which may be empty.
func (r *joinedReader) refill() error {
	if err := r.cancelled(); err != nil {
		return err
	}
	if r.open == nil {
		if err := r.openNext(); err != nil {
			return err
		}
	}
	p := r.pieces[r.next-1]
	size, gain := blockSamples, p.place.End-p.place.Start-p.Samples
	if r.placed && gain != 0 {
		size = slipSamples
	}
	for l, lead := range r.block {
		last := append(r.tail[l], lead[max(0, len(lead)-seamSamples):]...)
		r.tail[l], r.block[l] = last[max(0, len(last)-seamSamples):], slices.Grow(lead[:0], size)[:size]
	}
	n, err := readFull(r.open, r.block)
	for l := range r.block {
		r.block[l] = r.block[l][:n]
	}
	if r.given = 0; err != nil {
		return filename.About(p.path, err)
	}
	if r.placed && r.taken == 0 && p.place.Seam && jumps(r.tail, r.block) {
		blank(r.block, int(math.Ceil(blankSeconds*r.recording.Hz)))
	}
	if r.taken += int64(n); r.placed {
		if r.taken > p.Samples || n < size && r.taken < p.Samples {
			return fmt.Errorf("%s: it has changed while it was read; try again when it is complete", p.path)
		}
		due := int64(float64(gain) * (float64(r.taken) / float64(p.Samples)))
		slip(r.block, int(due-r.slipped))
		r.slipped = due
	}
	if n == size {
		return nil
	}
	r.flaws.add(p.Name, r.open.Warnings()...)
	ended := r.open
	r.open = nil
	return ended.Close()
}

func (r *joinedReader) openNext() (err error) {
	if r.next == len(r.pieces) {
		return io.EOF
	}
	p := r.pieces[r.next]
	if r.placed && r.next > 0 {
		r.gap = p.place.Start - r.pieces[r.next-1].place.End
	}
	r.next, r.taken, r.slipped = r.next+1, 0, 0
	r.open, err = p.open(r.selected)
	return err
}
