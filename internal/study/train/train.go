// Package train fits the models of --suggest to labelled records. A model
// depends on the records' content, and not on their names or order.
package train

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/keybeat/keybeat/pkg/dsp"
	"github.com/keybeat/keybeat/pkg/ecg"
)

// A Record is a recording with labelled beats.
type Record struct {
	Name string
	// Folder is the one that it was found below.
	Folder string
	// Beats rise strictly. One without a label counts for the rhythm only.
	Beats []ecg.Beat
	// Gaps are the unreadable stretches, where known.
	Gaps []ecg.Gap
	// Open returns the signal, not yet cleaned.
	Open func() (ecg.Reader, error)
}

// digest identifies the beats, to order records and to seed their draws.
func (r Record) digest() (sum [sha256.Size]byte) {
	var data []byte
	for _, b := range r.Beats {
		data = append(binary.AppendVarint(data, b.Sample), byte(b.Label))
	}
	return sha256.Sum256(data)
}

// Classes returns the class of each beat.
func (r Record) Classes() []ecg.Class {
	classes := make([]ecg.Class, len(r.Beats))
	for i, b := range r.Beats {
		classes[i] = b.Label.Class()
	}
	return classes
}

// Timeline returns the positions of the beats in rec, the record's signal.
func (r Record) Timeline(rec ecg.Recording) ecg.Timeline {
	t := ecg.Timeline{Hz: rec.Hz, Samples: rec.Samples, Beats: ecg.Samples(r.Beats), Gaps: r.Gaps}
	if n := len(t.Beats); n > 0 {
		t.Samples = max(t.Samples, t.Beats[n-1]+1)
	}
	return t
}

// cut makes one pass over the cleaned signal, with the visitor that start returns.
func (r Record) cut(ctx context.Context, start func(ecg.Recording, ecg.Timeline) (func(int, dsp.Window), error)) error {
	reader, err := r.Open()
	if err != nil {
		return err
	}
	defer reader.Close()
	rec := reader.Recording()
	t := r.Timeline(rec)
	visit, err := start(rec, t)
	if err != nil {
		return err
	}
	return dsp.Cut(dsp.Clean(interruptible{reader, ctx}), t.Beats, visit)
}

type interruptible struct {
	ecg.Reader
	ctx context.Context
}

func (r interruptible) Read(dst [][]float32) (int, error) {
	if err := r.ctx.Err(); err != nil {
		return 0, err
	}
	return r.Reader.Read(dst)
}

// each calls do for every record, on all cores, and names the record in an error.
func each(ctx context.Context, records []Record, do func(ctx context.Context, i int) error) error {
	return inParallel(ctx, len(records), func(i int) error {
		if err := do(ctx, i); err != nil {
			return fmt.Errorf("%s: %w", records[i].Name, err)
		}
		return nil
	})
}

// canonical returns the numbers of the records in an order that their beats decide.
func canonical(records []Record) []int {
	order, digests := make([]int, len(records)), make([][sha256.Size]byte, len(records))
	for i, r := range records {
		order[i], digests[i] = i, r.digest()
	}
	slices.SortStableFunc(order, func(i, j int) int { return bytes.Compare(digests[i][:], digests[j][:]) })
	return order
}
