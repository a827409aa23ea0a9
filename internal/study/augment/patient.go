package augment

import (
	"cmp"
	"math"
	"slices"

	"github.com/keybeat/keybeat/internal/study/corpus"
	"github.com/keybeat/keybeat/pkg/dsp"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/numeric"
)

// A Patient is a record whose waves can be spliced.
type Patient struct {
	// Record has no baseline.
	corpus.Record
	heights []float64
	// These list the beats that are far enough from the next to show their T wave.
	// The normal ones are as far from the one before, and so show their P wave.
	normal, atrial, ventricular, paced []int
}

// leastNormalBeats are enough to splice a rhythm that does not repeat itself.
const leastNormalBeats = 20

// NewPatient prepares a record for splicing.
func NewPatient(r corpus.Record) (*Patient, error) {
	const leastPauseSeconds, leastShare = 0.6, 0.95
	p := &Patient{Record: r.Cut(0, r.Len())}
	if err := p.removeBaseline(); err != nil {
		return nil, err
	}
	p.heights = heightsOf(p.Record)
	var cycles []float64
	var counts [256]int
	for i := 1; i+1 < len(r.Beats); i++ {
		if label := r.Beats[i].Label; label.Class() == ecg.N {
			cycles = append(cycles, min(p.pause(i-1), p.pause(i)))
			counts[label]++
		}
	}
	cycle, commonest := numeric.Median(cycles), ecg.Label(slices.Index(counts[:], slices.Max(counts[:])))
	for i := 1; i+1 < len(r.Beats); i++ {
		switch label := r.Beats[i].Label; {
		case label.Class() == ecg.N:
			if label == commonest && min(p.pause(i-1), p.pause(i)) >= leastShare*cycle {
				p.normal = append(p.normal, i)
			}
		case p.pause(i) < leastPauseSeconds:
		case label.Class() == ecg.S:
			p.atrial = append(p.atrial, i)
		case label.Class() == ecg.V:
			p.ventricular = append(p.ventricular, i)
		case label == '/':
			p.paced = append(p.paced, i)
		}
	}
	return p, nil
}

// CanSplice reports whether the patient has enough normal beats for Splice.
func (p *Patient) CanSplice() bool { return len(p.normal) >= leastNormalBeats }

// pause returns the seconds from beat i to the next.
func (p *Patient) pause(i int) float64 { return float64(p.Beats[i+1].Sample-p.Beats[i].Sample) / p.Hz }

// removeBaseline takes away what cleaning would, but for the fast part of that.
func (p *Patient) removeBaseline() error {
	const reachSeconds = 0.05
	clean, err := ecg.ReadAll(dsp.Clean(p.Reader()))
	if err != nil {
		return err
	}
	reach, sums := int(reachSeconds*p.Hz), make([]float64, p.Len()+1)
	for l, x := range p.Leads {
		for i, v := range x {
			if math.IsNaN(float64(v + clean[l][i])) {
				x[i], clean[l][i] = 0, 0
			}
			sums[i+1] = sums[i] + float64(x[i]-clean[l][i])
		}
		for i := range x {
			from, to := max(i-reach, 0), min(i+reach+1, len(x))
			x[i] -= float32((sums[to] - sums[from]) / float64(to-from))
		}
	}
	return nil
}

// alike returns a random one of the beats, and those of a sample that look most like it.
func (d Dice) alike(p *Patient, beats []int) []int {
	const sampled, kept, reachSeconds = 60, 12, 0.12
	sample := make([]int, min(len(beats), sampled))
	for k := range sample {
		sample[k] = beats[d.IntN(len(beats))]
	}
	reach, distance := int64(reachSeconds*p.Hz), map[int]float64{}
	for _, i := range sample {
		var sum float64
		for _, x := range p.Leads {
			for k := -reach; k <= reach; k++ {
				e := at(x, float64(p.Beats[i].Sample+k)) - at(x, float64(p.Beats[sample[0]].Sample+k))
				sum += float64(e * e)
			}
		}
		distance[i] = sum
	}
	slices.SortStableFunc(sample, func(a, b int) int { return cmp.Compare(distance[a], distance[b]) })
	return sample[:min(kept, len(sample)/3+1)]
}
