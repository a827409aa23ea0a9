package reading

import (
	"maps"
	"math"
	"slices"

	"github.com/keybeat/keybeat/internal/reading/finding"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/numeric"
	"github.com/keybeat/keybeat/pkg/rhythm"
)

// A VShape is one of the distinct shapes of the V beats.
type VShape struct {
	Beats int `json:"beats"`
	// Families are those whose V beats have it.
	Families []int `json:"families"`
	// CouplingMs is the median interval from a beat of class N to one of this shape, and
	// CouplingRangeMs the distance between the quartiles. Both are nil without such a pair.
	CouplingMs      *float64 `json:"coupling_ms"`
	CouplingRangeMs *float64 `json:"coupling_iqr_ms"`
}

// VShapes returns the shapes, the commonest first. They are unknown without labels or
// families, and in the features of the published methods.
func (r *Reading) VShapes() (shapes []VShape, known bool) {
	a := r.Analysis
	space, t := a.Features.Shape(a.Vectors), r.Timeline
	if r.State == Unlabelled || a.Families == nil || space.ShapeDistance == 0 {
		return nil, false
	}
	shapes = []VShape{}
	for _, beats := range space.VShapes(a.Record, r.DetectionLabels()) {
		shape, couplings := VShape{Beats: len(beats)}, []float64{}
		for _, origin := range beats {
			if family := int(a.Families[origin]); !slices.Contains(shape.Families, family) {
				shape.Families = append(shape.Families, family)
			}
			beat, _ := r.Place(origin)
			before := beat - 1
			for before >= 0 && r.Labels[before].Class() == ecg.X {
				before--
			}
			if before >= 0 && r.Labels[before].Class() == ecg.N && !t.Broken(t.Beats[before], t.Beats[beat]) {
				if seconds := t.Seconds(t.Beats[beat] - t.Beats[before]); seconds < rhythm.PauseSeconds {
					couplings = append(couplings, 1000*seconds)
				}
			}
		}
		if slices.Sort(shape.Families); len(couplings) == 0 {
			couplings = []float64{math.NaN()}
		}
		shape.CouplingMs = finding.Rounded(numeric.Median(couplings))
		shape.CouplingRangeMs = finding.Rounded(numeric.Quantile(couplings, 0.75) - numeric.Quantile(couplings, 0.25))
		shapes = append(shapes, shape)
	}
	return shapes, true
}

// DetectionLabels returns the label of each beat of the analysis, which is zero for one that is no longer in the reading.
func (r *Reading) DetectionLabels() []ecg.Label {
	if r.places == nil {
		return r.Labels
	}
	all := make([]ecg.Label, len(r.places))
	for origin := range all {
		if beat, ok := r.Place(origin); ok {
			all[origin] = r.Labels[beat]
		}
	}
	return all
}

// FamilyOf returns the number that beats.csv gives a beat's family, or 0.
func (r *Reading) FamilyOf(beat int) int {
	if origin, detected := r.Origin(beat); detected && r.Analysis.Families != nil {
		return int(r.Analysis.Families[origin])
	}
	return 0
}

// A Family is a group of beats of one shape.
type Family struct {
	// Number is that of beats.csv, or 0 in a folder of version 1, where the beats of a master stand in for a family.
	Number int
	// Beats are in order of time.
	Beats []int
	// Typical is one of them, of their commonest class.
	Typical int
}

// Families returns the families, the largest first. A beat that a reader added is in none.
func (r *Reading) Families() []Family {
	a, groups := r.Analysis, map[int][]int{}
	for beat, master := range r.Masters {
		if _, detected := r.Origin(beat); !detected {
			continue
		} else if a.Families != nil {
			master = int32(r.FamilyOf(beat))
		}
		groups[int(master)] = append(groups[int(master)], beat)
	}
	var all []Family
	for _, key := range slices.Sorted(maps.Keys(groups)) {
		if all = append(all, Family{Beats: groups[key], Typical: r.typical(groups[key])}); a.Families != nil {
			all[len(all)-1].Number = key
		}
	}
	slices.SortStableFunc(all, func(a, b Family) int { return len(b.Beats) - len(a.Beats) })
	return all
}

// typical returns, of a sample of the beats of the commonest class, the one whose shape is nearest to the others'.
func (r *Reading) typical(beats []int) (best int) {
	const sampled = 24
	var counts [ecg.X + 1]int
	for _, beat := range beats {
		counts[r.Labels[beat].Class()]++
	}
	most, seen := slices.Max(counts[:]), 0
	commonest := ecg.Class(slices.Index(counts[:], most))
	var sample []int
	for _, beat := range beats {
		if r.Labels[beat].Class() == commonest {
			if seen%(most/sampled+1) == 0 {
				sample = append(sample, beat)
			}
			seen++
		}
	}
	v, least := r.Analysis.Vectors, float32(math.MaxFloat32)
	dim := r.Analysis.Features.SweepDim(v)
	for k, beat := range sample {
		var sum float32
		for _, other := range sample {
			sum += numeric.SquaredDistance(v.Row(r.id(beat))[:dim], v.Row(r.id(other))[:dim])
		}
		if k == 0 || sum < least {
			best, least = beat, sum
		}
	}
	return best
}
