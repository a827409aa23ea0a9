// This file is frozen: stored auto models rely on every bit that it
// computes. The feature sets use Record.

package beat

import (
	"github.com/keybeat/keybeat/internal/base/vec"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/numeric"
)

// The sizes of what a BlockV1 holds, in leads and in samples.
const (
	// LeadsV1 is how many of the cleanest leads describe a block.
	LeadsV1 = 3
	// QRSBeforeV1 of a QRS complex's samples come before its centre.
	QRSBeforeV1 = 12
	QRSLenV1    = 26
	PLenV1      = 14
	TLenV1      = 9
)

// A BlockV1 holds the measurements of a few thousand successive beats, which it
// numbers from 0. It is frozen, for the auto models.
type BlockV1 struct {
	// First is the number in the record of the first of so many Beats.
	First, Beats int
	// Pre and Post are the intervals around each beat, in seconds, and Cycle
	// the local length of a heart cycle, which ectopy hardly moves.
	Pre, Post, Cycle []float32

	// Leads are the chosen ones, the cleanest first.
	Leads []*LeadV1

	Families []FamilyV1
	// Family is that of each beat, and FamilyDistance how far it is from the
	// beat: 0 for the same shape, 1 for unrelated ones.
	Family         []int
	FamilyDistance []float32
	// Dominant is the family of the dominant beat, and Usual marks the beats
	// that have its shape.
	Dominant int
	Usual    []bool

	all    []LeadV1
	centre []float32 // of each QRS complex, in its strip
	pEnd   int       // how many samples before the centre the P wave is cut
}

// Where the waves start in a WavesV1.
const (
	PAtV1   = 0
	QRSAtV1 = PAtV1 + PLenV1
	TAtV1   = QRSAtV1 + QRSLenV1

	wavesLenV1 = TAtV1 + TLenV1
)

// WavesV1 is one beat in one lead, aligned and scaled.
type WavesV1 [wavesLenV1]float32

// P returns the P wave.
func (w *WavesV1) P() *[PLenV1]float32 { return (*[PLenV1]float32)(w[PAtV1:]) }

// QRS returns the QRS complex.
func (w *WavesV1) QRS() *[QRSLenV1]float32 { return (*[QRSLenV1]float32)(w[QRSAtV1:]) }

// T returns the T wave.
func (w *WavesV1) T() *[TLenV1]float32 { return (*[TLenV1]float32)(w[TAtV1:]) }

// A SeriesV1 is the WavesV1 of successive beats.
type SeriesV1 []float32

// At returns those of one beat.
func (s SeriesV1) At(i int) *WavesV1 { return (*WavesV1)(s[i*wavesLenV1:]) }

// Rows returns them from beat i on, each from an offset such as QRSAtV1.
func (s SeriesV1) Rows(i, offset int) vec.Rows {
	return vec.Rows{Data: s[i*wavesLenV1+offset:], Stride: wavesLenV1}
}

// measure fills in the block, in the memory that it has, from each lead's strips.
func (b *BlockV1) measure(t ecg.Timeline, strips [][]float32, start, end int) {
	b.First, b.Beats = start, end-start
	b.measureRR(t)
	b.chooseLeads(strips)
	b.align()
	b.weighLeads()
	b.align()
	b.findFamilies()
	b.cutWaves()
	b.markUsual()
}

// QuantileV1 is Quantile over a smaller sample of evenly spaced values.
func QuantileV1(n int, q float64, value func(i int) float32) float32 {
	var room [256]float32
	return sampleQuantile(room[:min(n, len(room))], func(k, count, n int) int { return k * n / count }, n, q, value)
}

// energyV1 is exact.Energy in another order of addition.
func energyV1(x []float32) float32 { return numeric.DotInOrder(x, x) }
