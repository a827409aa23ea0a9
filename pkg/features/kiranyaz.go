package features

import (
	"fmt"
	"math"

	"github.com/keybeat/keybeat/pkg/dsp"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/internal/exact"
	"github.com/keybeat/keybeat/pkg/numeric"
)

// The sampling windows of de Chazal et al. (2004), with the sample counts of
// Kiranyaz et al. (2011).
const (
	kiranyazQRS, kiranyazQRSStartSeconds, kiranyazQRSHz = 9, -0.050, 60.0
	kiranyazT, kiranyazTStartSeconds, kiranyazTHz       = 8, 0.150, 20.0
	kiranyazRR                                          = 4
	kiranyazDim                                         = kiranyazRR + kiranyazQRS + kiranyazT

	// kiranyazDeviations is the z-score that tanh receives as 1. The paper
	// leaves its linear map unstated. A plain z-score saturates on ectopic
	// beats, and so merges shapes that differ.
	kiranyazDeviations = 3
)

// Kiranyaz extracts the 21 features of Kiranyaz et al. (2011) from the first
// lead: four RR intervals, nine samples of the QRS complex and eight of the T
// wave, each scaled into [-1, 1].
type Kiranyaz struct{ vectors ecg.Vectors }

// NewKiranyaz returns an extractor for the beats of t.
func NewKiranyaz(t ecg.Timeline) *Kiranyaz {
	k := &Kiranyaz{vectors: ecg.NewVectors(len(t.Beats), kiranyazDim)}
	rr := append(t.RRSeconds(), math.NaN()) // rr[i] precedes beat i, rr[i+1] follows it
	mean := exact.MeanKnown(rr, 1)
	for i := range t.Beats {
		// An interval that an end of the record or a gap hides reads as the
		// local average, so that the beat is kept and looks on time.
		local := exact.MeanKnown(rr[max(i-4, 0):min(i+6, len(rr))], mean)
		row := k.vectors.Row(i)
		row[0] = float32(exact.MeanKnown(rr[i:i+1], local))
		row[1] = float32(exact.MeanKnown(rr[i+1:i+2], local))
		row[2] = float32(local)
		row[3] = float32(mean)
	}
	return k
}

// Add takes the cleaned signal around a beat.
func (k *Kiranyaz) Add(beat int, w dsp.Window) {
	shape := k.vectors.Row(beat)[kiranyazRR:]
	w.Sample(shape[:kiranyazQRS], 0, kiranyazQRSStartSeconds, 1/kiranyazQRSHz)
	w.Sample(shape[kiranyazQRS:], 0, kiranyazTStartSeconds, 1/kiranyazTHz)
}

// Vectors scales the features and returns them. Call it once, after the last Add.
//
// Each column is standardised over the record before tanh. That also performs
// the paper's normalisation of the signal to zero mean and unit variance: any
// gain and offset cancel exactly. A constant column, such as the record's mean
// RR interval, becomes 0.
func (k *Kiranyaz) Vectors() ecg.Vectors {
	v := k.vectors
	column := make([]float64, v.Len())
	for c := range v.Dim {
		for i := range column {
			column[i] = float64(v.Data[i*v.Dim+c])
		}
		mean := exact.MeanKnown(column, 0)
		for i := range column {
			column[i] -= mean
		}
		deviation := math.Sqrt(numeric.Dot(column, column) / float64(len(column)))
		scale := 0.0
		if deviation > 1e-6*math.Abs(mean) { // anything less is float32 rounding
			scale = 1 / (kiranyazDeviations * deviation)
		}
		for i, x := range column {
			v.Data[i*v.Dim+c] = float32(exact.Tanh(x * scale))
		}
	}
	return v
}

// Names returns the name of each column.
func (k *Kiranyaz) Names() []string {
	names := []string{"rr_pre", "rr_post", "rr_local", "rr_mean"}
	for i := range kiranyazQRS {
		names = append(names, fmt.Sprintf("qrs%d", i+1))
	}
	for i := range kiranyazT {
		names = append(names, fmt.Sprintf("t%d", i+1))
	}
	return names
}
