package task

import (
	"bufio"
	"cmp"
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"io"

	"github.com/keybeat/keybeat/internal/analysis/pipeline"
	"github.com/keybeat/keybeat/pkg/kmeans"
)

// The scratch objects, besides pointsObject. Each is the gob of Protocol and then of one value.
const (
	shapeObject    = "shape"    // from Prepare: a shape
	preparedObject = "prepared" // from Prepare: a prepared
	keysObject     = "keys"     // from Sweep: a keyBeats
	bestObject     = "best"     // from Masters: a bestRun
)

// shape is what a later stage needs to find the points. Prepare writes it last,
// so it also holds what is known only then.
type shape struct {
	Beats, Dim, SweepDim int
	VectorsChecksum      uint32
	Seconds              float64
}

type prepared struct {
	// Prepared lacks its vectors, which are a file of the result, and its suggestions, which are in Chances.
	pipeline.Prepared
	Chances    packed
	TraceBytes int64
}

type keyBeats struct {
	Beats   []int
	Points  packed
	Seconds float64
}

type bestRun struct {
	kmeans.Result
	Seconds float64
}

// put writes one object and returns its size.
func put(ctx context.Context, objects Objects, name string, write func(io.Writer) error) (int64, error) {
	ctx, abandon := context.WithCancel(ctx)
	defer abandon()
	w, err := objects.Create(ctx, name)
	if err != nil {
		return 0, err
	}
	counted := &countingWriter{w: w}
	buffered := bufio.NewWriterSize(counted, 64<<10)
	if err = write(buffered); err == nil {
		err = buffered.Flush()
	}
	if err != nil {
		abandon()
		_ = w.Close() // reports only that it was abandoned
		// A store that failed is worth another attempt, whatever write made of it.
		return 0, cmp.Or(counted.err, err)
	}
	return counted.n, w.Close()
}

type countingWriter struct {
	w   io.Writer
	n   int64
	err error
}

func (c *countingWriter) Write(p []byte) (int, error) {
	n, err := c.w.Write(p)
	c.n, c.err = c.n+int64(n), cmp.Or(c.err, err)
	return n, err
}

func putValue(ctx context.Context, objects Objects, name string, value any) error {
	_, err := put(ctx, objects, name, func(w io.Writer) error {
		e := gob.NewEncoder(w)
		return errors.Join(e.Encode(Protocol), e.Encode(value))
	})
	return err
}

func getValue[T any](ctx context.Context, objects Objects, stage Stage, shard int, name string) (T, error) {
	var value T
	r, err := objects.Open(ctx, stage, shard, name, 0, -1)
	if err != nil {
		return value, err
	}
	defer r.Close()
	d, protocol := gob.NewDecoder(r), 0
	if err = d.Decode(&protocol); err == nil && protocol != Protocol {
		return value, BadInput(fmt.Errorf("the record was begun under task protocol %d, and this program has %d: submit it again", protocol, Protocol))
	}
	if err == nil {
		err = d.Decode(&value)
	}
	if err != nil {
		return value, fmt.Errorf("reading %q of %s shard %d: %w", name, stage, shard, err)
	}
	return value, nil
}

// preparedFile is an object of Prepare as an io.ReaderAt.
type preparedFile struct {
	ctx     context.Context
	objects Objects
	name    string
}

func (p preparedFile) ReadAt(dst []byte, offset int64) (int, error) {
	r, err := p.objects.Open(p.ctx, Prepare, 0, p.name, offset, int64(len(dst)))
	if err != nil {
		return 0, err
	}
	defer r.Close()
	return io.ReadFull(r, dst)
}
