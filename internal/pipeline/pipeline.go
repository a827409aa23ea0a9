// Package pipeline is the method, as stages that are pure functions of their
// input, the options and the seed. Analyse shows them in order; package task
// spreads the same calls over workers.
package pipeline

import (
	"context"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/frames"
	"github.com/keybeat/keybeat/pkg/kmeans"
	"github.com/keybeat/keybeat/pkg/labels"
)

// Analyse runs every stage after Locate on one goroutine.
func Analyse(ctx context.Context, signal ecg.Reader, t ecg.Timeline, o Options) (labels.Record, error) {
	// Signal to a feature vector and a suggested class a beat.
	d, err := Describe(ctx, signal, t, o, nil)
	if err != nil || d.Clustered() {
		return d.Record, err
	}
	r := d.Record

	// Pass 1: each frame's beats to its key-beats.
	var keyPoints ecg.Vectors
	if r.Keys, keyPoints, err = KeyBeats(ctx, Leading(d.Vectors, d.SweepDim), 0, o); err != nil {
		return r, err
	}

	// Pass 2: all key-beats to the masters, which Propagator then asks about.
	best, err := SweepKeys(ctx, keyPoints, 0, 1, o)
	r.Masters = MasterBeats(r.Keys, best)
	return r, err
}

// KeyBeats is pass 1 on the points of a run of frames that starts with frame
// number first. It returns the key-beats' numbers in the record, and their points.
func KeyBeats(ctx context.Context, points ecg.Vectors, first int, o Options) ([]int, ecg.Vectors, error) {
	var rows, beats []int
	for i, frame := range frames.Split(points.Len(), o.Frame) {
		best, err := SweepFrame(ctx, points.Slice(frame.Start, frame.End), first+i, o)
		if err != nil {
			return nil, ecg.Vectors{}, err
		}
		for _, key := range best.Keys {
			rows, beats = append(rows, frame.Start+key), append(beats, (first+i)*o.Frame+key)
		}
	}
	return beats, points.Select(rows), nil
}

// SweepFrame is pass 1 on the points of the frame with that number.
func SweepFrame(ctx context.Context, points ecg.Vectors, number int, o Options) (kmeans.Result, error) {
	return kmeans.Sweep(ctx, points, kmeans.Options{
		Ks: kmeans.Range(o.KMin, o.KMax), Runs: o.Runs, Alpha: o.Alpha, Seed: o.Seed, Frame: int64(number),
	})
}

// SweepKeys is one of parts shares of pass 2 on the points of the key-beats.
func SweepKeys(ctx context.Context, points ecg.Vectors, part, parts int, o Options) (kmeans.Result, error) {
	return kmeans.Sweep(ctx, points, kmeans.Options{
		Ks: MasterKs(o), Runs: o.Runs, Alpha: o.Alpha, Seed: o.Seed, Frame: -1, Part: part, Parts: parts,
	})
}

// MasterKs returns the values of K that pass 2 tries. The paper's method asks
// all its questions at once; the adaptive one keeps most of the budget for later rounds.
func MasterKs(o Options) []int {
	if o.Method == Adaptive {
		return kmeans.Ladder(o.KMin, labels.FirstRound(o.Budget))
	}
	return kmeans.Ladder(o.KMin, o.Budget)
}

// MasterBeats returns the beats that the best of the shares of pass 2 chose.
func MasterBeats(keys []int, shares ...kmeans.Result) []int {
	var masters []int
	for _, row := range kmeans.Best(shares...).Keys {
		masters = append(masters, keys[row])
	}
	return masters
}

// Propagator returns what spreads the expert's labels and asks for more.
func Propagator(r labels.Record, o Options) labels.Propagator {
	if o.Method == Adaptive {
		return labels.NewAdaptive(r)
	}
	return labels.NewNearest(r)
}

// Leading returns the first dim columns of v, which are the points that the
// two passes cluster. It copies only if there are more.
func Leading(v ecg.Vectors, dim int) ecg.Vectors {
	if dim == v.Dim {
		return v
	}
	out := ecg.NewVectors(v.Len(), dim)
	for i := range v.Len() {
		copy(out.Row(i), v.Row(i))
	}
	return out
}
