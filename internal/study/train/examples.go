package train

import (
	"context"
	"math/rand/v2"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/keybeat/keybeat/internal/study/augment"
	"github.com/keybeat/keybeat/internal/study/corpus"
	"github.com/keybeat/keybeat/pkg/classify"
	"github.com/keybeat/keybeat/pkg/dsp"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/qrs"
	"github.com/keybeat/keybeat/pkg/score"
)

// A Course is a record, and what a network is to learn from it.
type Course struct {
	corpus.Record
	// Weight is the record's share of the training.
	Weight float64
	// Varied counts its excerpts as other recorders might have made them, and Spliced
	// the synthetic recordings of its waves in other rhythms.
	Varied, Spliced int
	// RhythmShares is how many of the Material's Rhythms its own counts for in those recordings.
	RhythmShares int
}

// Material is what examples are made from.
type Material struct {
	Courses []Course
	Rhythms []corpus.Rhythm
	Noise   *augment.Noise
}

// A record's weight is shared among itself, its varied excerpts and its spliced recordings.
const plainShare, variedShare, splicedShare = 0.12, 0.43, 0.45

// markedShare of the examples have the reference's beats, and the others the detector's.
const markedShare = 0.15

// Examples returns those of each course. A recording borrows shapes and rhythms only from the
// patients of its own fold, so that leaving a fold out leaves no trace of it.
func (m Material) Examples(ctx context.Context) ([][]*classify.NetworkExample, error) {
	patients, examples := make([]*augment.Patient, len(m.Courses)), make([][]*classify.NetworkExample, len(m.Courses))
	if err := inParallel(ctx, len(m.Courses), func(i int) (err error) {
		if m.Courses[i].Spliced > 0 {
			patients[i], err = augment.NewPatient(m.Courses[i].Record)
		}
		return err
	}); err != nil {
		return nil, err
	}
	rhythms := map[int][]corpus.Rhythm{}
	for _, c := range m.Courses {
		if c.RhythmShares > 0 {
			rhythms[c.Fold] = append(rhythms[c.Fold], slices.Repeat([]corpus.Rhythm{c.Rhythm()}, c.RhythmShares)...)
		}
	}
	return examples, inParallel(ctx, len(m.Courses), func(i int) (err error) {
		fold := m.Courses[i].Fold
		stock := augment.Stock{
			Donors:  slices.DeleteFunc(slices.Clone(patients), func(p *augment.Patient) bool { return p == nil || p.Fold != fold }),
			Rhythms: slices.Concat(m.Rhythms, rhythms[fold]), Noise: m.Noise, ForClasses: true,
		}
		examples[i], err = m.Courses[i].examples(patients[i], stock, augment.Dice{Rand: rand.New(rand.NewPCG(uint64(i), 3))})
		return err
	})
}

// Fit returns the file of a model of the examples of the chosen folds.
func (m Material) Fit(ctx context.Context, examples [][]*classify.NetworkExample, chosen func(fold int) bool, plan classify.NetworkPlan) ([]byte, error) {
	var taken []*classify.NetworkExample
	for i, c := range m.Courses {
		if chosen(c.Fold) {
			taken = append(taken, examples[i]...)
		}
	}
	model, err := classify.FitNetwork(ctx, taken, plan)
	if err != nil {
		return nil, err
	}
	return model.Encode()
}

func (c Course) examples(p *augment.Patient, stock augment.Stock, d augment.Dice) (all []*classify.NetworkExample, err error) {
	add := func(r corpus.Record, share float64) {
		if err != nil {
			return
		}
		var e *classify.NetworkExample
		if e, err = example(r, len(r.Beats) > 0 && d.Float64() < markedShare); e != nil {
			e.Weight, all = c.Weight*share, append(all, e)
		}
	}
	add(c.Record, plainShare)
	for range c.Varied {
		add(d.Vary(d.Excerpt(c.Record, float64(60+d.IntN(20)*d.IntN(80))), stock.Noise), variedShare/float64(c.Varied))
	}
	for k := 0; k < c.Spliced && p.CanSplice(); k++ {
		add(d.Vary(d.Splice(p, stock, 60+d.IntN(30)*d.IntN(60)), stock.Noise), splicedShare/float64(c.Spliced))
	}
	return all, err
}

// example returns nil for a record in which no beat is found.
func example(r corpus.Record, marked bool) (*classify.NetworkExample, error) {
	t := ecg.Timeline{Hz: r.Hz, Samples: int64(r.Len()), Beats: ecg.Samples(r.Beats)}
	if !marked {
		var err error
		if t, err = qrs.Detect(r.Reader()); err != nil || len(t.Beats) == 0 {
			return nil, err
		}
	}
	classes := truth(r, t.Beats)
	e, visit := classify.NewNetworkExample(t, len(r.Leads), func(beat int) []ecg.Class { return classes[beat] })
	return e, dsp.Cut(dsp.Clean(r.Reader()), t.Beats, visit)
}

// truth returns the classes that each detection may have.
func truth(r corpus.Record, detections []int64) [][]ecg.Class {
	classes := make([][]ecg.Class, len(detections))
	for known, found := range score.Match(ecg.Samples(r.Beats), detections, r.Hz) {
		if found < 0 {
			continue
		}
		holds := func(s ecg.Span) bool { return s.Start <= detections[found] && detections[found] < s.End }
		unmarked := slices.IndexFunc(r.Unmarked, func(s corpus.Stretch) bool { return holds(s.Span) })
		switch {
		case known >= 0:
			// An unclassifiable beat has nothing in common with the paced ones of its class.
			if label := r.Beats[known].Label; label != 'Q' && label != '?' {
				classes[found] = []ecg.Class{label.Class()}
			}
		case slices.ContainsFunc(r.Flutter, holds):
		case unmarked < 0:
			classes[found] = []ecg.Class{ecg.X}
		case r.Unmarked[unmarked].Classes != nil:
			classes[found] = append(slices.Clone(r.Unmarked[unmarked].Classes), ecg.X)
		}
	}
	return classes
}

// inParallel calls do for each number below n, on all cores, until one fails.
func inParallel(ctx context.Context, n int, do func(i int) error) error {
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i := range n {
		group.Go(func() error {
			if err := ctx.Err(); err != nil {
				return err
			}
			return do(i)
		})
	}
	return group.Wait()
}
