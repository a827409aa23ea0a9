package trace

import (
	"bytes"
	"slices"

	"github.com/klauspost/compress/flate"

	"github.com/keybeat/keybeat/pkg/ecg"
)

// batchSamples, over all leads, make the work on a batch long beside the start of a goroutine.
const batchSamples = 1 << 17

// A batch is some successive blocks, which are coded while other batches are.
type batch struct {
	samples [][]float32
	held    int
	// quantisers are as the writer expects them to be before the first block.
	quantisers []quantiser
	blocks     []block
	err        error

	levels  []byte
	deflate *flate.Writer
}

// A block is the stored form of one, with the quantisers as it leaves them.
type block struct {
	stored     bytes.Buffer
	quantisers []quantiser
}

func newBatch(leads int) *batch {
	blocks := max(1, batchSamples/blockSamples/leads)
	b := &batch{samples: ecg.NewBuffer(leads, blocks*blockSamples), blocks: make([]block, blocks)}
	// Differences of an ECG hardly repeat, so a search for matches gains nothing.
	b.deflate, b.err = flate.NewWriter(nil, flate.HuffmanOnly)
	return b
}

// used returns the blocks that hold samples.
func (b *batch) used() []block { return b.blocks[:(b.held+blockSamples-1)/blockSamples] }

// code codes every block.
func (b *batch) code() {
	before := b.quantisers
	for i := range b.used() {
		before = b.codeBlock(i, before)
	}
}

// correct codes blocks again if the quantisers before the first were other than expected,
// until they are back in step.
func (b *batch) correct(actual []quantiser) {
	for i, expected := 0, b.quantisers; i < len(b.used()) && !slices.EqualFunc(actual, expected, quantiser.equal); i++ {
		expected = slices.Clone(b.blocks[i].quantisers)
		actual = b.codeBlock(i, actual)
	}
}

// codeBlock returns the quantisers after block i.
func (b *batch) codeBlock(i int, before []quantiser) []quantiser {
	if b.err != nil {
		return before
	}
	k := &b.blocks[i]
	k.quantisers, b.levels = append(k.quantisers[:0], before...), b.levels[:0]
	for l, x := range b.samples {
		b.levels = k.quantisers[l].appendBlock(b.levels, x[i*blockSamples:min((i+1)*blockSamples, b.held)])
	}
	k.stored.Reset()
	b.deflate.Reset(&k.stored)
	if _, b.err = b.deflate.Write(b.levels); b.err == nil {
		b.err = b.deflate.Close()
	}
	k.stored.Write(le.AppendUint32(k.stored.AvailableBuffer(), checksum(k.stored.Bytes())))
	return k.quantisers
}
