package features

import (
	"fmt"
	"math"

	"github.com/keybeat/keybeat/pkg/dsp"
	"github.com/keybeat/keybeat/pkg/ecg"
)

const (
	adaptiveRR, adaptiveQRS, adaptiveT, adaptiveP = 2, 9, 4, 5
	adaptiveLead                                  = adaptiveQRS + adaptiveT + adaptiveP
)

// Adaptive extracts the features of the adaptive method: RR ratios to the
// local rhythm, and the P, QRS and T waves of up to three leads.
type Adaptive struct {
	vectors ecg.Vectors
	leads   int
}

// NewAdaptive returns an extractor for the beats of t.
func NewAdaptive(rec ecg.Recording, t ecg.Timeline) *Adaptive {
	a := &Adaptive{leads: min(len(rec.Leads), 3)}
	a.vectors = ecg.NewVectors(len(t.Beats), adaptiveRR+a.leads*adaptiveLead)
	rr := append(t.RRSeconds(), math.NaN())
	for i := range t.Beats {
		local := meanKnown(rr[max(i-8, 0):min(i+10, len(rr))], 1)
		row := a.vectors.Row(i)
		row[0] = float32(2 * math.Log(meanKnown(rr[i:i+1], local)/local))
		row[1] = float32(math.Log(meanKnown(rr[i+1:i+2], local) / local))
	}
	return a
}

// Add takes the cleaned signal around a beat.
func (a *Adaptive) Add(beat int, w dsp.Window) {
	for l := range a.leads {
		row := a.vectors.Row(beat)[adaptiveRR+l*adaptiveLead:][:adaptiveLead]
		w.Sample(row[:adaptiveQRS], l, -0.06, 0.017)
		w.Sample(row[adaptiveQRS:][:adaptiveT], l, 0.15, 0.06)
		w.Sample(row[adaptiveQRS+adaptiveT:], l, -0.22, 0.03)
	}
}

// Vectors scales the features and returns them. Call it once, after the last Add.
func (a *Adaptive) Vectors() ecg.Vectors {
	v, energy := a.vectors, 0.0
	for i := range v.Len() {
		for _, x := range v.Row(i)[adaptiveRR:] {
			energy += float64(x * x)
		}
	}
	if energy == 0 {
		return v
	}
	scale := float32(math.Sqrt(float64(v.Len()) / energy))
	for i := range v.Len() {
		for c := adaptiveRR; c < v.Dim; c++ {
			v.Row(i)[c] *= scale
		}
	}
	return v
}

// SweepDim returns how many leading columns the two passes cluster.
func (a *Adaptive) SweepDim() int { return adaptiveRR + adaptiveLead }

// Names returns the name of each column.
func (a *Adaptive) Names() []string {
	names := []string{"rr_pre", "rr_post"}
	for i := range a.leads * adaptiveLead {
		names = append(names, fmt.Sprintf("shape%d", i+1))
	}
	return names
}
