// Package adaptivev1 assembles version 1 of the adaptive method's feature
// vectors from the measurements of package beat. Package column names the columns.
//
// This feature set must never change, not by a bit: result folders store its
// vectors, and the labelling model is fitted to them. Other features are a new
// set with a new name. Products are converted before they are added, as in
// package exact.
package adaptivev1

import (
	"github.com/keybeat/keybeat/internal/base/parallel"
	"github.com/keybeat/keybeat/internal/base/vec"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/internal/beat"
	"github.com/keybeat/keybeat/pkg/internal/column"
	"github.com/keybeat/keybeat/pkg/internal/exact"
)

// Vectors returns a row for each beat of t, which c has taken. It uses c up.
func Vectors(t ecg.Timeline, c *beat.Cutter) ecg.Vectors {
	// The vectors come first: the garbage of measuring would raise the peak of
	// memory if it were still there when they are allocated.
	// Clearing them takes as long as measuring does.
	var r *beat.Record
	measured := parallel.Go(func() { r = c.Measure() })
	v := ecg.NewVectors(len(t.Beats), column.Dim)
	measured()
	if r.Beats == 0 {
		return v
	}
	// The cuts take as much memory as the vectors, and only the shapes need them.
	rr, usual, sinus := r.RR, r.Usual, r.Sinus
	describeShapes(v, r)
	whiten(v, sinus)
	describeTiming(v, t, &rr, usual)
	return v
}

// saturate follows x near 0 and levels off at ±1.
func saturate(x float32) float32 { return x / vec.Sqrt(1+exact.Square(x)) }

// root4 returns the fourth root of x.
func root4(x float32) float32 { return vec.Sqrt(vec.Sqrt(x)) }

// logLength turns a ratio of energies into a column of about the others' range.
func logLength(ratio float32) float32 { return float32(exact.Log(ratio) / 4) }
