package pipeline

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/keybeat/keybeat/internal/analysis/delgado"
	"github.com/keybeat/keybeat/internal/analysis/family"
	"github.com/keybeat/keybeat/pkg/dsp"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/features"
)

// A FeatureSet is a meaning of the columns of a record's vectors. Result
// folders hold its name, so a set that has been released never changes and
// never leaves featureSets: other columns are a new set with a new name.
type FeatureSet struct {
	Name string
	// dim counts the columns, and sweepDim the leading ones in which plain
	// distance has a meaning. A dim of 0 varies by record; a sweepDim of 0 is all.
	dim, sweepDim int
	// shape is where families are found. With no columns it has all that the passes cluster.
	shape        family.Space
	newExtractor func(ecg.Recording, ecg.Timeline, Options) extractor
}

var (
	adaptiveV1 = FeatureSet{Name: "adaptive-1", dim: 67, sweepDim: 20, shape: adaptiveShape, newExtractor: extractAdaptive}
	kiranyazV1 = FeatureSet{Name: "kiranyaz-1", dim: 21, newExtractor: extractKiranyaz}
	delgadoV1  = FeatureSet{Name: "delgado-1", newExtractor: extractDelgado}

	// These are the components of the QRS complex and of the T wave.
	adaptiveShape = family.Space{Columns: []int{2, 3, 4, 5, 6, 7, 8, 9, 16, 17, 18, 19}, JoinDistance: 0.15, ShapeDistance: 0.6, ClassDistance: 0.6}

	featureSets = []FeatureSet{adaptiveV1, kiranyazV1, delgadoV1}
)

// FeatureSetNamed returns the feature set of a stored analysis, if it is known.
func FeatureSetNamed(name string) (FeatureSet, bool) {
	i := slices.IndexFunc(featureSets, func(s FeatureSet) bool { return s.Name == name })
	if i < 0 {
		return FeatureSet{}, false
	}
	return featureSets[i], true
}

// Check returns an error if v cannot be vectors of this set.
func (s FeatureSet) Check(v ecg.Vectors) error {
	if s.dim != 0 && v.Dim != s.dim {
		return fmt.Errorf("the feature set %s has %d columns, not %d", s.Name, s.dim, v.Dim)
	}
	return nil
}

// SweepDim counts the leading columns of v that the two passes cluster.
func (s FeatureSet) SweepDim(v ecg.Vectors) int { return cmp.Or(s.sweepDim, v.Dim) }

// Shape returns what tells the shapes of beats apart, in vectors of this set.
func (s FeatureSet) Shape(v ecg.Vectors) family.Space {
	space := s.shape
	for c := 0; s.shape.Columns == nil && c < s.SweepDim(v); c++ {
		space.Columns = append(space.Columns, c)
	}
	return space
}

// An extractor takes each beat in add, and then fills in the description in finish.
type extractor struct {
	add    func(beat int, w dsp.Window)
	finish func(context.Context, *Description) error
}

func extractAdaptive(rec ecg.Recording, t ecg.Timeline, _ Options) extractor {
	e := features.NewAdaptive(rec, t)
	return extractor{e.Add, func(_ context.Context, d *Description) error {
		d.Vectors, d.Columns = e.Vectors(), e.Names()
		return nil
	}}
}

func extractKiranyaz(_ ecg.Recording, t ecg.Timeline, _ Options) extractor {
	e := features.NewKiranyaz(t)
	return extractor{e.Add, func(_ context.Context, d *Description) error {
		d.Vectors, d.Columns = e.Vectors(), e.Names()
		return nil
	}}
}

// extractDelgado chooses the masters too, since that method's features come from its clustering.
func extractDelgado(_ ecg.Recording, t ecg.Timeline, o Options) extractor {
	e := delgado.New(t, delgado.Options{Gamma: o.Gamma, Energy: o.Energy, Budget: o.Budget, Seed: o.Seed})
	return extractor{e.Add, func(ctx context.Context, d *Description) error {
		r, err := e.Finish(ctx)
		d.Vectors, d.Columns = r.Vectors, r.Columns
		d.Keys, d.Masters = r.Representatives, r.Medoids
		d.Warnings = append(d.Warnings, r.Warnings...)
		return err
	}}
}
