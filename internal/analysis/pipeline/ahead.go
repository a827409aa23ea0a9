package pipeline

import (
	"context"

	"github.com/keybeat/keybeat/internal/base/parallel"
	"github.com/keybeat/keybeat/pkg/ecg"
)

// ahead reads on a goroutine of its own, which splits in two the work that has to be
// done in order: decoding and handing out stretches, and taking in what was found in them.
type ahead struct {
	ecg.Reader
	recording  ecg.Recording
	ctx        context.Context
	cancel     context.CancelFunc
	full, free chan *chunk
	current    *chunk
}

type chunk struct {
	leads   [][]float32
	from, n int // the samples not yet handed on
	err     error
}

// Both sides work in bursts, a block at a time; the chunks in flight keep
// each busy through one of the other's.
const (
	aheadChunks  = 8
	chunkSamples = 1 << 16 // over all leads
)

// readAhead starts reading r. Once ctx is cancelled, Read fails. Call stop
// before any other use of r, Warnings and Close included.
func readAhead(ctx context.Context, r ecg.Reader) *ahead {
	a := &ahead{Reader: r, recording: r.Recording(), full: make(chan *chunk, aheadChunks), free: make(chan *chunk, aheadChunks)}
	a.ctx, a.cancel = context.WithCancel(ctx)
	for range aheadChunks {
		a.free <- new(chunk)
	}
	leads := len(a.recording.Leads)
	go func() {
		defer close(a.full)
		for {
			select {
			case <-a.ctx.Done():
				return
			case c := <-a.free:
				if c.leads == nil {
					c.leads = ecg.NewBuffer(leads, chunkSamples/leads)
				}
				c.fill(r)
				failed := c.err != nil
				if a.full <- c; failed {
					return
				}
			}
		}
	}()
	return a
}

func (a *ahead) Recording() ecg.Recording { return a.recording }

func (c *chunk) fill(r ecg.Reader) {
	c.from = 0
	if err := parallel.Guard(func() { c.n, c.err = r.Read(c.leads) }); err != nil {
		c.n, c.err = 0, err
	}
}

func (a *ahead) Read(dst [][]float32) (int, error) {
	for a.current == nil || a.current.from == a.current.n {
		if a.current != nil {
			if a.current.err != nil {
				return 0, a.current.err
			}
			a.free <- a.current
		}
		if a.current = <-a.full; a.ctx.Err() != nil {
			a.current = &chunk{err: a.ctx.Err()}
		}
	}
	c, n := a.current, 0
	for i, lead := range c.leads {
		n = copy(dst[i], lead[c.from:c.n])
	}
	c.from += n
	return n, nil
}

// stop waits until the goroutine has let go of the reader.
func (a *ahead) stop() {
	a.cancel()
	for range a.full {
	}
}
